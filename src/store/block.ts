// The results of one block, in columns. There is a row for each model at each origin, the models running fastest.
import type { BackendName } from '../backends/backend.js';
import type { FitStatus } from '../fit/status.js';

/** The estimates of a multivariate fit, which are too many to have a column each. */
export interface Listed {
  /** The row of the data, and the place among the run's models. */
  readonly origin: number;
  readonly model: number;
  readonly estimates: ReadonlyMap<string, number>;
}

/** A plugin's parameter may be named `warning`, but none has a space in its name. */
export const WARNING_COLUMN = 'fit warning';

/** In the numeric columns NaN marks an empty cell. It is stored, and shown to callers, as null. */
export interface Block {
  /** By model: `gpu` if a device had a part in any of its fits here. */
  readonly backends: BackendName[];
  /** The row of the data that is the block's first origin. */
  readonly firstOrigin: number;
  readonly origins: number;
  /** These describe the fit in force at the origin, which may have been made earlier. */
  readonly status: FitStatus[];
  readonly reason: (string | null)[];
  readonly warning: (string | null)[];
  readonly loglik: Float64Array;
  /** Parameters and details by name. */
  readonly parameters: ReadonlyMap<string, Float64Array>;
  readonly listed: Listed[];
  /** The forecast for the next day. */
  readonly mean: Float64Array;
  readonly variance: Float64Array;
}

export function emptyBlock(
  place: Pick<Block, 'firstOrigin' | 'origins'>,
  modelCount: number,
  parameterNames: Iterable<string>,
): Block {
  const rows = place.origins * modelCount;
  const column = (): Float64Array => new Float64Array(rows).fill(NaN);
  return {
    ...place,
    backends: new Array<BackendName>(modelCount).fill('cpu'),
    status: new Array<FitStatus>(rows).fill('failed'),
    reason: new Array<string | null>(rows).fill(null),
    warning: new Array<string | null>(rows).fill(null),
    loglik: column(),
    parameters: new Map([...parameterNames].map((name) => [name, column()])),
    listed: [],
    mean: column(),
    variance: column(),
  };
}
