import { configure } from '../index.ts';
import type { RunOptions } from '../model/index.ts';
import type { Command } from './arguments.ts';
import { readInit, readModel, readParams } from './inputs.ts';
import { checkDestination, writeRun } from './output.ts';
import { progressBar } from './progress.ts';

export async function runCommand(command: Command, signal: AbortSignal): Promise<void> {
  const { options, settings, out, isQuiet } = command;
  configure(settings);
  if (out !== undefined) checkDestination(out);
  const model = await readModel(command);
  const params = (await readParams(command)) as RunOptions['params'];
  const init = (await readInit(command)) as RunOptions['init'];
  const onProgress = isQuiet ? undefined : progressBar(process.stderr);
  await writeRun(await model.run({ ...options, params, init, signal, onProgress }), out, signal);
}
