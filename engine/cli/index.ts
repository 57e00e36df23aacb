#!/usr/bin/env node

/** The `ordinate` command. */

import { AbortError, OrdinateError } from '../errors/index.ts';
import { parseCommand, USAGE } from './arguments.ts';
import { print } from './output.ts';
import { runCommand } from './run.ts';

/** What a shell reports for a program that SIGINT or SIGPIPE ended. */
const [INTERRUPTED, BROKEN_PIPE] = [130, 141];

const interruption = new AbortController();
process.once('SIGINT', () => interruption.abort());

try {
  const command = parseCommand(process.argv.slice(2));
  if (command) await runCommand(command, interruption.signal);
  else await print(`${USAGE}\n`, interruption.signal);
} catch (error) {
  if (!(error instanceof OrdinateError)) throw error;
  // A reader such as `head` closes the pipe on purpose, and wants no message.
  if ((error.cause as NodeJS.ErrnoException | undefined)?.code === 'EPIPE') process.exit(BROKEN_PIPE);
  console.error(`ordinate: ${error.message}`);
  // A write to a pipe that nobody reads would keep the process alive.
  process.exit(error instanceof AbortError ? INTERRUPTED : 1);
}
