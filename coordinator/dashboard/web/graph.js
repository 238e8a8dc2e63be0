// The directed graph: links coloured by loss, and agents by health.

import {arrow} from './arrow.js';
import {byId, keyAt, keyedChildren, setClasses, setText, svg} from './dom.js';
import {percent, shortened} from './format.js';
import {agentHealth, isBroken, linkKey, linkName, linkState, touches} from './health.js';
import {arrange, distance, fit, separate} from './layout.js';
import {describeTrees, mixesOnTree, treesOf} from './trees.js';

const MOST_LINKS = 3000;
const MOST_LOSS_LABELS = 40;
const MOST_NAMES = 64;

const colours = /** @type {HTMLSelectElement} */ (byId('colours'));

/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** @param {number} r */
const ringPath = (r) => `M${r} 0A${r} ${r} 0 0 1 ${-r} 0A${r} ${r} 0 0 1 ${r} 0`;

/** @type {(link: Link, choice: Choice) => boolean} */
const isChosen = (link, choice) => touches(link, choice.agent) || linkKey(link) === choice.link;

/**
 * Of too many links, those that are selected, broken or in the trees on show.
 * @param {Scene} scene
 * @param {Trees} trees
 */
function drawnLinks(scene, trees) {
  const {status: {links}, choice} = scene;
  if (links.length <= MOST_LINKS) return links;
  const inTrees = colours.value === 'trees'
    ? links.filter((link) => trees.up.has(linkKey(link)) || trees.down.has(linkKey(link))) : [];
  const broken = links.filter((link) => isBroken(link, scene));
  const chosen = links.filter((link) => isChosen(link, choice));
  return [...new Set([...chosen, ...broken, ...inTrees])].slice(0, MOST_LINKS);
}

/** The places and sizes of everything, for one topology in one box. */
class Plan {
  /**
   * @param {Status} status
   * @param {number} width
   * @param {number} height
   */
  constructor({agents, links}, width, height) {
    const index = new Map(agents.map((agent, i) => [agent.id, i]));
    const {points, isRing} = arrange(agents.length,
        links.map((link) => [Number(index.get(link.from)), Number(index.get(link.to))]));
    const room = isRing ? Math.min(width, height) / agents.length
      : Math.sqrt(width * height / agents.length) / 7;
    this.isRing = isRing;
    this.radius = clamp(room, 2, 13);
    this.namesFitInside = this.radius >= 8 && agents.every((agent) => agent.id.length <= 2);
    const margin = this.namesFitInside ? {x: 60, y: 56} : {x: 190, y: 72};
    const places = fit(points, width - Math.min(margin.x, width / 3), height - margin.y);
    if (!isRing) separate(places, this.radius * 3);
    this.places = new Map(agents.map((agent, i) => [agent.id, places[i]]));
    this.style = {
      radius: this.radius,
      head: clamp(60 / Math.sqrt(links.length + 10), 4, 9),
      pull: isRing && agents.length > 16 && links.length > 2 * agents.length ? 0.45 : 0,
    };
  }

  /** @param {string} id */
  place(id) {
    return this.places.get(id) || {x: 0, y: 0};
  }

  /** @param {Ends} link */
  arrow(link) {
    return arrow(this.place(link.from), this.place(link.to), this.style);
  }

  /**
   * The attributes of an agent's name, relative to the agent.
   * @param {string} id
   * @returns {Record<string, string | number>}
   */
  name(id) {
    if (this.namesFitInside) return {class: 'inside'};
    const place = this.place(id);
    const reach = distance(place, {x: 0, y: 0});
    const out = this.isRing && reach > 0 ? {x: place.x / reach, y: place.y / reach} : {x: 0, y: 1};
    const anchor = Math.abs(out.x) < 0.15 ? 'middle' : out.x > 0 ? 'start' : 'end';
    return {'x': out.x * (this.radius + 6), 'y': out.y * (this.radius + 10), 'text-anchor': anchor};
  }
}

export class Graph {
  /** @param {(choice: Choice) => void} choose */
  constructor(choose) {
    this.root = byId('graph');
    this.links = svg('g');
    this.losses = svg('g');
    this.agents = svg('g');
    this.root.append(this.links, this.losses, this.agents);
    this.root.addEventListener('click', (event) => {
      const onAgent = event.target instanceof Node && this.agents.contains(event.target);
      choose(onAgent ? {agent: keyAt(event)} : {link: keyAt(event)});
    });
    this.plannedFor = '';
    /** @type {Plan | null} */
    this.plan = null;
  }

  /** @param {Scene} scene */
  show(scene) {
    if (!this.plan && mixesOnTree(scene.status)) colours.value = 'trees';
    const trees = treesOf(scene.status);
    byId('network').classList.toggle('trees', colours.value === 'trees');
    setText(byId('trees'), colours.value === 'trees' ? describeTrees(trees) : '');
    const plan = this.planFor(scene.status);
    const links = drawnLinks(scene, trees);
    const focused = scene.choice.agent || (scene.choice.link && links.length > MOST_LOSS_LABELS);
    setClasses(this.root, Boolean(focused) && 'focused',
        scene.status.agents.length > 16 && 'crowded');
    this.showLinks(links, scene, plan, trees);
    this.showLosses(colours.value === 'loss' ? links : [], scene, plan);
    this.showAgents(scene, plan, trees);
  }

  /** @param {Status} status */
  planFor(status) {
    const {clientWidth: width, clientHeight: height} = this.root;
    const subject = JSON.stringify(
        [width, height, status.agents.map((agent) => agent.id), status.links.map(linkKey)]);
    if (this.plan && subject === this.plannedFor) return this.plan;
    this.plannedFor = subject;
    this.plan = new Plan(status, width, height);
    for (const layer of [this.links, this.agents]) layer.replaceChildren();
    const roominess = 1 / Math.sqrt(status.links.length + 1);
    this.root.setAttribute('viewBox', `${-width / 2} ${-height / 2} ${width} ${height}`);
    this.root.style.setProperty('--ink-share', String(clamp(14 * roominess, 0.4, 1)));
    this.root.style.setProperty('--wire', `${clamp(10 * roominess, 0.7, 2)}px`);
    return this.plan;
  }

  /** @type {(links: Link[], scene: Scene, plan: Plan, trees: Trees) => void} */
  showLinks(links, scene, plan, trees) {
    keyedChildren(this.links, links.map(linkKey), () => svg('g')).forEach((group, i) => {
      const link = links[i];
      if (!group.firstChild) {
        const {wire, head} = plan.arrow(link);
        group.append(svg('title'), svg('path', {class: 'grip', d: wire}),
            svg('path', {class: 'wire', d: wire}), svg('path', {class: 'head', d: head}));
      }
      const state = linkState(link, scene);
      setClasses(group, 'link', state, touches(link, scene.choice.agent) && 'near',
          linkKey(link) === scene.choice.link && 'selected',
          trees.up.has(linkKey(link)) && 'upward', trees.down.has(linkKey(link)) && 'downward');
      /** @type {SVGElement} */ (group).style.setProperty('--loss', link.loss.toFixed(2));
      setText(group.children[0],
          `${linkName(link)}: ${state === 'heard' ? `${percent(link.loss)} loss` : state}`);
    });
  }

  /** @type {(links: Link[], scene: Scene, plan: Plan) => void} */
  showLosses(links, scene, plan) {
    const {choice} = scene;
    const everyLink = !choice.agent && links.length <= MOST_LOSS_LABELS;
    const wanted = links.filter(
        (link) => linkState(link, scene) === 'heard' && (everyLink || isChosen(link, choice)));
    /** @type {Point[]} */
    const taken = [];
    this.losses.replaceChildren();
    for (const link of wanted.length > MOST_LOSS_LABELS ? [] : wanted) {
      const {label} = plan.arrow(link);
      if (taken.some((p) => Math.abs(p.x - label.x) < 26 && Math.abs(p.y - label.y) < 12)) continue;
      taken.push(label);
      this.losses.append(svg('text', {class: 'loss', ...label}, percent(link.loss)));
    }
  }

  /** @type {(scene: Scene, plan: Plan, trees: Trees) => void} */
  showAgents({status: {agents}, choice}, plan, trees) {
    const healths = agents.map(agentHealth);
    const fewAreIll = healths.filter((health) => !health.well).length <= 12;
    const ids = agents.map((agent) => agent.id);
    keyedChildren(this.agents, ids, () => svg('g')).forEach((group, i) => {
      const id = ids[i];
      if (!group.firstChild) {
        group.setAttribute('transform', `translate(${plan.place(id).x} ${plan.place(id).y})`);
        group.append(svg('title'), svg('circle'), svg('text', plan.name(id)),
            svg('path', {class: 'crown', d: ringPath(Math.max(plan.radius, 4.5) + 3.5)}));
      }
      const [title, disc, name] = group.children;
      const isRoot = colours.value === 'trees' && trees.roots.includes(id);
      const notable = id === choice.agent || isRoot || (fewAreIll && !healths[i].well);
      const landmark = plan.isRing && i % Math.ceil(agents.length / 20) === 0;
      const named = plan.namesFitInside || agents.length <= MOST_NAMES || notable || landmark;
      setClasses(group, 'agent', healths[i].kind, id === choice.agent && 'selected',
          isRoot && 'root');
      disc.setAttribute('r', String(Math.max(plan.radius + 0.75, notable ? 5 : 0)));
      setText(title, `${id}: ${healths[i].word}`);
      setText(name, named ? shortened(id, agents.length > 16 ? 10 : 12) : '');
    });
  }
}
