import type { BackendName, Counters, KernelSource, Picture } from '../backends/backend.ts';
import type { HostArray, ProgramText } from '../graph/index.ts';

/** A backend by name, or `'auto'` to let Ordinate choose and fall back. */
export type BackendChoice = 'auto' | BackendName;

/** Where some work would run, and why. */
export interface Explanation {
  backend: BackendName;
  /** A sentence or two, which also says why each faster backend was passed over. */
  reason: string;
  /** The generated code. The `js` backend generates none. */
  kernels: KernelSource[];
}

/** The client numbers its arrays and jobs from one counter. */
export type Id = number;

export interface Input {
  readonly id: Id;
  /** Sent only where the engine is not known to hold them. */
  readonly values?: HostArray;
  /** In place of `values`, for a large array: the engine fetches them from its host once it knows where they go. */
  readonly isOffered?: boolean;
}

/** One call of a program, with all that the engine needs to answer it in one round trip. */
export interface Job {
  readonly id: Id;
  readonly text: ProgramText;
  readonly inputs: readonly Input[];
  readonly scalars: Float64Array;
  readonly backend: BackendChoice;
  readonly reportsProgress: boolean;
  /** What the client has let go of since its last message. */
  readonly released: readonly Id[];
  readonly threads: number | undefined;
  readonly cacheBytes: number;
  readonly flushSubnormals?: boolean;
}

/** What becomes of a job's results. */
export interface Delivery {
  /** Where given, the results stay on the device under these ids. */
  readonly ids?: readonly Id[];
  /** The results stay until they are released, and none is sent back. */
  readonly persists?: boolean;
  /** Memory that the first result may come back in, which saves allocating it. */
  readonly spare?: HostArray;
}

/** A solver to run beside a compiled program. */
export interface Task {
  readonly name: string;
  /** For each value that the solver varies, its positions among the inputs of the job. */
  readonly unknowns: readonly (readonly number[])[];
  readonly settings: unknown;
}

/** Either the answer, or a request to send the job again, with the values of the inputs that the engine lacks. */
export type Reply<T> = { readonly value: T } | { readonly missing: readonly Id[] };

/** What the client may ask of the engine. */
export interface Engine {
  /** A result in shared memory is on loan, until the job's id is released. */
  run(job: Job, delivery: Delivery): Promise<Reply<HostArray[]>>;
  explain(job: Job): Promise<Reply<Explanation>>;
  solve(job: Job, task: Task): Promise<Reply<unknown>>;
  draw(job: Job, picture: Picture): Promise<Reply<ImageBitmap>>;
  abort(job: Id): void;
  release(ids: readonly Id[]): void;
  stats(): Promise<Counters>;
  /** Makes this worker one of the threads of another engine's `wasm` backend. With no message, it only gets ready. */
  serveThread(message?: unknown): void;
}

/** What the engine may ask of the client. */
export interface Host {
  progress(job: Id, fraction: number): void;
  /** Gives the values of a running job's input; in `into`, if given, which is shared memory. */
  fetch(input: Id, into?: HostArray): Promise<HostArray>;
  /** Starts another worker, the way that worked for this one, and gives a port to its engine. Absent without workers. */
  startHelper?(): Promise<{ id: Id; port: MessagePort }>;
  stopHelper?(id: Id): void;
}

/** A worker's first message. It holds the Web Lock of this name, if it could take one, for as long as it lives. */
export interface Handshake {
  readonly ordinateIsReady: true;
  readonly lock?: string;
}

export const isShared = (values: HostArray): boolean => !(values.buffer instanceof ArrayBuffer);

export const noCounts = (): Counters => ({
  dispatches: 0,
  submits: 0,
  compiles: 0,
  uploadedBytes: 0,
  downloadedBytes: 0,
  deviceBytes: 0,
});

export function addCounts(a: Counters, b: Counters): Counters {
  const sum = noCounts();
  for (const key of Object.keys(sum) as (keyof Counters)[]) sum[key] = a[key] + b[key];
  return sum;
}
