// The two trees that the agents say they are following.

import {linkKey} from './health.js';

/**
 * Under gossip the agents have trees too, which carry only the proof.
 * @param {Status} status
 */
export const mixesOnTree = (status) => status.task.startsWith('average, on a tree');

/**
 * The most hops from a root. Agents report at different moments, so some may hang from none.
 * @param {string[]} roots
 * @param {Agent[]} agents
 * @param {'up_parent' | 'down_parent'} parent
 */
function depthOf(roots, agents, parent) {
  /** @type {Map<string | null | undefined, string[]>} */
  const children = new Map(agents.map((agent) => [agent[parent], []]));
  for (const agent of agents) (children.get(agent[parent]) || []).push(agent.id);
  let depth = -1;
  for (let level = roots; level.length > 0; depth += 1) {
    level = level.flatMap((id) => children.get(id) || []);
  }
  return depth;
}

/** @type {(status: Status) => Trees} */
export function treesOf(status) {
  const agents = status.agents.filter((agent) => agent.up);
  const up = new Set();
  const down = new Set();
  for (const agent of agents) {
    if (agent.up_parent) up.add(linkKey({from: agent.id, to: agent.up_parent}));
    if (agent.down_parent) down.add(linkKey({from: agent.down_parent, to: agent.id}));
  }
  const parents = new Set(agents.map((agent) => agent.up_parent));
  const roots = agents
      .filter((agent) => !agent.up_parent && !agent.down_parent && parents.has(agent.id))
      .map((agent) => agent.id);
  return {
    roots,
    up,
    down,
    upDepth: depthOf(roots, agents, 'up_parent'),
    downDepth: depthOf(roots, agents, 'down_parent'),
  };
}

/** @param {Trees} trees */
export function describeTrees({roots, upDepth, downDepth}) {
  if (roots.length === 0) return 'no root at the moment';
  const named = roots.length === 1 ? `root \u2068${roots[0]}\u2069` : `${roots.length} roots`;
  return `${named}, ${upDepth} ${upDepth === 1 ? 'hop' : 'hops'} up and ${downDepth} down`;
}
