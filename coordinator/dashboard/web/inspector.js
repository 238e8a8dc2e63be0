// What there is to say about the selected agent or link.

import {byId, setText} from './dom.js';
import {age, capitalized, count, duration, number, percent, vector} from './format.js';
import {agentHealth, linkKey, linkName, linkState} from './health.js';

/** @typedef {{title: string, facts: string[], remarks: string[]}} Description */

/** @type {(agent: Agent, scene: Scene) => Description} */
function describeAgent(agent, scene) {
  const facts = [agentHealth(agent).word];
  if (agent.up) facts.push(`estimate ${vector(agent.estimate, scene.dimension, 15)}`);
  if (agent.ratio) facts.push(`raw ratio ${vector(agent.ratio, scene.dimension, 15)}`);
  if (agent.answer) {
    facts.push(`answer ${count(agent.answer.sequence)}, ${age(agent.answer.age_seconds)} old`);
  }
  if (agent.up_parent) facts.push(`sends up to \u2068${agent.up_parent}\u2069`);
  if (agent.down_parent) facts.push(`hears down from \u2068${agent.down_parent}\u2069`);
  if (agent.allocation !== undefined) facts.push(`allocation ${number(agent.allocation, 9)}`);
  if (agent.address) facts.push(agent.address);
  const cause = agent.failure || (agent.state !== 'converged' && agent.reason) || '';
  const remarks = [cause, ...(agent.warnings || [])];
  if (agent.starved) remarks.push('it holds too little weight to give any away');
  if (agent.stale) remarks.push('its estimate is from before the members changed');
  return {title: agent.id, facts, remarks};
}

/** @type {(link: Link, scene: Scene) => Description} */
function describeLink(link, scene) {
  const facts = [{
    heard: `${percent(link.loss)} measured loss`,
    cut: 'cut in the proxy',
    silent: `silent for ${duration(Math.round(link.silence_seconds))}`,
    awaited: 'not heard yet',
    unknown: 'its recipient does not report',
  }[linkState(link, scene)]];
  if (link.state !== 'unknown') {
    facts.push(`${count(link.received)} received`, `${count(link.missed)} missed`);
  }
  const {refusal} = scene.controls;
  const remarks = [refusal && `read-only: ${refusal}`, scene.proxyTrouble];
  return {title: linkName(link), facts, remarks};
}

/** @type {(scene: Scene) => Description} */
function describe(scene) {
  const {status, choice, controls} = scene;
  const agent = status.agents.find(({id}) => id === choice.agent);
  if (agent) return describeAgent(agent, scene);
  const link = status.links.find((candidate) => linkKey(candidate) === choice.link);
  if (link) return describeLink(link, scene);
  const hint = controls.refusal ? 'select an agent or a link for its details'
    : 'select an agent to follow it, or a link to change its faults or cut it';
  return {title: '', facts: [], remarks: [hint, scene.proxyTrouble]};
}

/** @param {Scene} scene */
export function showInspector(scene) {
  const {title, facts, remarks} = describe(scene);
  setText(byId('selected'), title);
  setText(byId('facts'), facts.join(' · '));
  setText(byId('remark'), remarks.filter(Boolean).map((text) => `${capitalized(text)}.`).join(' '));
  byId('deselect').hidden = title === '';
}
