#!/usr/bin/env node

/** The `ordinate` command. */

import { AbortError, OrdinateError } from '../errors/index.ts';
import { parseCommand, USAGE } from './arguments.ts';
import { runCommand } from './run.ts';

const interruption = new AbortController();
process.once('SIGINT', () => interruption.abort());
// A reader such as `head` may close the pipe early.
process.stdout.on('error', () => process.exit());

try {
  const command = parseCommand(process.argv.slice(2));
  if (command) await runCommand(command, interruption.signal);
  else console.log(USAGE);
} catch (error) {
  if (!(error instanceof OrdinateError)) throw error;
  console.error(`ordinate: ${error.message}`);
  process.exitCode = error instanceof AbortError ? 130 : 1;
}
