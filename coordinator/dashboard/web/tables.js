// The agents and the links as rows, those in trouble first. They are also how a keyboard selects.

import {byId, html, keyAt, keyedChildren, setClasses, setText} from './dom.js';
import {age, count, percent, vector} from './format.js';
import {describeReadings} from './fields.js';
import {agentHealth, isBroken, linkKey, linkName, linkState, touches} from './health.js';

const MOST_ROWS = 250;

/** @typedef {{key: string, kind: string, urgency: number, cells: string[]}} Row */

/** @param {number} cells */
function emptyRow(cells) {
  const button = html('button');
  button.className = 'plain';
  return html('tr', html('td', button), ...Array.from({length: cells - 1}, () => html('td')));
}

/**
 * @param {string} id
 * @param {Row[]} rows
 * @param {string | undefined} selected
 * @param {string} note
 */
function showRows(id, rows, selected, note) {
  const body = byId(id);
  // Rows keep their places while someone may be about to pick one.
  const held = body.matches(':hover, :focus-within') ? [...body.children] : [];
  const places = new Map(held.map((row, i) => [row.getAttribute('data-key'), i + 1]));
  /** @param {Row} row */
  const place = (row) => places.get(row.key) || held.length + 1;
  rows.sort((a, b) => place(a) - place(b) || b.urgency - a.urgency);
  const shown = rows.slice(0, MOST_ROWS);

  const makeRow = () => emptyRow(shown[0].cells.length);
  keyedChildren(body, shown.map((row) => row.key), makeRow).forEach((element, i) => {
    setClasses(element, shown[i].kind, shown[i].key === selected && 'selected');
    shown[i].cells.forEach((text, k) => {
      setText(element.children[k].firstElementChild || element.children[k], text);
    });
  });
  const part = shown.length < rows.length ? `${shown.length} of ` : '';
  setText(byId(`${id}-note`), `${part}${count(rows.length)}${note}`);
}

/** @type {(agent: Agent, scene: Scene) => Row} */
function agentRow(agent, scene) {
  const {kind, word, well} = agentHealth(agent);
  const served = agent.readings
    ? describeReadings(agent.readings) : vector(agent.estimate, scene.dimension, 12);
  const figures = agent.up
    ? [count(agent.members), count(agent.rounds || 0), served]
    : ['–', '–', '–'];
  const proved = agent.answer
    ? [vector(agent.answer.values, scene.dimension, 12), age(agent.answer.age_seconds)]
    : ['–', '–'];
  const urgency = well ? 0 : agent.up ? 1 : 2;
  return {key: agent.id, kind, urgency, cells: [agent.id, word, ...figures, ...proved]};
}

/** @type {(link: Link, scene: Scene) => Row} */
function linkRow(link, scene) {
  const state = linkState(link, scene);
  const figures = link.state === 'unknown'
    ? ['–', '–', '–'] : [count(link.received), count(link.missed), percent(link.loss)];
  return {
    key: linkKey(link),
    kind: state,
    urgency: isBroken(link, scene) ? 3 : state === 'heard' ? link.loss : 2,
    cells: [linkName(link), state, ...figures],
  };
}

/** @param {(choice: Choice) => void} choose */
export function listenToTables(choose) {
  byId('agents').addEventListener('click', (event) => choose({agent: keyAt(event)}));
  byId('links').addEventListener('click', (event) => {
    choose({link: keyAt(event)});
    byId('inspector').scrollIntoView({block: 'nearest'});
  });
}

/** @param {Scene} scene */
export function showTables(scene) {
  const {status, choice} = scene;
  setText(byId('served'), status.agents.some((agent) => agent.readings) ? 'readings' : 'estimate');
  showRows('agents', status.agents.map((agent) => agentRow(agent, scene)), choice.agent, '');
  const links = status.links.filter((link) => !choice.agent || touches(link, choice.agent));
  showRows('links', links.map((link) => linkRow(link, scene)), choice.link,
      choice.agent ? ` to or from ${choice.agent}` : ', the worst first');
}
