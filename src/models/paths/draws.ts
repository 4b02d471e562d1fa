// The random numbers of a simulation. They depend on nothing but the seed, the path and the day ahead. So every model
// and origin meets the same ones, and a difference between two forecasts is never the luck of their draws.
import { ROW_LENGTH } from '../../../kernels/simd/elementwise.js';
import { normalDistribution } from '../../statistics/distributions.js';
import { seededDraws } from '../../statistics/random.js';
import { drawFrom } from '../../statistics/samples.js';
import { placeInTable, quantileTableOf } from './quantile-table.js';

/** Which row of draws. A day may need several, each from a stream of its own. */
export interface DrawKey {
  /** The paths are taken a row at a time. */
  readonly batch: number;
  readonly day: number;
  readonly stream: number;
}

/** The middles of so many equal parts of (0, 1) are all exact in single precision. */
const UNIFORM_VALUES = 2 ** 23;
/** About 64 MB. Any further rows are drawn again whenever they are needed. */
const MOST_KEPT_ROWS = 16_000;

export class Draws {
  private readonly kept = new Map<string, Float32Array>();

  constructor(readonly seed: number) {}

  uniforms(key: DrawKey): Float32Array {
    return this.remember('uniform', key, () => this.draw(key));
  }

  /** The same draws, as places in a table of quantiles. */
  places(key: DrawKey): Float32Array {
    return this.remember('place', key, () => this.draw(key).map(placeInTable));
  }

  normals(key: DrawKey): Float32Array {
    return this.remember('normal', key, () =>
      drawFrom(quantileTableOf(normalDistribution), this.draw(key).map(placeInTable)).slice(),
    );
  }

  /** What multiplies normal draws to give Student's t with unit variance. @param nu even */
  studentScales(key: DrawKey, nu: number): Float32Array {
    return this.remember(`student ${nu}`, key, () => {
      const draw = seededDraws(`scales ${this.seed} ${key.batch} ${key.day}`);
      return new Float32Array(ROW_LENGTH).map(() => {
        let chiSquare = 0;
        for (let pair = 0; pair < nu / 2; pair++) chiSquare -= 2 * Math.log(draw());
        return Math.sqrt((nu - 2) / chiSquare);
      });
    });
  }

  private draw({ batch, day, stream }: DrawKey): Float32Array {
    const draw = seededDraws(`paths ${this.seed} ${batch} ${day} ${stream}`);
    return new Float32Array(ROW_LENGTH).map(() => (Math.floor(draw() * UNIFORM_VALUES) + 0.5) / UNIFORM_VALUES);
  }

  private remember(form: string, { batch, day, stream }: DrawKey, make: () => Float32Array): Float32Array {
    const name = `${form} ${batch} ${day} ${stream}`;
    let row = this.kept.get(name);
    if (row) return row;
    row = make();
    if (this.kept.size < MOST_KEPT_ROWS) this.kept.set(name, row);
    return row;
  }
}
