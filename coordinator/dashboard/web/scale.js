// Axes: from values to shares of a length, with round ticks.

import {number} from './format.js';

/**
 * @typedef {object} Scale
 * @property {(value: number) => number} share From 0 at the low end to 1 at the high one.
 * @property {{value: number, label: string}[]} ticks
 */

/** @type {(low: number, high: number, step: number) => number[]} */
function multiples(low, high, step) {
  const first = Math.ceil(low / step);
  return Array.from({length: Math.floor(high / step) - first + 1}, (_, i) => (first + i) * step);
}

/**
 * The least of 1, 2, 5, 10, 20 and so on that is at least `least`.
 * @param {number} least
 */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) || 10);
}

/** @param {number[]} values */
function extent(values) {
  if (values.length === 0) return [0, 1];
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

/**
 * @param {number[]} values
 * @returns {Scale}
 */
export function linearScale(values) {
  const [least, most] = extent(values);
  const size = Math.max(-least, most);
  // A floor on the margin keeps the last digits' noise from filling the chart.
  const margin = Math.max((most - least) * 0.06, size * 1e-4) || 1;
  const [low, high] = [least - margin, most + margin];
  return {
    share: (value) => (value - low) / (high - low),
    ticks: multiples(low, high, roundStep((high - low) / 6))
        .map((value) => ({value, label: number(value, 7)})),
  };
}

/**
 * Zero, and all that is below a double's last digit, lies on the bottom edge.
 * @param {number[]} values
 * @returns {Scale}
 */
export function logScale(values) {
  /** @param {number} value */
  const exponent = (value) => Math.log10(Math.max(value, 1e-17));
  const [least, most] = extent(values.filter((value) => value > 0).map(exponent));
  const [low, high] = [Math.floor(least - 0.5), Math.max(0, Math.ceil(most))];
  return {
    share: (value) => Math.max(0, (exponent(value) - low) / (high - low)),
    ticks: multiples(low, high, Math.ceil((high - low) / 5))
        .map((power) => ({value: 10 ** power, label: power === 0 ? '1' : `1e${power}`})),
  };
}

/**
 * Counts from `start`.
 * @param {number} start
 * @param {number} end
 * @returns {Scale}
 */
export function timeScale(start, end) {
  const span = Math.max(end - start, 0.1);
  const [seconds, unit] = span > 3 * 3600 ? [3600, 'h'] : span > 300 ? [60, 'min'] : [1, 's'];
  return {
    share: (value) => (value - start) / span,
    ticks: multiples(0, span / seconds, roundStep(span / seconds / 7))
        .map((value) => ({value: start + value * seconds, label: `${number(value, 4)} ${unit}`})),
  };
}
