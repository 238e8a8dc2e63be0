// One line chart over time.

import {svg} from './dom.js';

/**
 * @typedef {object} Trace
 * @property {(number | null)[]} values One for each time; null leaves a gap.
 * @property {string} classes
 * @property {string} name
 * @property {number} [hue]
 *
 * @typedef {object} Plot
 * @property {number[]} times
 * @property {import('./scale.js').Scale} x
 * @property {import('./scale.js').Scale} y
 * @property {Trace[]} traces
 * @property {{from: number, to: number, state: State}[]} bands Shaded behind the traces.
 * @property {{value: number, label: string}} [threshold]
 *
 * @typedef {(value: number) => number} ToPixels
 */

const MARGIN = {left: 58, right: 14, top: 10, bottom: 22};

/** @type {(trace: Trace, times: number[], x: ToPixels, y: ToPixels) => SVGElement} */
function line(trace, times, x, y) {
  const steps = trace.values.map((value, i) => {
    if (value === null) return '';
    const place = `${x(times[i]).toFixed(1)} ${y(value).toFixed(1)}`;
    // The empty step makes a lone sample show as a dot.
    return i === 0 || trace.values[i - 1] === null ? `M${place}h0` : `L${place}`;
  });
  const path = svg('path', {class: `trace ${trace.classes}`, d: steps.join('')},
      svg('title', {}, trace.name));
  if (trace.hue !== undefined) path.style.setProperty('--hue', String(trace.hue));
  return path;
}

/**
 * @param {HTMLElement} root
 * @param {Plot} plot
 */
export function drawPlot(root, plot) {
  const [left, right] = [MARGIN.left, root.clientWidth - MARGIN.right];
  const [top, bottom] = [MARGIN.top, root.clientHeight - MARGIN.bottom];
  /** @type {ToPixels} */
  const x = (time) => left + Math.min(1, plot.x.share(time)) * (right - left);
  /** @type {ToPixels} */
  const y = (value) => bottom - plot.y.share(value) * (bottom - top);
  /** @type {(value: number, name: string) => SVGElement} */
  const rule = (value, name) => svg('path', {class: name, d: `M${left} ${y(value)}H${right}`});
  /** @type {(x: number, y: number, anchor: string, words: string, name?: string) => SVGElement} */
  const text = (x, y, anchor, words, name = '') =>
    svg('text', {x, y, 'text-anchor': anchor, 'class': name}, words);

  root.replaceChildren();
  for (const {from, to, state} of plot.bands) {
    const [width, height] = [x(to) - x(from), bottom - top];
    root.append(svg('rect', {class: `band ${state}`, x: x(from), y: top, width, height}));
    if (width > 64) root.append(text(x(from) + 5, top + 14, 'start', state, `band-name ${state}`));
  }
  for (const {value, label} of plot.y.ticks) {
    root.append(rule(value, 'grid'), text(left - 8, y(value) + 4, 'end', label));
  }
  for (const {value, label} of plot.x.ticks) {
    root.append(text(x(value), bottom + 16, 'middle', label));
  }
  root.append(...plot.traces.map((trace) => line(trace, plot.times, x, y)));
  if (plot.threshold) {
    const {value, label} = plot.threshold;
    root.append(rule(value, 'threshold'), text(left + 4, y(value) - 5, 'start', label, 'halo'));
  }
}
