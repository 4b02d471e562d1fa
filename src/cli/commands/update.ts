import { continuationOf, update, type Update } from '../../index.js';
import { defineCommand } from '../command.js';
import { execute, executionFlags } from '../execution.js';
import { fileArgument, jsonFlag, runArgument } from '../flags.js';
import { readingFlags } from '../reading.js';
import { alignColumns, formatCount, formatDigits, formatPercent, printJson, printLines, wrap } from '../text.js';
import { readUniverse } from '../universe.js';

function describe({ series: all, skipped }: Update): string[] {
  const rows = all.map(({ series, model, origin, added, volatility, risk }) => [
    series,
    model ?? '-',
    String(origin),
    formatCount(added.length),
    ...[volatility, risk[0]?.var, risk[1]?.var].map((value) => formatDigits(value, 4)),
  ]);
  const violations = all.flatMap(({ series, violations: found }) =>
    found.map(
      (violation) =>
        `VaR violation: ${series} returned ${formatDigits(violation.return, 4)} on ${violation.day}, below its ${formatPercent(violation.level)} VaR of ${formatDigits(violation.var, 4)}.`,
    ),
  );
  const sentences = [
    ...all.flatMap(({ series, revisedFrom }) =>
      revisedFrom === null ? [] : [`${series} is refitted from its revision at ${revisedFrom}.`],
    ),
    ...(violations.length > 0
      ? violations
      : [all.some(({ added }) => added.length > 0) ? 'No VaR violation on the new days.' : 'There are no new days.']),
    ...skipped.map(({ name, reason }) => `${name} is not updated: ${reason}`),
  ];
  const header = ['series', 'model', 'origin', 'new days', 'volatility', 'VaR 1%', 'VaR 5%'];
  return [
    "Tomorrow's forecasts, from each series' leading model by QLIKE:",
    '',
    ...alignColumns([header, ...rows], 2),
    '',
    ...sentences.flatMap(wrap),
  ];
}

export const updateCommand = defineCommand(
  'update <run> <file>',
  'Extend a run with the new days in a file',
  (parser) =>
    parser
      .positional('run', runArgument)
      .positional('file', fileArgument)
      .options({
        revise: { type: 'boolean', describe: 'Take revised history, and refit from there' },
        ...readingFlags,
        ...executionFlags,
        ...jsonFlag,
      })
      .example('$0 update run prices.csv', 'From the whole history, or from just the new days'),
  async (given) => {
    const data = await readUniverse(given, continuationOf(given.run));
    const result = await execute(given, data, (execution) =>
      update(given.run, data.series, { revise: given.revise, ...execution }),
    );
    // A series that could not be read is missing from the data, and the reader's reason is the better one.
    const skipped = result.skipped.map((entry) => data.skipped?.find(({ name }) => name === entry.name) ?? entry);
    if (given.json) printJson({ ...result, skipped });
    else printLines(describe({ ...result, skipped }));
  },
);
