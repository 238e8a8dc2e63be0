// What the coordinator sends, and what the modules hand each other.

type State = 'converging' | 'converged' | 'partial' | 'stalled';

/** What the agents have proved among themselves. */
interface Answer {
  values: number[];
  members: number;
  sequence: number;
  age_seconds: number;
}

/** A summary's statistics of one field. All but the count are null while that is 0. */
interface Field {
  count: number;
  sum: number | null;
  mean: number | null;
  min: number | null;
  max: number | null;
  stddev: number | null;
  quantiles: Record<string, number> | null;
  min_agent: string | null;
  max_agent: string | null;
}

interface Agent {
  id: string;
  up: boolean;
  members: number;
  estimate: number[];
  address?: string;
  allocation?: number;
  warnings?: string[];
  failure?: string;
  stale?: boolean;
  rounds?: number;
  part?: number;
  at_rest?: boolean;
  starved?: boolean;
  ratio?: number[];
  state?: State;
  reason?: string;
  answer?: Answer | null;
  readings?: Record<string, {counts: boolean, refused: number}>;
  up_parent?: string | null;
  down_parent?: string | null;
}

interface Ends {
  from: string;
  to: string;
}

interface Link extends Ends {
  state: 'heard' | 'silent' | 'awaited' | 'unknown';
  received: number;
  missed: number;
  loss: number;
  silence_seconds: number;
}

interface Status {
  state: State;
  reason: string;
  name: string;
  task: string;
  rounds: number;
  spread: number;
  tolerance: number;
  members: number;
  estimate: number[];
  objective?: number;
  optimality?: number;
  fields?: Record<string, Field>;
  agents: Agent[];
  links: Link[];
}

interface Sample {
  sequence: number;
  seconds: number;
  state: State;
  /** Nothing has changed since the sample before. */
  rested: boolean;
  spread: number | null;
  objective: number | null;
  optimality: number | null;
  estimates: (number | null)[];
  ratios: (number | null)[];
}

interface Controls {
  proxy: boolean;
  token: boolean;
  /** Why faults cannot be changed from here; empty if they can. */
  refusal: string;
}

/** GET /api/view */
interface View {
  status: Status | null;
  dimension: number;
  field_names: string[];
  history: {id: string, agents: string[], kept: number[], samples: Sample[]};
  controls: Controls;
}

/** One of the `links` of /api/faults. */
interface ProxyLink extends Ends {
  faults: Record<string, string | number>;
  cut: boolean;
}

/** POST /api/faults */
interface FaultChange extends Ends {
  faults?: Record<string, string>;
  cut?: boolean;
  clear?: boolean;
}

/** What the user has selected: an agent's id, a link's key, or neither. */
interface Choice {
  agent?: string;
  link?: string;
}

/** All that is drawn. */
interface Scene {
  status: Status;
  dimension: number;
  /** A summary's, in the order of its coordinates. */
  fieldNames: string[];
  controls: Controls;
  /** By each link's key. */
  proxied: Map<string, ProxyLink>;
  proxyTrouble: string;
  choice: Choice;
}

interface Trees {
  /** One for each part of the cluster. */
  roots: string[];
  /** The keys of each tree's links. */
  up: Set<string>;
  down: Set<string>;
  upDepth: number;
  downDepth: number;
}

interface Point {
  x: number;
  y: number;
}
