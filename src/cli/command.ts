import type { ArgumentsCamelCase, Argv, CommandModule } from 'yargs';
import { openRun, type Run } from '../index.js';

/** Lets the handler's arguments be typed by what the builder declares. */
export const defineCommand = <Arguments>(
  command: string,
  describe: string,
  builder: (parser: Argv) => Argv<Arguments>,
  handler: (given: ArgumentsCamelCase<Arguments>) => void | Promise<void>,
): CommandModule<object, Arguments> => ({ command, describe, builder, handler });

interface RunArguments {
  readonly run: string;
  readonly plugin?: string[];
  readonly series?: string[];
}

export const openGivenRun = ({ run, plugin, series }: RunArguments): Run => openRun(run, { plugins: plugin, series });
