// Which days are origins and refits, and how they are cut into blocks. All of it is counted from the first origin,
// so days added to or cut from the end change no earlier block.

import { InputError } from '../errors.js';
import { blockingOf, traitsIn } from '../models/catalog.js';
import type { Design, Refit } from '../models/design.js';

/** Everything that decides a run's numbers, apart from the data. */
export interface Settings extends Design {
  /** The space that the models come from. */
  readonly space: string;
  readonly window: number;
  readonly expanding: boolean;
  readonly refitEvery: number;
  /** If the numbers are stored rounded, in a fifth of the space. */
  readonly compact?: true;
}

/** For historical simulation to have the 1% VaR that every sweep prints. */
const LEAST_HISTORICAL_DAYS = 99;

export function checkWindow(settings: Settings): void {
  traitsIn(settings).forEach(({ droppedDays, ownTail }, at) => {
    if (ownTail && settings.window < LEAST_HISTORICAL_DAYS)
      throw new InputError(`${settings.models[at]} needs a window of at least ${LEAST_HISTORICAL_DAYS} days`);
    if (droppedDays >= settings.window)
      throw new InputError(`${settings.models[at]} needs a window of over ${droppedDays} days`);
  });
}

export const refitsPerBlock = (design: Design): number => blockingOf(design).refitsPerBlock;

export const originsPerBlock = (settings: Settings): number => refitsPerBlock(settings) * settings.refitEvery;

export const countOrigins = ({ window }: Settings, rows: number): number => rows - window + 1;

export const countRefits = (settings: Settings, rows: number): number =>
  Math.ceil(countOrigins(settings, rows) / settings.refitEvery);

export const countBlocks = (settings: Settings, rows: number): number =>
  Math.ceil(countRefits(settings, rows) / refitsPerBlock(settings));

export function planRefit({ window, expanding, refitEvery }: Settings, rows: number, number: number): Refit {
  const origin = window - 1 + number * refitEvery;
  const start = expanding ? 0 : origin - window + 1;
  return {
    number,
    start,
    length: origin - start + 1,
    origin,
    origins: Math.min(refitEvery, rows - origin),
    newDays: refitEvery,
  };
}

export function planBlock(settings: Settings, rows: number, block: number): Refit[] {
  const first = block * refitsPerBlock(settings);
  const length = Math.min(refitsPerBlock(settings), countRefits(settings, rows) - first);
  return Array.from({ length }, (_, offset) => planRefit(settings, rows, first + offset));
}
