import { transfer } from 'comlink';
import { AbortError, BackendError } from '../../errors/index.ts';
import type { Call } from '../../graph/index.ts';
import type { Engine, Id, Job, Reply } from '../protocol.ts';
import { backendOf, type ComputeOptions, settings } from '../settings.ts';
import { type Connection, connect } from './connection.ts';
import { inputFor, newId, release, takeReleases } from './residency.ts';

/** A job that ends this many workers is taken to be the cause. */
const MOST_DEATHS = 3;
/** Enough for every backend to be lost twice or to fail in turn. */
const MOST_ATTEMPTS = 12;

/** One kind of call to the engine. */
export interface Request<Answer, Result> {
  send(engine: Engine, job: Job): Promise<Reply<Answer>>;
  /** Runs even if the caller has given up by then, so that nothing is left behind in the engine. */
  receive(answer: Answer, connection: Connection): Result;
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortError(signal);
}

const abortError = ({ reason }: AbortSignal): AbortError => new AbortError('The work was aborted.', { cause: reason });

/** Has the engine answer a call. An abort rejects at once, without waiting for the engine to stop. */
export async function submit<Answer, Result>(
  call: Call,
  options: ComputeOptions,
  request: Request<Answer, Result>,
): Promise<Result> {
  const { signal, onProgress } = options;
  throwIfAborted(signal);
  const submission = new Submission(call, options);
  const onAbort = (): void => submission.stop(abortError(signal as AbortSignal));
  signal?.addEventListener('abort', onAbort);
  try {
    const result = await Promise.race([submission.stopped, submission.complete(request)]);
    onProgress?.(1);
    return result;
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}

/** One call, sent as often as it takes: the engine may lack an input, lose its device, or die. */
class Submission {
  readonly stopped: Promise<never>;
  readonly #id = newId();
  readonly #call: Call;
  readonly #options: ComputeOptions;
  #reject!: (error: unknown) => void;
  #connection: Connection | undefined;
  #isStopped = false;
  #fraction = 0;

  constructor(call: Call, options: ComputeOptions) {
    this.#call = call;
    this.#options = { ...options, backend: backendOf(options) };
    this.stopped = new Promise((_, reject) => {
      this.#reject = reject;
    });
  }

  stop(error: unknown): void {
    this.#isStopped = true;
    this.#connection?.tell((engine) => engine.abort(this.#id));
    this.#reject(error);
  }

  async complete<Answer, Result>({ send, receive }: Request<Answer, Result>): Promise<Result> {
    let missing: readonly Id[] = [];
    let deaths = 0;
    for (let attempt = 0; attempt < MOST_ATTEMPTS && !this.#isStopped; attempt++) {
      const connection = connect();
      const job = this.#job(connection, missing, attempt > 1);
      this.#connection = connection;
      connection.jobs.set(this.#id, {
        report: (fraction) => this.#report(fraction),
        valuesOf: (input) => this.#call.inputs[job.inputs.findIndex(({ id }) => id === input)]?.source.values,
      });
      try {
        const reply = await connection.call((engine) => send(engine, job));
        if ('value' in reply) return receive(reply.value, connection);
        missing = reply.missing;
      } catch (error) {
        if (!connection.isClosed || ++deaths === MOST_DEATHS) throw error;
      } finally {
        connection.jobs.delete(this.#id);
        release(this.#id);
      }
    }
    throw new BackendError(`The work failed ${MOST_ATTEMPTS} times in a row.`);
  }

  /** Other jobs may evict one input while another is being sent again, so later attempts send them all. */
  #job(connection: Connection, missing: readonly Id[], sendsAll: boolean): Job {
    const { text, scalars } = this.#call;
    const inputs = this.#call.inputs.map((node) =>
      inputFor(node, connection, (id) => missing.includes(id) || (sendsAll && node.source.values !== undefined)),
    );
    const job: Job = {
      id: this.#id,
      text,
      inputs,
      scalars,
      backend: this.#options.backend ?? 'auto',
      reportsProgress: this.#options.onProgress !== undefined,
      released: takeReleases(),
      threads: settings.threads,
      cacheBytes: settings.cacheBytes,
      flushSubnormals: settings.flushSubnormals,
    };
    return transfer(
      job,
      inputs.flatMap(({ values }) => values?.buffer ?? []),
    );
  }

  /** A second attempt starts again from 0, which the caller need not see. */
  #report(fraction: number): void {
    if (this.#isStopped || fraction <= this.#fraction || fraction >= 1) return;
    this.#fraction = fraction;
    try {
      this.#options.onProgress?.(fraction);
    } catch (error) {
      this.stop(error);
    }
  }
}
