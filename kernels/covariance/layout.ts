// Where the covariance programs and their host meet in memory. Every place counts from the programs' arguments.
//
// The recurrence waits on the day before, so it has a row's cells in the lanes. A factorization waits on the cell before,
// so it has days in a row there. Neither adds across lanes, and so no result depends on how many there are.
import { ARGUMENT_BYTES } from '../simd/frame.js';

export const DOUBLE_BYTES = 8;

/** The most days in one call. Fewer would spend the time on copying. */
export const STRETCH = 256;

/** From one asset's days in an input to the next one's. The gap keeps them from sharing sets of the cache. */
export const SERIES_BYTES = STRETCH * DOUBLE_BYTES + 64;

/** Room for the registers that native code spills. */
export const SPILL_BYTES = 8192;

export enum CovarianceArgument {
  /** The bytes of a series that are to be run: a whole number of vectors. */
  dayBytes,
  /** How many inputs are measured, and the same made even. */
  measured,
  evenMeasured,
}

/** Numbers that the host sets. */
export enum Weight {
  keep,
  firstShock,
  secondShock,
  /** A pivot below this share of its diagonal is rounding error. */
  singular,
  count,
}

/** The vectors that are kept for a lanes' worth of cells in a row. */
export enum Field {
  /** On the next day. */
  value,
  intercept,
  /** In a likelihood: Q̄ and N̄, the next day's derivatives by a, b and g, and those of the log-likelihood so far. */
  mean,
  lossMean,
  byA,
  byB,
  byG,
  totalByA,
  totalByB,
  totalByG,
  count,
}

/** Outside a likelihood, these fields hold the value on each day of the last vector. There are at most eight. */
export const FIRST_DAY_FIELD: number = Field.mean;

export class CovarianceLayout {
  readonly lanes: number;
  /** The assets, made up to whole vectors, and to whole pairs. An odd one is paired with an independent asset. */
  readonly padded: number;
  readonly even: number;
  /** A matrix has a vector of days in each cell. */
  readonly rowBytes: number;
  readonly recordBytes: number;

  readonly weights: number;
  /** For each shock and each day of a vector, the assets' values. */
  readonly shocks: number;
  /** For each row, in 32 bits of every 64: the bytes of `shocks` that its vectors of cells cover. */
  readonly rowLengths: number;
  readonly records: number;
  /** These have a vector for each asset. */
  readonly diagonal: number;
  readonly roots: number;
  readonly work: number;
  /** One vector, of the last factor. */
  readonly logDeterminant: number;
  /** A series that is negative on the days that count. */
  readonly counted: number;
  /** Each is factorized in place. */
  readonly matrix: number;
  readonly inverse: number;
  readonly gradient: number;
  /** The two shocks, asset by asset. */
  readonly inputs: number;
  /** A series of log densities, or of log determinants. */
  readonly results: number;
  /** For each measured input: a row that is whitened, a series of quadratic forms, and the assets' series. */
  readonly measured: number;
  readonly measuredBytes: number;

  constructor(
    readonly assets: number,
    readonly vectorBytes: number,
  ) {
    const lanes = (this.lanes = vectorBytes / DOUBLE_BYTES);
    this.padded = lanes * Math.ceil(assets / lanes);
    this.even = assets + (assets % 2);
    // One more vector keeps a column from falling into a few sets of the cache.
    this.rowBytes = (this.padded + 1) * vectorBytes;
    this.recordBytes = Field.count * vectorBytes;
    let end = ARGUMENT_BYTES + SPILL_BYTES;
    const reserve = (bytes: number): number =>
      (end += vectorBytes * Math.ceil(bytes / vectorBytes)) - vectorBytes * Math.ceil(bytes / vectorBytes);
    this.weights = reserve(Weight.count * DOUBLE_BYTES);
    this.shocks = reserve(2 * this.padded * vectorBytes);
    this.rowLengths = reserve(assets * DOUBLE_BYTES);
    this.records = reserve(this.firstRecordOf(assets) * this.recordBytes);
    [this.diagonal, this.roots, this.work] = [0, 1, 2].map(() => reserve(this.rowBytes));
    this.logDeterminant = reserve(vectorBytes);
    this.counted = reserve(SERIES_BYTES);
    [this.matrix, this.inverse, this.gradient] = [0, 1, 2].map(() => reserve(this.even * this.rowBytes));
    this.inputs = reserve(2 * this.padded * SERIES_BYTES);
    this.results = reserve(SERIES_BYTES);
    this.measured = end;
    this.measuredBytes = this.rowBytes + (1 + assets) * SERIES_BYTES;
  }

  /** The vectors that a row's cells take, up to its diagonal. */
  vectorsIn(row: number): number {
    return 1 + Math.floor(row / this.lanes);
  }

  firstRecordOf(row: number): number {
    let records = 0;
    for (let earlier = 0; earlier < row; earlier++) records += this.vectorsIn(earlier);
    return records;
  }

  inputOf(shock: number): number {
    return this.inputs + shock * this.padded * SERIES_BYTES;
  }

  /** From the start of `shocks`. */
  shockOffset(shock: number, day: number): number {
    return (shock * this.lanes + day) * this.padded * DOUBLE_BYTES;
  }
}
