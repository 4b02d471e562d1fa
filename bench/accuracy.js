// How often a default sweep misses the highest maximum that 50 more starts find, or loses to a model nested in it.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { readSeries, sweep } from '../dist/src/index.js';
import { parseId } from '../dist/src/models/returns/arch/ids.js';
import { contains } from '../dist/src/models/returns/arch/models.js';
import { formatTable } from './report.js';

const shared = (name) => fileURLToPath(new URL(`../../shared/data/${name}`, import.meta.url));
const CASES = [
  ['S&P 500, 1987-91', shared('sp500-returns.csv'), { to: '1991-06-30' }],
  ['S&P 500, 2005-09', shared('sp500-returns.csv'), { from: '2005-01-01' }],
  ['Coca-Cola, 1995-99', shared('dow22-returns.csv'), { columns: ['ko'], to: '1999-06-30' }],
  ['Home Depot, 1999-03', shared('dow22-returns.csv'), { columns: ['hd'], from: '1999-01-01' }],
  ['Bitcoin, 2020-23', shared('btcusdt-daily.csv'), {}],
  ['DEM/GBP', shared('dem2gbp.csv'), {}],
];
/** The thorough sweep refits this seldom. A prime, so that it meets every place in a block. */
const STRIDE = 19;
const MARGIN = 0.01;

const logliksOf = (run) =>
  new Map([...run.table('fits')].map(({ model, origin, loglik }) => [`${model} ${origin}`, loglik]));
const percent = (count, total) => `${((100 * count) / total).toFixed(2)}%`;

async function measure([label, file, options]) {
  console.error(`Sweeping ${label}`);
  const [series] = readSeries(file, options).series;
  const run = await sweep(series, { backend: 'cpu' });
  const usual = logliksOf(run);
  const thorough = logliksOf(await sweep(series, { backend: 'cpu', starts: 50, refitEvery: STRIDE }));
  const hits = [...thorough].filter(([key, best]) => best === null || (usual.get(key) ?? -Infinity) >= best - MARGIN);
  const { models } = run.settings;
  const nested = new Map(models.map((id) => [id, models.filter((other) => contains(parseId(id), parseId(other)))]));
  const losers = [...usual].filter(([key, loglik]) => {
    const [model, origin] = key.split(' ');
    return (
      loglik !== null &&
      nested.get(model).some((other) => (usual.get(`${other} ${origin}`) ?? -Infinity) > loglik + MARGIN)
    );
  });
  return [
    label,
    String(usual.size),
    String(run.summary().failed),
    percent(hits.length, thorough.size),
    percent(losers.length, usual.size),
  ];
}

const cases = process.argv.length > 2 ? process.argv.slice(2).map((file) => [file, file, {}]) : CASES;
const missing = cases.find(([, file]) => !existsSync(file));
if (missing) {
  console.error(`The data file ${missing[1]} is missing.\nUsage: node bench/accuracy.js [FILE...]`);
  process.exit(2);
}
const rows = [];
for (const entry of cases) rows.push(await measure(entry));
console.log(formatTable(['Series', 'Fits', 'Failed', 'Within 0.01', 'Lose to nested'], rows));
