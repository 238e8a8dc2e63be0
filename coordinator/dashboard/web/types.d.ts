// What the coordinator sends, and what the modules hand each other.

type State = 'converging' | 'converged' | 'partial' | 'stalled';

/** What the agents have proved among themselves. */
interface Answer {
  values: number[];
  members: number;
  sequence: number;
  age_seconds: number;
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
