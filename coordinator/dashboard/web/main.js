// Polls the coordinator, keeps the scene, and has each part of the page show it.

import {Feed, fetchFaults} from './api.js';
import {chosenCoordinate, showCharts} from './charts.js';
import {byId} from './dom.js';
import {FaultForm} from './fault_form.js';
import {showFields} from './fields.js';
import {Graph} from './graph.js';
import {showInspector} from './inspector.js';
import {showLost, showSummary} from './summary.js';
import {listenToTables, showTables} from './tables.js';

const BRISK_MS = 150;
const CALM_MS = 700;

/** @type {Scene | null} */
let scene = null;
/** @type {Date | null} */
let lostSince = null;

const feed = new Feed();
const graph = new Graph(choose);
const form = new FaultForm((proxied) => update({proxied, proxyTrouble: ''}));

function draw() {
  if (scene) {
    // Text first: it decides how much room the drawings have.
    showSummary(scene);
    showFields(scene);
    showInspector(scene);
    form.show(scene);
    showTables(scene);
    showCharts(scene, feed);
    graph.show(scene);
  }
  showLost(lostSince);
}

/** @param {Partial<Scene>} news */
function update(news) {
  if (scene) Object.assign(scene, news);
  draw();
}

/** @param {Choice} choice */
function choose(choice) {
  update({choice});
}

/** @param {View | null} view Null if the coordinator did not answer. */
function takeView(view) {
  lostSince = view ? null : lostSince || new Date();
  if (view && view.status) {
    const {status, dimension, field_names: fieldNames, controls} = view;
    const earlier = scene || {proxied: new Map(), proxyTrouble: '', choice: {}};
    scene = {...earlier, status, dimension, fieldNames, controls};
  }
  draw();
}

async function pollView() {
  takeView(await feed.update(chosenCoordinate()).catch(() => null));
  return !lostSince && (!scene || scene.status.state === 'converging') ? BRISK_MS : CALM_MS;
}

// Apart from the view, so that a frozen proxy does not freeze the page.
async function pollFaults() {
  if (!scene || !scene.controls.proxy || lostSince) return BRISK_MS;
  const before = scene.proxied;
  /** @type {Partial<Scene>} */
  const news = await fetchFaults().then(
      (proxied) => ({proxied, proxyTrouble: ''}),
      (error) => ({proxied: new Map(), proxyTrouble: error.message}));
  // The answer to a change that was made meanwhile is the newer one.
  if (scene.proxied === before) Object.assign(scene, news);
  return CALM_MS;
}

/**
 * A hidden page asks for nothing, and a large cluster's is idle at least half the time.
 * @param {() => Promise<number>} poll Gives the pause that it wants.
 */
async function repeat(poll) {
  const begun = performance.now();
  let pause = CALM_MS;
  try {
    if (!document.hidden) pause = await poll();
  } finally {
    setTimeout(repeat, Math.max(pause, Math.min(performance.now() - begun, 2000)), poll);
  }
}

listenToTables(choose);
byId('deselect').addEventListener('click', () => choose({}));
byId('period').addEventListener('change', draw);
byId('colours').addEventListener('change', draw);
window.addEventListener('resize', draw);
window.addEventListener('keydown', (event) => {
  if (event.key === 'Escape') choose({});
});
repeat(pollView);
repeat(pollFaults);
