// A summary's statistics, with a row for each field.

import {byId, html, keyedChildren, setText} from './dom.js';
import {count, number} from './format.js';

/**
 * Five digits, and more for readings that agree in their first ones.
 * @param {Field} field
 */
function digitsFor({min, max}) {
  if (min === null || max === null || min === max) return 12;
  return 5 + Math.min(10, Math.max(0, Math.floor(Math.log10(Math.abs(max) / (max - min)))));
}

/** @type {(name: string, field: Field) => string[]} */
function cellsOf(name, field) {
  /** @param {number | null} value */
  const show = (value, digits = digitsFor(field)) => value === null ? '–' : number(value, digits);
  /** @type {(value: number | null, agent: string | null) => string} */
  const held = (value, agent) => agent ? `${show(value)} (\u2068${agent}\u2069)` : show(value);
  const quantiles = Object.entries(field.quantiles || {})
      .sort(([a], [b]) => Number(a) - Number(b))
      .map(([level, value]) => `${number(100 * Number(level), 6)}%: ${show(value)}`);
  return [name, count(field.count), show(field.mean), held(field.min, field.min_agent),
    held(field.max, field.max_agent), show(field.stddev, 4), show(field.sum),
    quantiles.join(', ') || '–'];
}

/**
 * The fields of which an agent has a reading, or how many where the list would be long.
 * @param {NonNullable<Agent['readings']>} readings
 */
export function describeReadings(readings) {
  const all = Object.keys(readings);
  const names = all.filter((name) => readings[name].counts);
  const list = names.join(', ') || '–';
  return list.length <= 24 ? list : `${names.length} of ${all.length}`;
}

/** @param {Scene} scene */
export function showFields({status, fieldNames}) {
  const {fields} = status;
  byId('summary-fields').hidden = !fields;
  if (!fields) return;
  const rows = fieldNames.map((name) => cellsOf(name, fields[name]));
  keyedChildren(byId('fields'), fieldNames, () => html('tr', ...rows[0].map(() => html('td'))))
      .forEach((row, i) => rows[i].forEach((text, k) => setText(row.children[k], text)));
}
