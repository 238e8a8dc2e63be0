// The top of the page: the state in plain words, and the main figures.

import {byId, html, keyedChildren, setClasses, setText} from './dom.js';
import {age, capitalized, count, number, vector} from './format.js';

/**
 * Only as many digits as this relative doubt leaves.
 * @param {number} doubt
 */
const digitsBeyond = (doubt) => Math.min(15, Math.max(3, Math.floor(-Math.log10(doubt) + 1e-6)));

/**
 * The newest answer that an agent of the largest part has proved.
 * @param {Status} status
 * @returns {Answer | undefined}
 */
function latestAnswer({agents}) {
  const answers = agents.flatMap((agent) => agent.answer && !agent.part ? [agent.answer] : []);
  return answers.sort((a, b) => b.sequence - a.sequence || a.age_seconds - b.age_seconds)[0];
}

/**
 * The main figure's name and value.
 * @param {Status} status
 * @param {Answer | undefined} answer
 */
function headlineOf(status, answer) {
  /** @param {number} members */
  const share = (members) => `for ${count(members)} of ${count(status.agents.length)}`;
  if (answer && status.state === 'converging') {
    const name = answer.members < status.agents.length
      ? `Latest answer, ${share(answer.members)}` : 'Latest answer';
    return {name, values: answer.values, doubt: status.tolerance};
  }
  const name = {
    converged: 'Answer',
    partial: `Answer ${share(status.members)}`,
    converging: 'Estimate so far',
    stalled: 'Estimate, not an answer',
  }[status.state];
  return {name, values: status.estimate, doubt: Math.max(status.spread, status.tolerance)};
}

/** @param {Scene} scene */
function figuresOf({status, dimension}) {
  const answer = latestAnswer(status);
  const {name, values, doubt} = headlineOf(status, answer);
  const up = status.agents.filter((agent) => agent.up).length;
  // A summary has a table in place of the main figure.
  const figures = status.fields ? [] : [[
    dimension > 1 ? `${name} (${count(dimension)} numbers)` : name,
    vector(values, dimension, digitsBeyond(doubt)),
  ]];
  if (answer) figures.push(['Last proved', `${age(answer.age_seconds)} ago`]);
  if (status.objective !== undefined) figures.push(['Objective', number(status.objective, 7)]);
  return figures.concat([
    ['Spread', status.members > 1 || status.state === 'converged' ? number(status.spread, 2) : '–'],
    ['Agents up', `${count(up)} of ${count(status.agents.length)}`],
    ['Rounds', count(status.rounds)],
  ]);
}

/** @param {Scene} scene */
export function showSummary(scene) {
  const {status} = scene;
  document.title = `${status.name}: ${status.state} · pushsum`;
  setText(byId('name'), status.name);
  setText(byId('task'), status.task);
  setClasses(byId('verdict'), status.state);
  setText(byId('state'), capitalized(status.state));
  setText(byId('reason'), `${capitalized(status.reason)}.`);

  const figures = figuresOf(scene);
  keyedChildren(byId('figures'), figures.map(([name]) => name),
      () => html('div', html('dt'), html('dd')))
      .forEach((figure, i) => figures[i].forEach((text, k) => setText(figure.children[k], text)));
}

/** @param {Date | null} since When the coordinator was first missed; null while it answers. */
export function showLost(since) {
  document.body.classList.toggle('lost', since !== null);
  byId('lost').hidden = since === null;
  if (since === null) return;
  document.title = 'Lost the coordinator · pushsum';
  setText(byId('lost'), `Lost the coordinator at ${since.toLocaleTimeString()}, so this page is ` +
      'out of date. The agents carry on without it. Trying again…');
}
