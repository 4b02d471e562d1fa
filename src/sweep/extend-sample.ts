// Adds new days to one of a run's samples, and warns of any that look wrong.
import { labelOf, type Day, type Series } from '../data/series.js';
import { checkSeries } from '../data/validate.js';
import { InputError } from '../errors.js';
import type { Sample } from '../models/design.js';
import type { Notice } from '../models/preparation.js';
import { checkSample, sampleFormOf } from '../models/prepare.js';
import type { Pending } from '../store/published.js';
import type { RunStore } from '../store/store.js';
import { extend, extendAndTruncate, typicalSize } from './extend.js';
import { describeMismatch, findDoubt, mayBeSame } from './identity.js';

export interface Change {
  readonly series: string;
  /** The days that have been added. */
  readonly added: readonly Day[];
  readonly revisedFrom: Day | null;
  /** If the whole series is new to the run. None of its days then counts as added. */
  readonly isNew?: true;
}

export interface ExtensionRequest {
  readonly revise: boolean;
  readonly truncate: boolean;
  /** Whether a series of another name is to be a new one. */
  readonly add: boolean;
  /** The name of the file that the data comes from, if it is known. */
  readonly file: string | undefined;
  readonly onNotice: (notice: Notice) => void;
}

/** A longer silence than this between the stored days and the new ones suggests that some are missing. */
const USUAL_GAP_DAYS = 6;

/** A new return this many times a typical one suggests another ticker, a split, or other units. */
const SUSPECT_SIZE = 25;

export function extendSample(
  store: RunStore,
  index: number,
  inputs: readonly Series[],
  { revise, truncate, add, file, onNotice }: ExtensionRequest,
): { sample: Sample; change: Change; pending: Pending } {
  const { settings } = store;
  const [stored, sampleForm] = [store.readSeries(index), sampleFormOf(settings)];
  const files = { swept: store.manifest.source?.file, given: file };
  // They are held back, so that a refusal is the only message.
  const notices: Notice[] = [];
  const alone = !add && inputs.length === 1 && store.manifest.series.length === 1 && !sampleForm.joinsSeries;
  const extensions = sampleForm.seriesIn(stored, settings).map((part) => {
    if (inputs.filter(({ name }) => name === part.name).length > 1)
      throw new InputError(`the new data has two series named ${JSON.stringify(part.name)}`);
    const given = inputs.find(({ name }) => (alone ? mayBeSame(name, part.name) : name === part.name));
    if (!given) throw new InputError(`the new data has no series ${JSON.stringify(part.name)}`);
    checkSeries({ ...given, name: part.name }, { fragment: true });
    const extension = (truncate ? extendAndTruncate : extend)(part, given, sampleForm.spareColumns(settings));
    const doubt = findDoubt(part, given, extension, files);
    if (doubt) notices.push({ level: 'warn', message: doubt });
    return extension;
  });
  const [revised] = extensions
    .flatMap((extension) => extension.revised ?? [])
    .sort((left, right) => (left < right ? -1 : 1));
  const [mismatch] = extensions.flatMap((extension) => describeMismatch(extension) ?? []);
  const revision = `the history of ${JSON.stringify(stored.name)} is revised, first at ${revised}`;
  if (revised !== undefined && !revise)
    throw new InputError(
      `${revision}${mismatch ? `. ${mismatch}. If it is the right one,` : ':'} --revise refits from there`,
    );
  if (mismatch) notices.push({ level: 'warn', message: `${revision}. ${mismatch}` });
  const parts = extensions.map(({ series }) => series);
  const sample = sampleForm.renew(stored, parts, (notice) => void notices.push(notice));
  // Its dates and other columns come from those that have been checked.
  checkSeries({ name: sample.name, returns: sample.returns });
  if (sample.returns.length < settings.window)
    throw new InputError(`the revised ${JSON.stringify(stored.name)} is shorter than the window`);
  checkSample(sample, settings);

  notices.forEach((notice) => onNotice(notice));
  let lastRow = stored.returns.length - 1;
  while (labelOf(stored, lastRow) > labelOf(sample, sample.returns.length - 1)) lastRow--;
  const last = labelOf(stored, lastRow);
  const added: Day[] = [];
  for (let row = sample.returns.length - 1; row >= 0 && labelOf(sample, row) > last; row--)
    added.push(labelOf(sample, row));
  added.reverse();
  if (sample.dates && Date.parse(String(added[0])) - Date.parse(String(last)) > USUAL_GAP_DAYS * 86_400_000) {
    onNotice({
      level: 'warn',
      message: `${JSON.stringify(stored.name)} has no days between ${last} and ${added[0]}. If that date is wrong, update from the right history with --revise --truncate`,
    });
  }
  for (const { name, returns } of added.length > 0 ? parts : []) {
    const first = returns.length - added.length;
    const limit = SUSPECT_SIZE * typicalSize(returns, first);
    const at = added.findIndex((_, row) => limit > 0 && Math.abs(returns[first + row]) > limit);
    if (at < 0) continue;
    onNotice({
      level: 'warn',
      message: `${JSON.stringify(name)} returns ${returns[first + at].toPrecision(4)} on ${added[at]}, over ${SUSPECT_SIZE} times its typical size. If that is wrong, update from the right history with --revise`,
    });
  }
  const pending = { lastDay: last, revisedDays: extensions.flatMap(({ changed }) => changed) };
  return { sample, pending, change: { series: stored.name, added, revisedFrom: revised ?? null } };
}
