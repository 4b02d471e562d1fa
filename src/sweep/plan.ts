// Which days are origins and refits, and how they are cut into blocks. All of it is counted from the first origin,
// so days added to or cut from the end change no earlier block.

/** Everything that decides a run's numbers, apart from the data. */
export interface Settings {
  /** The space that the models come from. */
  readonly space: string;
  readonly models: readonly string[];
  readonly window: number;
  readonly expanding: boolean;
  readonly refitEvery: number;
  readonly starts: number;
}

export const REFITS_PER_BLOCK = 32;

export interface PlannedRefit {
  /** Its place among the run's refits. */
  readonly number: number;
  /** The row of the window's first day, and the number of days in it. */
  readonly start: number;
  readonly length: number;
  /** The row of the window's last day, and how many origins from there on use this fit. */
  readonly origin: number;
  readonly origins: number;
}

export const countOrigins = ({ window }: Settings, rows: number): number => rows - window + 1;

export const countRefits = (settings: Settings, rows: number): number =>
  Math.ceil(countOrigins(settings, rows) / settings.refitEvery);

export const countBlocks = (settings: Settings, rows: number): number =>
  Math.ceil(countRefits(settings, rows) / REFITS_PER_BLOCK);

export function planRefit({ window, expanding, refitEvery }: Settings, rows: number, number: number): PlannedRefit {
  const origin = window - 1 + number * refitEvery;
  const start = expanding ? 0 : origin - window + 1;
  return { number, start, length: origin - start + 1, origin, origins: Math.min(refitEvery, rows - origin) };
}

export function planBlock(settings: Settings, rows: number, block: number): PlannedRefit[] {
  const first = block * REFITS_PER_BLOCK;
  const length = Math.min(REFITS_PER_BLOCK, countRefits(settings, rows) - first);
  return Array.from({ length }, (_, offset) => planRefit(settings, rows, first + offset));
}
