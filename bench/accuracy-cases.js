// The models and real series on which bench/accuracy.js measures the search.
import { join } from 'node:path';
import { ROOT } from './volsweep.js';

const seriesIn =
  (file) =>
  (label, ...options) => ({ label, file: join(ROOT, '../shared/data', file), options });
const index = seriesIn('sp500-returns.csv');
const dow = (label, columns, ...options) => seriesIn('dow22-returns.csv')(label, '--column', columns, ...options);
const nikkei = seriesIn('nikkei-returns.csv');

const SHORT = [
  index('S&P 500, 1987-91', '--to', '1991-06-30'),
  index('S&P 500, 2004-09', '--from', '2004-01-01'),
  dow('Merck, 1998-2003', 'mrk', '--from', '1998-01-01'),
  nikkei('Nikkei, 1984-89', '--to', '1989-12-31'),
  seriesIn('btcusdt-daily.csv')('Bitcoin, 2020-23'),
  seriesIn('dem2gbp.csv')('DEM/GBP'),
];
const LONG = [
  index('S&P 500, 1992-2009', '--from', '1992-01-01'),
  nikkei('Nikkei, 1990-2000', '--from', '1990-01-01'),
  dow('Merck, 1995-2003', 'mrk'),
  dow('Boeing, 1995-2003', 'ba'),
  seriesIn('dem2gbp.csv')('DEM/GBP'),
];
const PORTFOLIOS = [
  dow('8 Dow stocks, 1995-2003', 'aa,ko,hd,ibm,ge,mrk,ba,dis'),
  dow('8 others, 1999-2003', 'intc,jnj,jpm,mcd,mmm,aig,cat,cvx', '--from', '1999-01-01'),
  seriesIn('industry30-returns.csv')(
    '6 industries, 1995-2000',
    '--column',
    'food,beer,smoke,games,books,hshld',
    '--to',
    '2000-12-31',
  ),
];

const FAT_TAILED = ['garch', 'gjr', 'egarch', 'aparch'].flatMap((family) =>
  ['t', 'skewt', 'ged'].map((errors) => `ar0-${family}-p1q1-${errors}`),
);
const highOrders = (family) => `ar0-${family}-p3q3,ar0-${family}-p5q5`;

/** The least percentages of fits within 0.01 and within 2. */
const LOW_ORDER = [99.8, 99];
const HARD = [95, 99];

export const CASES = [
  { name: 'arch85', options: ['--space', 'arch85'], series: SHORT, targets: LOW_ORDER },
  { name: 'fat-tailed', options: ['--model', FAT_TAILED.join()], series: SHORT, targets: LOW_ORDER },
  { name: 'egarch', options: ['--model', highOrders('egarch')], series: SHORT, targets: HARD },
  { name: 'aparch', options: ['--model', highOrders('aparch')], series: SHORT, targets: HARD },
  { name: 'arji-500', options: ['--model', 'arji'], series: SHORT, targets: HARD },
  { name: 'arji-1000', options: ['--model', 'arji', '--window', '1000'], series: LONG.slice(1), targets: HARD },
  { name: 'garji', options: ['--model', 'garji', '--window', '1677'], series: LONG, targets: HARD },
  { name: 'hrs', options: ['--model', 'hrs-p1q1'], series: PORTFOLIOS, targets: HARD },
  { name: 'adcc', options: ['--model', 'adcc-p1q1'], series: PORTFOLIOS, targets: HARD },
];
