// The run's settings, and the commands that make it again.
import { describePlugin } from '../../models/plugins.js';
import { listModels } from '../../models/spaces/choice.js';
import type { Run } from '../../results/run.js';
import type { Settings } from '../../store/plan.js';
import { VERSION } from '../../version.js';
import type { Findings } from '../findings.js';
import { count, counted, someOf } from '../format.js';
import { definitions, markup, note, section, type Markup } from '../markup.js';
import type { ReportOptions } from '../options.js';

type Flags = Readonly<Record<string, string | number | boolean | undefined>>;

const forShell = (word: string): string => (/^[\w+,.:/-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

const writeFlags = (flags: Flags): string =>
  Object.entries(flags)
    .map(([name, value]) => (!value ? '' : value === true ? ` --${name}` : ` --${name} ${forShell(String(value))}`))
    .join('');

/** A grid is not stored, so its models are listed. */
function modelFlags({ space, models, regressors }: Settings): Flags {
  if (space === 'custom') return { model: models.join() };
  const wide = regressors?.length ? regressors : undefined;
  const whole = listModels(space, wide).length === models.length;
  return { space, regressors: wide?.join(), model: !whole && models.join() };
}

function commands(
  { settings, series, source }: Run,
  assets: readonly string[] | undefined,
  swept: readonly string[],
  lastDay: string | number,
  { models, strategies, levels, dist, weights, realized, tail, horizon, paths, seed, position, units }: ReportOptions,
): string {
  const { window, expanding, refitEvery, starts, startUp, jumpLevel } = settings;
  const sweep = writeFlags({
    ...modelFlags(settings),
    // An update moves the last day on.
    ...(source
      ? { ...source.flags, to: source.flags.to && lastDay }
      : { column: (assets ?? (swept.length > 1 ? swept : undefined))?.join() }),
    window,
    expanding,
    'refit-every': refitEvery > 1 && refitEvery,
    starts,
    'start-up': startUp,
    'jump-level': jumpLevel,
  });
  const report = writeFlags({
    series: series.length < swept.length && series.join(),
    model: models?.join(),
    strategy: strategies && (strategies.join() || 'none'),
    level: levels?.join(),
    dist,
    weights: typeof weights === 'object' ? 'WEIGHTS' : weights,
    realized,
    tail,
    horizon,
    paths,
    seed: seed?.toString(),
    position,
    units,
  });
  const plugins = (settings.plugins ?? []).map(({ name }) => writeFlags({ plugin: name })).join('');
  return `volsweep sweep ${forShell(source?.file ?? 'FILE')} --out RUN${plugins}${sweep}\nvolsweep report RUN${plugins}${report}`;
}

/** @param swept the names of all the run's series, selected or not */
export function settings(
  run: Run,
  { summary, portfolio }: Findings,
  options: ReportOptions,
  swept: readonly string[],
): Markup {
  const { space, models, window, expanding, refitEvery, starts } = run.settings;
  const [{ origins, firstOrigin, lastOrigin }] = summary.series;
  const lastDay = summary.series.reduce((last, one) => (one.lastOrigin > last ? one.lastOrigin : last), lastOrigin);
  const weights = typeof options.weights === 'object' ? 'given' : (options.weights ?? 'equal');
  const entries = {
    Space: `${space}, ${counted(models.length, 'model')}`,
    Series: someOf(run.series, 30),
    Assets: portfolio && someOf(portfolio.assets, 30),
    Portfolio: portfolio && `${weights} weights, ${options.dist ?? 'normal'} distribution`,
    Tail: options.tail,
    Position:
      options.position === undefined
        ? undefined
        : `${count(Math.abs(options.position))}, ${options.position < 0 ? 'short' : 'long'}`,
    Window: `${counted(window, 'day')}, ${expanding ? 'expanding' : 'rolling'}`,
    Refits: refitEvery === 1 ? 'every day' : `every ${refitEvery} days`,
    Plugins: run.settings.plugins?.map(describePlugin).join(', '),
    'Extra starts': count(starts),
    'Start-up': run.settings.startUp,
    Origins: run.series.length === 1 && `${count(origins)}, ${firstOrigin} to ${lastOrigin}`,
    Fits: `${count(summary.fits)}, of which ${count(summary.failed)} failed`,
    'Report by': `volsweep ${VERSION}`,
  };
  return section(
    'Settings',
    markup`${definitions(entries)}<h3>To reproduce this</h3><pre>${commands(run, portfolio?.assets, swept, lastDay, options)}</pre>`,
    !run.source && note('FILE is the data, which this run was given as arrays.'),
  );
}
