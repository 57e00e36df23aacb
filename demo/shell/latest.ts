import { AbortError } from 'ordinate';
import { find, messageOf } from './dom.ts';

/**
 * Wraps work that a slider asks for faster than it can be done. One call runs at a time, and only the last of those that
 * came meanwhile follows it. A failure is shown in the page's `#problem`.
 */
export function latest(work: () => Promise<void>): () => Promise<void> {
  let isRunning = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    while (isWanted) {
      isWanted = false;
      await reporting(work);
    }
    isRunning = false;
  };
}

/** Runs some work, and shows why it failed in the page's `#problem`. Being aborted is no failure. */
export async function reporting(work: () => Promise<void>): Promise<void> {
  const problem = find('#problem');
  problem.textContent = '';
  try {
    await work();
  } catch (error) {
    if (!(error instanceof AbortError)) problem.textContent = messageOf(error);
  }
}
