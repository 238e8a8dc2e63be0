// Talking to the coordinator.

import {linkKey} from './health.js';

const PATIENCE_MS = 5000;

/**
 * Fails with the server's own words where it has any.
 * @param {string} path
 * @param {RequestInit} options
 */
async function call(path, options = {}) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), PATIENCE_MS);
  try {
    const response = await fetch(path, {...options, signal: abort.signal}).catch(() => {
      throw new Error('the coordinator does not answer');
    });
    if (!response.ok) throw new Error((await response.text()).trim() || response.statusText);
    return await response.json();
  } finally {
    clearTimeout(timer);
  }
}

/** @param {{links: ProxyLink[]}} reply */
const byLinkKey = (reply) => new Map(reply.links.map((link) => [linkKey(link), link]));

export const fetchFaults = () => call('api/faults').then(byLinkKey);

/**
 * @param {FaultChange} change
 * @param {string} token
 */
export function changeFaults(change, token) {
  const headers = {
    'Content-Type': 'application/json',
    'Authorization': `Bearer ${encodeURI(token)}`,
  };
  const body = JSON.stringify(change);
  return call('api/faults', {method: 'POST', headers, body}).then(byLinkKey);
}

/** A copy of the coordinator's history, which fetches only the samples that it lacks. */
export class Feed {
  constructor() {
    this.id = '';
    this.coordinate = 0;
    /** @type {string[]} */
    this.agents = [];
    /** @type {Sample[]} */
    this.samples = [];
  }

  /**
   * @param {number} coordinate
   * @returns {Promise<View>}
   */
  async update(coordinate) {
    const id = coordinate === this.coordinate ? this.id : '';
    const after = Math.max(0, ...this.samples.map((sample) => sample.sequence));
    /** @type {View} */
    const view = await call(`api/view?history=${id}&after=${after}&coordinate=${coordinate}`);
    const kept = new Set(view.history.id === id ? view.history.kept : []);
    const older = this.samples.filter((sample) => kept.has(sample.sequence));
    Object.assign(this, {
      id: view.history.id,
      coordinate,
      agents: view.history.agents,
      samples: older.concat(view.history.samples),
    });
    return view;
  }
}
