// How agents and links are doing, in the words and classes that every view shares.

/**
 * No id holds an arrow, so this is unique.
 * @param {Ends} link
 */
export const linkKey = (link) => `${link.from} -> ${link.to}`;

/**
 * Isolates each id, or two in a right-to-left script would swap sides around the arrow.
 * @param {Ends} link
 */
export const linkName = (link) => `\u2068${link.from}\u2069 → \u2068${link.to}\u2069`;

/**
 * @param {Agent} agent
 * @returns {{kind: string, word: string, well: boolean}}
 */
export function agentHealth(agent) {
  /** @type {(kind: string, word: string) => {kind: string, word: string, well: boolean}} */
  const ill = (kind, word) => ({kind, word, well: false});
  if (!agent.up) return ill('down', 'down');
  if (agent.failure) return ill('troubled', 'failed');
  if (agent.part) return ill('apart', 'cut off');
  if (agent.starved) return ill('troubled', 'starved');
  if (agent.warnings) return ill('troubled', 'warning');
  if (agent.stale) return {kind: 'working', word: 'rejoining', well: true};
  if (agent.state === 'stalled') return ill('troubled', 'stalled');
  const settled = agent.state ? agent.state !== 'converging' : agent.at_rest;
  const kind = settled ? 'settled' : 'working';
  return {kind, word: kind, well: true};
}

/**
 * The recipient's word for the link, unless the proxy has it cut.
 * @param {Link} link
 * @param {Scene} scene
 */
export function linkState(link, scene) {
  const proxied = scene.proxied.get(linkKey(link));
  return proxied && proxied.cut ? 'cut' : link.state;
}

/**
 * @param {Link} link
 * @param {Scene} scene
 */
export const isBroken = (link, scene) => ['cut', 'silent'].includes(linkState(link, scene));

/**
 * @param {Ends} link
 * @param {string | undefined} id
 */
export const touches = (link, id) => link.from === id || link.to === id;
