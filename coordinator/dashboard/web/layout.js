// Where each agent goes. The same graph always gets the same picture.

const ALWAYS_A_RING = 8;
const MOST_SPREAD_OUT = 400;

/**
 * Hops between every two agents, whichever way the links point.
 * @param {number} size
 * @param {number[][]} edges
 */
function hopsBetween(size, edges) {
  const neighbours = Array.from({length: size}, () => /** @type {number[]} */ ([]));
  for (const [a, b] of edges) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  return neighbours.map((_, start) => {
    const hops = neighbours.map((_, i) => (i === start ? 0 : size));
    const queue = [start];
    for (const a of queue) {
      for (const b of neighbours[a]) {
        if (hops[b] < size) continue;
        hops[b] = hops[a] + 1;
        queue.push(b);
      }
    }
    return hops;
  });
}

/** @param {number} size */
function ring(size) {
  return Array.from({length: size}, (_, i) => {
    const angle = 2 * Math.PI * i / size;
    return {x: Math.sin(angle), y: -Math.cos(angle)};
  });
}

/** @type {(a: Point, b: Point) => number} */
export const distance = (a, b) => Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);

/**
 * How badly distances on the page tell hops, at the best scale: from 0 to 1.
 * @param {Point[]} points
 * @param {number[][]} hops
 */
function stress(points, hops) {
  const ratios = points.flatMap(
      (a, i) => points.slice(0, i).map((b, j) => distance(a, b) / hops[i][j]));
  const sum = ratios.reduce((total, ratio) => total + ratio, 0);
  const squares = ratios.reduce((total, ratio) => total + ratio * ratio, 0);
  return 1 - sum * sum / (squares * ratios.length);
}

/**
 * A first guess: x runs between the two agents that are farthest apart, and y across.
 * @param {number[][]} hops
 */
function roughPlaces(hops) {
  /** @param {number[]} values */
  const greatest = (values) => values.indexOf(Math.max(...values));
  const west = hops[greatest(hops[0])];
  const east = hops[greatest(west)];
  const north = hops[greatest(west.map((w, i) => Math.min(w, east[i])))];
  return ring(hops.length).map((nudge, i) => (
    {x: (west[i] - east[i]) / 2 + nudge.x / 4, y: north[i] + nudge.y / 4}));
}

/**
 * Stress majorization: each agent moves to where the others would have it, the near ones
 * counting most.
 * @param {number[][]} hops
 */
function spreadOut(hops) {
  const points = roughPlaces(hops);
  for (let sweep = 0; sweep < 120; ++sweep) {
    points.forEach((a, i) => {
      let [x, y, weights] = [0, 0, 0];
      points.forEach((b, j) => {
        if (i === j) return;
        const weight = 1 / hops[i][j] ** 2;
        const stretch = hops[i][j] / (distance(a, b) || 1);
        x += weight * (b.x + (a.x - b.x) * stretch);
        y += weight * (b.y + (a.y - b.y) * stretch);
        weights += weight;
      });
      Object.assign(a, {x: x / weights, y: y / weights});
    });
  }
  return points;
}

/** @param {number[]} values */
const spanOf = (values) => Math.max(...values) - Math.min(...values);

/**
 * The same picture, turned to fill a wide box best.
 * @param {Point[]} points
 */
function levelled(points) {
  const turns = ring(180).map((turn) => points.map(
      ({x, y}) => ({x: x * turn.x - y * turn.y, y: x * turn.y + y * turn.x})));
  /** @param {Point[]} turned */
  const size = (turned) => spanOf(turned.map((p) => p.x)) * spanOf(turned.map((p) => p.y)) ** 1.5;
  return turns.reduce((best, turned) => (size(turned) < size(best) ? turned : best));
}

/**
 * A ring in the file's order shows the pattern of a regular graph, and is kept unless
 * spreading the agents out tells their distances much better.
 * @param {number} size
 * @param {number[][]} edges
 * @returns {{points: Point[], isRing: boolean}}
 */
export function arrange(size, edges) {
  const points = ring(size);
  if (size <= ALWAYS_A_RING || size > MOST_SPREAD_OUT) return {points, isRing: true};
  const hops = hopsBetween(size, edges);
  const spread = spreadOut(hops);
  const isRing = stress(points, hops) < 1.35 * stress(spread, hops) + 0.005;
  return {points: isRing ? points : levelled(spread), isRing};
}

/**
 * Scales points into a box around the origin, stretching the picture only a little.
 * @param {Point[]} points
 * @param {number} width
 * @param {number} height
 */
export function fit(points, width, height) {
  const [x, y] = [points.map((p) => p.x), points.map((p) => p.y)].map((values) => {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return {middle: (low + high) / 2, span: Math.max(high - low, 1e-6)};
  });
  const most = 1.45 * Math.min(width / x.span, height / y.span);
  return points.map((p) => ({
    x: (p.x - x.middle) * Math.min(width / x.span, most),
    y: (p.y - y.middle) * Math.min(height / y.span, most),
  }));
}

/**
 * Pushes apart the points that are nearer than `gap`.
 * @param {Point[]} points
 * @param {number} gap
 */
export function separate(points, gap) {
  for (let sweep = 0; sweep < 30; ++sweep) {
    points.forEach((a, i) => points.slice(0, i).forEach((b) => {
      const apart = distance(a, b) || 1;
      if (apart >= gap) return;
      const push = (gap - apart) / apart / 2;
      const [dx, dy] = [(a.x - b.x) * push, (a.y - b.y) * push];
      Object.assign(a, {x: a.x + dx, y: a.y + dy});
      Object.assign(b, {x: b.x - dx, y: b.y - dy});
    }));
  }
}
