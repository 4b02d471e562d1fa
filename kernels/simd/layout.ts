// Where a SIMD kernel and its host meet in memory. A vector holds one fit in each lane.
// From a vector's base address come its frame, and then its tape, which has one row a day.

export interface Layout {
  readonly vectorBytes: number;
  /** Their names. */
  readonly parameters: readonly string[];
  readonly statisticCount: number;
  /** How many values `project` leaves a day: the mean, the variance and any details. */
  readonly forecastCount: number;
  /** The first slots of the window's statistics, the expectations, the gradient and the score products. */
  readonly statistics: number;
  readonly expectations: number;
  readonly gradient: number;
  readonly products: number;
  readonly frameSlots: number;
  /** The entries in a row of the tape. */
  readonly rowEntries: number;
  /** Tape rows before the window's first day. */
  readonly history: number;
  /** The entry where `project` leaves the first of its values. */
  readonly projection: number;
}

export const slotAddress = (layout: Layout, slot: number): number => slot * layout.vectorBytes;

export const rowBytes = (layout: Layout): number => layout.rowEntries * layout.vectorBytes;

export const tapeAddress = (layout: Layout, entry: number, day: number): number =>
  slotAddress(layout, layout.frameSlots + entry) + (day + layout.history) * rowBytes(layout);
