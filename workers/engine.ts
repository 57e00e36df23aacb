/** The worker, in browsers and in Node. The same script serves as the engine and as each of its helpers. */

import { type Endpoint, expose, wrap } from 'comlink';
import type { Handshake, Host } from '../engine/runtime/protocol.ts';
import { createEngine } from '../engine/runtime/server/index.ts';

const port = (globalThis.process?.getBuiltinModule?.('node:worker_threads').parentPort ?? globalThis) as Endpoint;

/** Takes a lock that is never given back, so that the page can tell when this worker has gone. */
function takeLock(): Promise<string | undefined> {
  return new Promise((resolve) => {
    if (port !== (globalThis as unknown) || !navigator.locks) return resolve(undefined);
    const name = `ordinate-${Math.random()}`;
    navigator.locks.request(name, () => new Promise(() => resolve(name))).catch(() => resolve(undefined));
  });
}

expose(createEngine(wrap<Host>(port) as Host), port);
takeLock().then((lock) => port.postMessage({ ordinateIsReady: true, lock } satisfies Handshake));
