// The charts of estimates, raw ratios, spread and objective.

import {byId, html, keyedChildren, setText} from './dom.js';
import {count, number, shortened} from './format.js';
import {drawPlot} from './plot.js';
import {linearScale, logScale, timeScale} from './scale.js';

/** @typedef {import('./plot.js').Trace} Trace */

const period = /** @type {HTMLSelectElement} */ (byId('period'));
const coordinate = /** @type {HTMLSelectElement} */ (byId('coordinate'));

export const chosenCoordinate = () => Number(coordinate.value);

/**
 * The samples since the cluster last left its rest. The rests on either side are cut short,
 * or the change would shrink to a sliver. A pause between moving inputs is too short to be a rest.
 * @param {Sample[]} samples
 */
function latestChange(samples) {
  const lastRest = samples.slice(0, -1)
      .map(({rested, seconds}, i) => rested && i > 0 && seconds - samples[i - 1].seconds >= 1)
      .lastIndexOf(true);
  // Before any agent had answered there is nothing to see.
  const firstAnswer = samples.findIndex(({estimates}) => estimates.some((value) => value !== null));
  const change = samples.slice(Math.max(lastRest, firstAnswer, 0));
  const last = change[change.length - 1];
  if (change.length < 2 || !last.rested) return change;
  const settled = change[change.length - 2];
  const end = settled.seconds + Math.max((settled.seconds - change[0].seconds) / 4, 0.1);
  return last.seconds <= end ? change : change.slice(0, -1).concat({...settled, seconds: end});
}

/**
 * The stretches in any state but converging.
 * @param {Sample[]} samples
 */
function bandsOf(samples) {
  const starts = samples.filter((sample, i) => i === 0 || sample.state !== samples[i - 1].state);
  const end = samples[samples.length - 1];
  return starts
      .map(({seconds, state}, i) => ({from: seconds, to: (starts[i + 1] || end).seconds, state}))
      .filter((band) => band.state !== 'converging');
}

/**
 * @param {Sample[]} samples
 * @param {'estimates' | 'ratios'} field
 * @param {string[]} agents
 * @returns {Trace[]}
 */
function agentTraces(samples, field, agents, selected = '') {
  const others = agents.includes(selected) ? 'faded' : '';
  return agents
      .map((name, i) => ({
        name,
        values: samples.map((sample) => sample[field][i]),
        classes: `estimate ${name === selected ? 'selected' : others}`,
        hue: 250 + 360 * i / agents.length,
      }))
      .sort((a, b) => Number(a.name === selected) - Number(b.name === selected));
}

/** @param {Trace[]} traces */
function numbersOf(traces) {
  const values = traces.flatMap((trace) => trace.values);
  return /** @type {number[]} */ (values.filter((value) => value !== null));
}

/**
 * The gap between the highest and the lowest raw ratio, relative to the largest.
 * @param {Sample} sample
 */
function ratioSpread({ratios}) {
  const values = /** @type {number[]} */ (ratios.filter((value) => value !== null));
  const size = Math.max(...values.map(Math.abs));
  return values.length > 1 && size > 0 ? (Math.max(...values) - Math.min(...values)) / size : null;
}

/** @type {(scene: Scene, traced: string[]) => void} */
function showCaptions({status, dimension, fieldNames}, traced) {
  setText(byId('traced'), traced.length < status.agents.length
    ? `${traced.length} of ${count(status.agents.length)} agents` : 'what each agent serves');
  byId('optimality-key').hidden = status.optimality === undefined;
  if (status.estimate.length === 0) return;
  const gossips = status.agents.some((agent) => agent.ratio);
  byId('ratios').hidden = byId('ratios-key').hidden = !gossips;
  byId('objective').hidden = status.objective === undefined;
  coordinate.hidden = dimension <= 1 && fieldNames.length === 0;
  keyedChildren(coordinate, status.estimate.map((_, i) => String(i)), () => html('option'))
      .forEach((option, i) => {
        option.setAttribute('value', String(i));
        setText(option, fieldNames[i] ? `mean ${shortened(fieldNames[i], 24)}` : `coordinate ${i}`);
      });
}

/**
 * @param {Scene} scene
 * @param {import('./api.js').Feed} feed
 */
export function showCharts(scene, feed) {
  showCaptions(scene, feed.agents);
  const samples = period.value === 'all' ? feed.samples : latestChange(feed.samples);
  if (samples.length === 0) return;
  const times = samples.map((sample) => sample.seconds);
  const frame = {times, x: timeScale(times[0], times[times.length - 1]), bands: bandsOf(samples)};
  /** @type {(name: 'spread' | 'optimality' | 'objective', classes?: string) => Trace} */
  const trace = (name, classes = '') =>
    ({name, classes, values: samples.map((sample) => sample[name])});

  for (const field of /** @type {const} */ (['estimates', 'ratios'])) {
    if (field === 'ratios' && byId('ratios').hidden) continue;
    const lines = agentTraces(samples, field, feed.agents, scene.choice.agent);
    const chart = byId(`${field}-chart`);
    chart.style.setProperty('--ink-share', String(Math.min(1, 4 / Math.sqrt(lines.length))));
    drawPlot(chart, {...frame, traces: lines, y: linearScale(numbersOf(lines))});
  }

  const {tolerance} = scene.status;
  const raw = {name: 'raw ratios', classes: 'raw', values: samples.map(ratioSpread)};
  const gaps = [raw, trace('optimality', 'second'), trace('spread')];
  drawPlot(byId('spread-chart'), {
    ...frame,
    traces: gaps,
    y: logScale([...numbersOf(gaps), tolerance]),
    threshold: {value: tolerance, label: `tolerance ${number(tolerance, 3)}`},
  });

  if (byId('objective').hidden) return;
  const traces = [trace('objective')];
  drawPlot(byId('objective-chart'), {...frame, traces, y: linearScale(numbersOf(traces))});
}
