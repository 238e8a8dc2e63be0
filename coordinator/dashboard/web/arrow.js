// The shape of a link between two discs.

import {distance} from './layout.js';

/** @param {Point} point */
const at = (point) => `${point.x.toFixed(1)} ${point.y.toFixed(1)}`;

/**
 * The point that is `length` from `from`, toward `to`.
 * @type {(from: Point, to: Point, length: number) => Point}
 */
function toward(from, to, length) {
  const share = length / (distance(from, to) || 1);
  return {x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share};
}

/**
 * Every link bows to its own left, so the two of a pair lie apart.
 * @param {Point} from
 * @param {Point} to
 * @param {{radius: number, head: number, pull: number}} style `pull` draws the link toward the
 *     origin by that share of its length, which lifts short ones off the rim of a ring.
 * @returns {{wire: string, head: string, label: Point}} Two paths, and a place on the first.
 */
export function arrow(from, to, {radius, head, pull}) {
  const length = distance(from, to);
  const origin = {x: 0, y: 0};
  const middle = {x: (from.x + to.x) / 2, y: (from.y + to.y) / 2};
  const pulled = toward(middle, origin, Math.min(pull * length, distance(middle, origin) / 2));
  const bend = {x: pulled.x + (to.y - from.y) * 0.09, y: pulled.y - (to.x - from.x) * 0.09};

  const start = toward(from, bend, radius + 1);
  const tip = toward(to, bend, radius + 2);
  const base = toward(to, bend, radius + 2 + head);
  const wing = {x: (tip.y - base.y) * 0.4, y: (base.x - tip.x) * 0.4};
  /** @param {number} side */
  const corner = (side) => at({x: base.x + side * wing.x, y: base.y + side * wing.y});
  // A third of the way along: in the middle, links that cross would share the place.
  /** @param {'x' | 'y'} axis */
  const along = (axis) => (4 * start[axis] + 4 * bend[axis] + base[axis]) / 9;
  return {
    wire: `M${at(start)}Q${at(bend)} ${at(base)}`,
    head: `M${at(tip)}L${corner(1)}L${corner(-1)}Z`,
    label: {x: along('x'), y: along('y')},
  };
}
