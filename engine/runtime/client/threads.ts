import type { Endpoint } from 'comlink';
import type { Handshake } from '../protocol.ts';
import { settings } from '../settings.ts';

/** A worker that runs an engine, in a browser or in Node. */
export interface Thread {
  readonly endpoint: Endpoint;
  /** Rejects when the worker fails to load, crashes or is ended. */
  readonly death: Promise<never>;
  /** Whether the worker keeps a Node process from exiting. */
  hold(isHeld: boolean): void;
  terminate(): void;
}

export type Spawn = () => Thread;

/** A worker that can't load says so at once; this is for one that loads and is not ours, or is ended as it starts. */
const HANDSHAKE_MS = 15_000;

/** The URL of the worker's script where no bundler has moved it. Written so that bundlers don't copy the file. */
function unbundledUrl(here = import.meta.url): URL {
  // Before version 8, Vite's dev server moves this module away from the package's other files (vitejs/vite#8427).
  return new URL('../../../workers/engine.ts', here.replace('/.vite/deps/', '/ordinate/dist/'));
}

/** The ways to start a worker here, best first. */
export function spawners(): Spawn[] {
  const { worker } = settings;
  if (worker !== undefined) return worker ? [() => webThread(worker())] : [];
  const forNode = typeof process === 'object' && 'getBuiltinModule' in process ? [nodeThread] : [];
  return typeof Worker === 'function' ? [...forNode, threadFromUrl, threadFromBlob] : forNode;
}

function threadFromUrl(): Thread {
  // Bundlers recognise only this exact form.
  return webThread(new Worker(new URL('../../../workers/engine.ts', import.meta.url), { type: 'module' }));
}

let blobUrl: string | undefined;

/** A worker's script must have the page's origin. A blob has, and may import from a CDN. */
function threadFromBlob(): Thread {
  blobUrl ??= URL.createObjectURL(new Blob([`import ${JSON.stringify(unbundledUrl())}`], { type: 'text/javascript' }));
  return webThread(new Worker(blobUrl, { type: 'module' }));
}

function webThread(worker: Worker): Thread {
  const death = new Promise<never>((_, reject) => {
    worker.addEventListener('error', (event) => {
      event.preventDefault();
      reject(new Error(event.message ?? 'its script could not be loaded'));
    });
    // No event tells of a worker that was ended or closed itself, but its lock comes free.
    worker.addEventListener('message', ({ data }: MessageEvent<Handshake>) => {
      if (data?.lock) navigator.locks.request(data.lock, () => reject(new Error('it was ended'))).catch(() => {});
    });
  });
  return { endpoint: worker, death, hold() {}, terminate: () => worker.terminate() };
}

function nodeThread(): Thread {
  // Flags such as --input-type, which a worker would inherit, stop it from loading a file.
  // The compiler's garbage would grow the young heap by tens of megabytes, which a smaller one collects as quickly.
  const options = { execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: 12 } };
  const worker = new (process.getBuiltinModule('node:worker_threads').Worker)(unbundledUrl(), options);
  const endpoint: Endpoint = {
    postMessage: (message, transferred) => worker.postMessage(message, transferred as ArrayBuffer[]),
    addEventListener: (_, listener) => worker.on('message', (data) => (listener as (event: object) => void)({ data })),
    removeEventListener() {},
  };
  const death = new Promise<never>((_, reject) => {
    worker.on('error', reject).on('exit', (code) => reject(new Error(`it exited with code ${code}`)));
  });
  return { endpoint, death, hold: (isHeld) => worker[isHeld ? 'ref' : 'unref'](), terminate: () => worker.terminate() };
}

/** Starts a worker and waits for its handshake. */
export async function startThread(spawn: Spawn): Promise<Thread> {
  const thread = spawn();
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    await new Promise<void>((resolve, reject) => {
      thread.death.catch(reject);
      timer = setTimeout(() => reject(new Error('it did not answer')), HANDSHAKE_MS);
      thread.endpoint.addEventListener('message', (event) => {
        if ((event as MessageEvent<Handshake>).data?.ordinateIsReady) resolve();
      });
    });
    thread.hold(false);
    return thread;
  } catch (error) {
    thread.terminate();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
