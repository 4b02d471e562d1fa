// The `volsweep` command. Exit status: 0 done, 2 the input or options are at fault, 1 anything else.
import yargs from 'yargs';
import { ClusterError } from '../errors.js';
import { InputError, VERSION } from '../index.js';
import { backtestCommand } from './commands/backtest.js';
import { benchCommand } from './commands/bench.js';
import { describeCommand } from './commands/describe.js';
import { devicesCommand } from './commands/devices.js';
import { exportCommand } from './commands/export.js';
import { fitCommand } from './commands/fit.js';
import { forecastCommand } from './commands/forecast.js';
import { measuresCommand } from './commands/measures.js';
import { modelsCommand } from './commands/models.js';
import { rankCommand } from './commands/rank.js';
import { reportCommand } from './commands/report.js';
import { riskCommand } from './commands/risk.js';
import { simulateCommand } from './commands/simulate.js';
import { sweepCommand } from './commands/sweep.js';
import { updateCommand } from './commands/update.js';
import { workerCommand } from './commands/worker.js';
import { tuneEngine } from '../tuning.js';
import { Stopped } from './execution.js';
import { printable } from './text.js';

// A reader such as `head` may close the pipe once it has had enough.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.stderr.write(`volsweep: cannot write the output: ${error.message}\n`);
  // An alarm stands, though nobody has read the rest.
  process.exit(error.code === 'EPIPE' ? (process.exitCode ?? 0) : 1);
});

tuneEngine();

/** yargs would read `--expanding=yes` as false, and drop whatever follows `--`. */
function checked(words: readonly string[]): readonly string[] {
  if (words.includes('--')) throw new InputError('-- is not understood: give the options without it');
  const misread = words.find((word) =>
    /^--(add|bars|compact|expanding|json|published|revise|truncate|verify)=(?!(true|false)$)/.test(word),
  );
  if (misread) throw new InputError(`${misread.split('=')[0]} takes no value`);
  // It would also take a position such as -1e6 for a cluster of flags.
  return words.flatMap((word, at) =>
    words[at - 1] === '--position' && /^-[\d.]/.test(word)
      ? []
      : word === '--position' && /^-[\d.]/.test(words[at + 1] ?? '')
        ? [`${word}=${words[at + 1]}`]
        : [word],
  );
}

async function main(): Promise<void> {
  await yargs(checked(process.argv.slice(2)))
    .scriptName('volsweep')
    .usage('$0 <command>\n\nFits whole spaces of volatility models at every day of a history.')
    .parserConfiguration({ 'camel-case-expansion': false, 'dot-notation': false, 'parse-positional-numbers': false })
    .detectLocale(false)
    // Without this, yargs drops a FILE of `-`, which is standard input.
    .nargs('file', 1)
    .command(riskCommand)
    .command(sweepCommand)
    .command(updateCommand)
    .command(fitCommand)
    .command(rankCommand)
    .command(backtestCommand)
    .command(forecastCommand)
    .command(exportCommand)
    .command(reportCommand)
    .command(measuresCommand)
    .command(describeCommand)
    .command(simulateCommand)
    .command(modelsCommand)
    .command(devicesCommand)
    .command(benchCommand)
    .command(workerCommand)
    .demandCommand(1, 'name a command; volsweep --help lists them')
    .strict()
    .version(VERSION)
    .fail((message, error) => {
      throw message ? new InputError(message.replace(/\s*\n\s*/g, ' ').replace(/(rediss?:\/\/)\S*@/g, '$1')) : error;
    })
    .parseAsync();
}

main().catch((error: unknown) => {
  const isExplained = [InputError, ClusterError, Stopped].some((kind) => error instanceof kind);
  const ours = error instanceof Error && !isExplained && !('syscall' in error);
  process.stderr.write(`volsweep: ${ours ? error.stack : printable((error as Error).message)}\n`);
  process.exitCode = error instanceof InputError ? 2 : 1;
});
