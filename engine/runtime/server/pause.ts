import type { Pause } from '../../backends/backend.ts';
import { AbortError } from '../../errors/index.ts';

/** A solver may pause after each of a million short steps, so only a pause this long after the last one yields. */
const SHORTEST_TURN_MS = 8;

let channel: MessageChannel | undefined;
const waiting: (() => void)[] = [];

/** Lets the thread hear its messages. A timer would do, but browsers hold those back by 4 ms or more. */
function yieldToMessages(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === 'function') return void setImmediate(resolve);
    channel ??= new MessageChannel();
    channel.port1.onmessage ??= () => waiting.shift()?.();
    waiting.push(resolve);
    channel.port2.postMessage(0);
  });
}

export function createPause(isAborted: () => boolean, report: (fraction: number) => void): Pause {
  let turnBegan = performance.now();
  return async (fraction) => {
    if (performance.now() - turnBegan >= SHORTEST_TURN_MS) {
      report(fraction);
      await yieldToMessages();
      turnBegan = performance.now();
    }
    if (isAborted()) throw new AbortError('The work was aborted.');
  };
}
