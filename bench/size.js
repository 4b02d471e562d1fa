// How often the tests of `rank` and `backtest` reject at a nominal 5%, on models fitted to seeded simulated series.
import { parseArgs } from 'node:util';
import { seededDraws, seedOf } from '../dist/src/statistics/random.js';
import { backtest, rank, simulate, sweep } from '../dist/src/index.js';
import { normalDistribution } from '../dist/src/statistics/distributions.js';
import { BenchError, runBench } from './measure.js';
import { formatTable } from './report.js';

const USAGE = 'Usage: node bench/size.js [DESIGN...] [--origins N] [--samples N] [--refit-every N] [--json]';
const NOMINAL = 0.05;
/** The default of `sweep`. */
const WINDOW = 500;
/** Long series cost more, so there are fewer of them. */
const LENGTHS = [
  { origins: 250, samples: 400 },
  { origins: 1000, samples: 200 },
  { origins: 3000, samples: 100 },
];
/** Estimates from 500 days move little in 20, and daily refits cost five times as much. */
const REFIT_EVERY = 20;
/** Enough to tell a p-value under 5% from one over it. */
const REPLICATIONS = 300;
/** The series in one sweep, which bounds the memory. */
const BATCH = 50;
/** Long enough for the variance to forget its start. */
const BURN_IN = 200;
/** The autocorrelation of a persistent column's logarithm, about that of the VIX. */
const PERSISTENCE = 0.98;
/** Fewer than usual, as every origin of every series needs them. Their error is small beside that of the estimates. */
const PATHS = 4000;
const GARCH = 'ar0-garch-p1q1';
const RISK_TESTS = [
  'kupiec',
  'independence',
  'conditional',
  'binomial',
  'z',
  'dynamicQuantile',
  'duration',
  'shortfall',
  'acerbiSzekely',
  'kolmogorovSmirnov',
  'kuiper',
];

/** GARCH returns whose variance also takes `effects[name]` times each of some independent lognormal columns of mean 1. */
function simulateWithColumns(label, days, { omega, beta, persistence, effects }) {
  const draw = seededDraws(label);
  const normal = () => normalDistribution.quantile(draw());
  const drivers = Object.entries(effects).map(([name, effect]) => ({ name, effect, log: normal(), values: [] }));
  const returns = [];
  let variance = 1;
  for (let day = 0; day < BURN_IN + days; day++) {
    returns.push(Math.sqrt(variance) * normal());
    variance = omega + 0.08 * returns[day] ** 2 + beta * variance;
    for (const driver of drivers) {
      driver.log = persistence * driver.log + Math.sqrt(1 - persistence ** 2) * normal();
      driver.values.push(Math.exp(driver.log - 0.5));
      variance += driver.effect * driver.values[day];
    }
  }
  const columns = Object.fromEntries(drivers.map(({ name, values }) => [name, values.slice(BURN_IN)]));
  return { returns: returns.slice(BURN_IN), columns };
}

const rankings = (run, options) =>
  rank(run, { strategies: ['none'], replications: REPLICATIONS, ...options }).series.map(({ ranking }) => ranking);

/** In each ranking, the smallest p-value of any row. Without one, it is not a number. */
const smallest = (tables, pValueOf) =>
  tables.map((rows) => {
    const pValues = rows.map(pValueOf).filter((pValue) => pValue !== undefined);
    return pValues.length > 0 ? Math.min(...pValues) : NaN;
  });

const dieboldMarianoOf = (row) => row.dieboldMariano?.pValue;

const COMPARISONS = [
  ['qlike', 1],
  ['se-var', 1],
  ['ae-var', 1],
  ['le-var', 1],
  ['qlike', 20],
  ['le-var', 20],
];

function testPair(run, [benchmark]) {
  const pValues = {};
  for (const [criterion, horizon] of COMPARISONS) {
    const tables = rankings(run, { criterion, horizon, benchmark });
    pValues[`dieboldMariano ${criterion} h=${horizon}`] = smallest(tables, dieboldMarianoOf);
    pValues[`confidenceSet ${criterion} h=${horizon}`] = smallest(tables, (row) => row.mcsPValue);
    if (criterion === 'qlike' && horizon === 1) pValues.gammaRatio = smallest(tables, (row) => row.gammaRatio?.pValue);
  }
  const { series } = backtest(run, { strategies: ['none'], levels: [0.01], benchmark });
  const tables = series.map(({ results }) => results);
  return { ...pValues, 'firmLossTest 1%': smallest(tables, (row) => row.firmLossTest?.pValue) };
}

/** With two models the leader is as good a benchmark as a named one, since the test is two-sided. With more it is not. */
function testSeveral(run, models) {
  const pValues = {};
  for (const [criterion, horizon] of COMPARISONS.filter(([loss]) => loss === 'qlike' || loss === 'le-var')) {
    const tables = rankings(run, { criterion, horizon });
    const label = `${criterion} h=${horizon}`;
    pValues[`each row against the leader ${label}`] = tables.flatMap((rows) =>
      rows.slice(1).map((row) => dieboldMarianoOf(row) ?? NaN),
    );
    pValues[`any of ${models.length - 1} against the leader ${label}`] = smallest(tables, dieboldMarianoOf);
    pValues[`confidenceSet ${label}`] = smallest(tables, (row) => row.mcsPValue);
  }
  return pValues;
}

function testRisk(run, horizon) {
  const { levels, series } = backtest(run, { strategies: ['none'], horizon, ...(horizon > 1 && { paths: PATHS }) });
  const pValues = {};
  for (const level of levels) {
    const tables = series.map(({ results }) => results.filter((row) => row.level === level));
    for (const name of RISK_TESTS) pValues[`${name} ${100 * level}%`] = smallest(tables, (row) => row[name]?.pValue);
    pValues[`fails the backtest ${100 * level}%`] = tables.map(([{ passes }]) => Number(passes));
  }
  return pValues;
}

/** One model for each column. Columns with equal effects are exchangeable, so their models are equally good. */
const otherMaxima = (test, distribution) => ({
  models: Object.keys(distribution.effects).map((name) => `${GARCH}+${name}`),
  generate: (label, days) => simulateWithColumns(label, days, distribution),
  test,
});

/** The effects sum to 0.2, which makes the mean variance 1. */
const driven = (effects) => ({ omega: 0.02, beta: 0.7, persistence: PERSISTENCE, effects });

const plain = (model, horizon = 1, fitted = GARCH) => ({
  models: [fitted],
  generate: (label, days) => ({ returns: simulate({ model, days, seed: seedOf(label) >>> 1 }).returns }),
  test: (run) => testRisk(run, horizon),
});

/** In `unequal` and `fat-tails` the null is false, so they measure power. */
const DESIGNS = {
  noise: otherMaxima(testPair, { omega: 0.04, beta: 0.88, persistence: 0, effects: { a: 0, b: 0 } }),
  persistent: otherMaxima(testPair, driven({ a: 0.1, b: 0.1 })),
  unequal: otherMaxima(testPair, driven({ a: 0.2, b: 0 })),
  five: otherMaxima(testSeveral, driven({ a: 0.04, b: 0.04, c: 0.04, d: 0.04, e: 0.04 })),
  correct: plain(GARCH),
  'fat-tails': plain(`${GARCH}-t`),
  'ten-days': plain(`${GARCH}-t`, 10, `${GARCH}-t`),
};

/** By test, the percentage of its p-values that are under the nominal level. */
async function rejectionRates(design, { origins, samples }, refitEvery) {
  console.error(`${design}: ${samples} series of ${origins} origins`);
  const { models, generate, test } = DESIGNS[design];
  const pValues = {};
  for (let first = 0; first < samples; first += BATCH) {
    const series = Array.from({ length: Math.min(BATCH, samples - first) }, (_, at) => {
      const name = `${design} ${origins} ${first + at}`;
      return { name, ...generate(name, WINDOW + origins) };
    });
    const run = await sweep(series, { models, refitEvery, backend: 'cpu', threads: 1 });
    for (const [name, values] of Object.entries(test(run, models))) (pValues[name] ??= []).push(...values);
  }
  return Object.fromEntries(
    Object.entries(pValues).map(([name, values]) => {
      const defined = values.filter((pValue) => !Number.isNaN(pValue));
      if (defined.length < values.length) console.error(`  ${name}: ${values.length - defined.length} have no p-value`);
      return [name, (100 * defined.filter((pValue) => pValue < NOMINAL).length) / defined.length];
    }),
  );
}

function readArguments() {
  const number = { type: 'string' };
  const options = { origins: number, samples: number, 'refit-every': number, json: { type: 'boolean' } };
  const { values, positionals } = parseArgs({ options, strict: false });
  const stranger =
    Object.keys(values).find((name) => !Object.hasOwn(options, name)) ??
    positionals.find((name) => !Object.hasOwn(DESIGNS, name));
  if (stranger !== undefined)
    throw new BenchError(`${stranger} is unknown. The designs are ${Object.keys(DESIGNS).join(', ')}.\n${USAGE}`);
  const count = (name) => {
    if (values[name] === undefined) return undefined;
    if (!/^[1-9]\d*$/.test(values[name])) throw new BenchError(`--${name} takes a positive whole number.\n${USAGE}`);
    return Number(values[name]);
  };
  const origins = count('origins');
  const lengths = origins === undefined ? LENGTHS : [{ origins, samples: LENGTHS[1].samples }];
  return {
    designs: positionals.length > 0 ? positionals : Object.keys(DESIGNS),
    lengths: lengths.map((length) => ({ ...length, samples: count('samples') ?? length.samples })),
    refitEvery: count('refit-every') ?? REFIT_EVERY,
    json: values.json,
  };
}

async function main() {
  const { designs, lengths, refitEvery, json } = readArguments();
  const results = {};
  for (const design of designs) {
    results[design] = [];
    for (const length of lengths) results[design].push(await rejectionRates(design, length, refitEvery));
  }
  if (json) return console.log(JSON.stringify(results));
  console.log(`Rejections at a nominal ${100 * NOMINAL}%, in percent. Window ${WINDOW}, refit interval ${refitEvery}.`);
  const header = lengths.map(({ origins, samples }) => `${origins} origins, ${samples} series`);
  for (const [design, columns] of Object.entries(results)) {
    const rows = Object.keys(columns[0]).map((name) => [name, ...columns.map((rates) => rates[name].toFixed(0))]);
    console.log(`\n${formatTable([design, ...header], rows)}`);
  }
}

await runBench(main);
