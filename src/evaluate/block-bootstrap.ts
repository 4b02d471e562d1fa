import { uniformInt } from 'pure-rand/distribution/uniformInt';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

export interface BootstrapOptions {
  readonly replications: number;
  readonly blockLength: number;
  readonly seed: number;
}

/**
 * Draws circular block resamples of `days` days. The function returned gives a series' mean in each of them,
 * so every series is resampled on the same days. The last block is cut short to fit.
 */
export function blockBootstrap(
  days: number,
  { replications, blockLength, seed }: BootstrapOptions,
): (values: Float64Array) => Float64Array {
  const blocks = Math.ceil(days / blockLength);
  const lastLength = days - (blocks - 1) * blockLength;
  const generator = xoroshiro128plus(seed);
  // The generator's first numbers resemble its seed.
  generator.jump();
  const starts = new Int32Array(replications * blocks).map(() => uniformInt(generator, 0, days - 1));

  return (values) => {
    const cumulative = new Float64Array(days + blockLength);
    for (let day = 1; day < cumulative.length; day++) cumulative[day] = cumulative[day - 1] + values[(day - 1) % days];
    const blockSums = new Float64Array(days);
    for (let day = 0; day < days; day++) blockSums[day] = cumulative[day + blockLength] - cumulative[day];
    const means = new Float64Array(replications);
    for (let replication = 0; replication < replications; replication++) {
      const last = (replication + 1) * blocks - 1;
      let total = cumulative[starts[last] + lastLength] - cumulative[starts[last]];
      for (let block = replication * blocks; block < last; block++) total += blockSums[starts[block]];
      means[replication] = total / days;
    }
    return means;
  };
}
