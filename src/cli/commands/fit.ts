import { fit, InputError, neededColumns, type SuccessfulFit } from '../../index.js';
import { defineCommand } from '../command.js';
import { countFlag, fileArgument, jsonFlag, readFile, readingFlags, textFlag } from '../flags.js';
import { alignColumns, formatCount, formatDecimals, formatDigits, printable, printJson, printLines } from '../text.js';

function describe(result: SuccessfulFit): string[] {
  const { params, stderr, ljungBox, forecast } = result;
  const estimates = Object.entries(params).map(([name, value]) => [
    name,
    ...[value, stderr.hessian[name], stderr.opg[name], stderr.robust[name]].map((number) => formatDigits(number, 6)),
  ]);
  const tests = Object.entries(ljungBox).map(([name, test]) => [
    name,
    String(test?.lags ?? '-'),
    formatDecimals(test?.statistic, 3),
    formatDecimals(test?.pValue, 4),
  ]);
  return [
    `${result.model} on ${result.series}, ${formatCount(result.nobs)} days: ${result.status}`,
    `Log-likelihood ${formatDecimals(result.loglik, 6)}, AIC ${formatDecimals(result.aic, 3)}, BIC ${formatDecimals(result.bic, 3)}`,
    '',
    ...alignColumns([['', 'estimate', 's.e. Hessian', 's.e. OPG', 's.e. robust'], ...estimates]),
    '',
    ...alignColumns([['Ljung-Box', 'lags', 'statistic', 'p-value'], ...tests]),
    '',
    `Persistence ${formatDecimals(result.persistence, 6)}`,
    `Tomorrow: mean ${formatDigits(forecast.mean, 4)}, volatility ${formatDigits(Math.sqrt(forecast.variance), 4)}`,
    ...result.warnings.map((warning) => `Warning: ${warning}`),
  ];
}

export const fitCommand = defineCommand(
  'fit <file>',
  'Fit one model to the whole file',
  (parser) =>
    parser
      .positional('file', fileArgument)
      .options({
        model: { ...textFlag('model', 'The model, by id'), demandOption: true },
        starts: countFlag('starts', 'More seeded starts: slower, surer'),
        ...readingFlags,
        ...jsonFlag,
      })
      .example('$0 fit prices.csv --model ar1-tarch-p1q1', 'Estimates, standard errors and diagnostics'),
  async (given) => {
    const { series, notes } = readFile(given, neededColumns({ models: [given.model] }));
    if (series.length > 1) throw new InputError(`fit takes one column, and --column names ${series.length}`);
    const result = await fit(series[0], { model: given.model, starts: given.starts });
    for (const note of notes) process.stderr.write(`${printable(note)}\n`);
    if (given.json) printJson(result);
    else printLines(result.status === 'failed' ? [`${result.model} failed: ${result.reason}`] : describe(result));
    if (result.status === 'failed') process.exitCode = 1;
  },
);
