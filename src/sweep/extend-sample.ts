// Adds new days to one of a run's samples, and warns of any that look wrong.
import { roleOf } from '../data/table/headers.js';
import { labelOf, type Day, type Series } from '../data/series.js';
import { checkSeries } from '../data/validate.js';
import { InputError } from '../errors.js';
import type { Sample } from '../models/design.js';
import type { Notice } from '../models/preparation.js';
import { checkSample, sampleFormOf } from '../models/prepare.js';
import type { RunStore } from '../store/store.js';
import { extend, typicalSize } from './extend.js';
import type { Execution } from './options.js';

export interface Change {
  readonly series: string;
  /** The days that have been added. */
  readonly added: readonly Day[];
  readonly revisedFrom: Day | null;
}

/** A longer silence than this between the stored days and the new ones suggests that some are missing. */
const USUAL_GAP_DAYS = 6;

/** A new return this many times a typical one suggests another ticker, a split, or other units. */
const SUSPECT_SIZE = 25;

/** A header such as `close` could be any series', but two tickers are two series. */
const mayBeSame = (left: string, right: string): boolean =>
  left.toLowerCase() === right.toLowerCase() || Boolean(roleOf(left)) || Boolean(roleOf(right));

export function extendSample(
  store: RunStore,
  index: number,
  inputs: readonly Series[],
  revise: boolean,
  { onNotice }: Execution,
): { sample: Sample; change: Change } {
  const { settings } = store;
  const [stored, sampleForm] = [store.readSeries(index), sampleFormOf(settings)];
  const alone = inputs.length === 1 && store.manifest.series.length === 1 && !sampleForm.joinsSeries;
  const extensions = sampleForm.seriesIn(stored, settings).map((part) => {
    if (inputs.filter(({ name }) => name === part.name).length > 1)
      throw new InputError(`the new data has two series named ${JSON.stringify(part.name)}`);
    const given = inputs.find(({ name }) => (alone ? mayBeSame(name, part.name) : name === part.name));
    if (!given) throw new InputError(`the new data has no series ${JSON.stringify(part.name)}`);
    checkSeries({ ...given, name: part.name }, { fragment: true });
    return extend(part, given, sampleForm.spareColumns(settings));
  });
  const [revised] = extensions
    .flatMap((extension) => extension.revised ?? [])
    .sort((left, right) => (left < right ? -1 : 1));
  if (revised !== undefined && !revise)
    throw new InputError(
      `the history of ${JSON.stringify(stored.name)} is revised, first at ${revised}: --revise refits from there`,
    );
  const parts = extensions.map(({ series }) => series);
  // They are held back, so that a refusal is the only message.
  const notices: Notice[] = [];
  const sample = sampleForm.renew(stored, parts, (notice) => void notices.push(notice));
  checkSeries(sample);
  if (sample.returns.length < settings.window)
    throw new InputError(`the revised ${JSON.stringify(stored.name)} is shorter than the window`);
  checkSample(sample, settings);

  notices.forEach((notice) => onNotice(notice));
  const last = labelOf(stored, stored.returns.length - 1);
  const added = Array.from(sample.returns, (_, row) => labelOf(sample, row)).filter((day) => day > last);
  if (sample.dates && Date.parse(String(added[0])) - Date.parse(String(last)) > USUAL_GAP_DAYS * 86_400_000) {
    onNotice({ level: 'warn', message: `${JSON.stringify(stored.name)} has no days between ${last} and ${added[0]}` });
  }
  for (const { name, returns } of added.length > 0 ? parts : []) {
    const first = returns.length - added.length;
    const limit = SUSPECT_SIZE * typicalSize(Array.from(returns).slice(0, first));
    const at = added.findIndex((_, row) => limit > 0 && Math.abs(returns[first + row]) > limit);
    if (at < 0) continue;
    onNotice({
      level: 'warn',
      message: `${JSON.stringify(name)} returns ${returns[first + at].toPrecision(4)} on ${added[at]}, over ${SUSPECT_SIZE} times its typical size. If that is wrong, update from the right history with --revise`,
    });
  }
  return { sample, change: { series: stored.name, added, revisedFrom: revised ?? null } };
}
