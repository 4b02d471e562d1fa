import { fit, InputError, neededColumns, type SuccessfulFit, type FitOptions } from '../../index.js';
import { defineCommand } from '../command.js';
import { countFlag, fileArgument, jsonFlag, textFlag, pluginFlag } from '../flags.js';
import { jumpLevelFlag, printNotes, readData, readingFlags, startUpFlag, unitsFlag } from '../reading.js';
import { alignColumns, formatCount, formatDecimals, formatDigits, printJson, printLines } from '../text.js';

const ERROR_KINDS = [
  ['hessian', 'Hessian'],
  ['opg', 'OPG'],
  ['robust', 'robust'],
  ['neweyWest', 'N-W'],
] as const;

function describeJumps({ jumps }: SuccessfulFit): string[] {
  if (!jumps) return [];
  const rows: [string, number][] = [
    ['unconditional intensity, in jumps a day', jumps.unconditionalIntensity],
    ['mean intensity', jumps.meanIntensity],
    ['mean variance due to jumps', jumps.meanVariance],
    ['mean share of the conditional variance', jumps.meanShare],
    ['share of the total variance', jumps.totalShare],
    ['mean conditional skewness', jumps.meanSkewness],
    ['mean conditional kurtosis', jumps.meanKurtosis],
  ];
  return [...alignColumns([['Jumps', 'value'], ...rows.map(([name, value]) => [name, formatDigits(value, 4)])]), ''];
}

function describe(result: SuccessfulFit): string[] {
  const { params, stderr, ljungBox, forecast } = result;
  const kinds = ERROR_KINDS.filter(([kind]) => stderr[kind]);
  const estimates = Object.entries(params).map(([name, value]) => [
    name,
    ...[value, ...kinds.map(([kind]) => stderr[kind]?.[name])].map((number) => formatDigits(number, 6)),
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
    ...alignColumns([['', 'estimate', ...kinds.map(([, heading]) => `s.e. ${heading}`)], ...estimates]),
    '',
    ...alignColumns([['Ljung-Box', 'lags', 'statistic', 'p-value'], ...tests]),
    '',
    ...describeJumps(result),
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
        ...unitsFlag,
        ...jumpLevelFlag,
        ...startUpFlag,
        ...pluginFlag,
        ...jsonFlag,
      })
      .example('$0 fit prices.csv --model ar1-tarch-p1q1', 'Estimates, standard errors and diagnostics'),
  async (given) => {
    const data = await readData(given, neededColumns({ models: [given.model], plugins: given.plugin }));
    const { series, rvUnits } = data;
    if (series.length > 1 && !neededColumns({ models: [given.model], plugins: given.plugin }).assets)
      throw new InputError(`fit takes one column, and --column names ${series.length}`);
    const result = await fit(series[0], {
      model: given.model,
      starts: given.starts,
      plugins: given.plugin,
      rvUnits,
      jumpLevel: given['jump-level'],
      startUp: given['start-up'] as FitOptions['startUp'],
    });
    printNotes(data, result.notes);
    if (given.json) printJson(result);
    else printLines(result.status === 'failed' ? [`${result.model} failed: ${result.reason}`] : describe(result));
    if (result.status === 'failed') process.exitCode = 1;
  },
);
