// The options of an update.
import type { Skipped } from '../data/series.js';
import { InputError } from '../errors.js';
import type { DesignOptions } from '../models/preparation.js';
import { checkOptionNames, nonEmptyList, oneOf } from '../options.js';
import { OPEN_OPTIONS, type OpenOptions } from '../results/run.js';
import { EXECUTION_OPTIONS, type ExecutionOptions } from './options.js';
import { REMEMBERED_OPTIONS, type RememberedOptions } from './remember.js';
import type { AlarmCause, Update } from './update-result.js';

export interface UpdateOptions
  extends ExecutionOptions, OpenOptions, RememberedOptions, Pick<DesignOptions, 'rvUnits'> {
  /** Take revised history, and refit from its first day. Without this it is refused. */
  readonly revise?: boolean;
  /** With `revise`: also drop the stored days after the data's last. */
  readonly truncate?: boolean;
  /** Also take the series that the run does not have yet, and fit their whole history. */
  readonly add?: boolean;
  /** Series that have ended. They keep their results, and no update misses them until they have new days again. */
  readonly retire?: readonly string[];
  /** Check every stored block against its checksum, and not only those that have changed since the last update. */
  readonly verify?: boolean;
  /** The name of the file that the data was read from. It helps to tell a wrong file. */
  readonly file?: string;
  /** Series that could not be read, with the reasons to give for them. */
  readonly skipped?: readonly Skipped[];
  /** What is to be listed in `alarms`. */
  readonly failOn?: readonly AlarmCause[];
  /** Is given the result before it is recorded as published. */
  readonly onResult?: (result: Update) => void | Promise<void>;
}

const OWN_OPTIONS = [
  'revise',
  'truncate',
  'add',
  'retire',
  'verify',
  'failOn',
  'file',
  'skipped',
  'rvUnits',
  'onResult',
];

export function checkUpdateOptions(options: UpdateOptions): void {
  checkOptionNames(options, [
    ...new Set([...OWN_OPTIONS, ...OPEN_OPTIONS, ...REMEMBERED_OPTIONS, ...EXECUTION_OPTIONS]),
  ]);
  const { revise, truncate, add, rvUnits, retire, file = '', skipped = [], onResult } = options;
  for (const name of ['revise', 'truncate', 'add', 'verify'] as const)
    oneOf(name, options[name] ?? false, [true, false]);
  if (truncate && !revise) throw new InputError('--truncate drops stored days, which is a revision: give --revise too');
  if (rvUnits !== undefined && !add)
    throw new InputError("the units of rv are for series that are added, as those of the run's own are known");
  if (retire !== undefined) nonEmptyList('retire', retire);
  if (typeof file !== 'string') throw new InputError('file must be a name');
  if (!Array.isArray(skipped) || skipped.some((entry) => typeof entry?.name !== 'string'))
    throw new InputError('skipped must be a list of names and reasons');
  if (onResult !== undefined && typeof onResult !== 'function') throw new InputError('onResult must be a function');
}
