// The Model Confidence Set of Hansen, Lunde and Nason (2011), with the range statistic. It studentizes each pair
// by itself, so a series with enormous losses cannot blur the comparisons among the others.

import { normalDistribution } from '../statistics/distributions.js';
import { studentTails } from '../statistics/student.js';
import { magnitude, sum } from '../statistics/sums.js';
import { blockBootstrap, type BootstrapOptions } from './block-bootstrap.js';
import { capturedShare, dependenceSpan, equivalentDegreesOfFreedom, LOSS_RESOLUTION } from './dependence.js';

export interface ConfidenceSetOptions extends BootstrapOptions {
  /** The days that each loss covers, 1 unless given. It corrects for the overlap that the blocks cut through. */
  readonly horizon?: number;
}

interface LossSeries {
  /** The place among the losses given. */
  readonly position: number;
  readonly mean: number;
  /** The typical size of a loss, which bounds the rounding error of the mean. */
  readonly size: number;
  /** Each resample's mean less the sample's. */
  readonly errors: Float64Array;
  /** By the rival's position: one over the standard error of the difference in means, or zero for a tie. */
  readonly precisions: Float64Array;
}

/** A forecaster's worst comparison: the t ratio by which it trails `rival`. */
interface Defeat {
  readonly loser: LossSeries;
  readonly rival: LossSeries;
  readonly statistic: number;
}

export function defaultBlockLength(days: number, horizon: number): number {
  return dependenceSpan(days, horizon);
}

function precisionOfDifference(first: LossSeries, second: LossSeries): number {
  const size = Math.max(first.size, second.size);
  if (size === 0) return 0;
  const scale = 1 / size;
  const { errors } = first;
  const rivalErrors = second.errors;
  let squares = 0;
  for (let replication = 0; replication < errors.length; replication++) {
    const error = (errors[replication] - rivalErrors[replication]) * scale;
    squares += error * error;
  }
  const standardError = Math.sqrt(squares / errors.length);
  if (standardError > LOSS_RESOLUTION) return scale / standardError;
  // The two differ by a constant: by nothing, or by a gap that no sampling error explains.
  return Math.abs(first.mean - second.mean) * scale > LOSS_RESOLUTION ? scale / LOSS_RESOLUTION : 0;
}

function resampleLosses(losses: readonly Float64Array[], options: BootstrapOptions): LossSeries[] {
  const days = losses[0].length;
  const resampledMeans = blockBootstrap(days, options);
  const forecasters = losses.flatMap((series, position): LossSeries[] => {
    if (!Number.isFinite(magnitude(series))) return [];
    const mean = sum(series) / days;
    const errors = resampledMeans(series.map((loss) => loss - mean));
    const size = sum(series.map(Math.abs)) / days;
    return [{ position, mean, size, errors, precisions: new Float64Array(losses.length) }];
  });
  forecasters.forEach((forecaster, index) => {
    for (const rival of forecasters.slice(0, index)) {
      const precision = precisionOfDifference(forecaster, rival);
      forecaster.precisions[rival.position] = rival.precisions[forecaster.position] = precision;
    }
  });
  return forecasters;
}

function worstDefeat(loser: LossSeries, otherMaxima: ReadonlySet<LossSeries>): Defeat {
  let worst: Defeat = { loser, rival: loser, statistic: 0 };
  for (const rival of otherMaxima) {
    const statistic = (loser.mean - rival.mean) * loser.precisions[rival.position];
    if (statistic > worst.statistic) worst = { loser, rival, statistic };
  }
  return worst;
}

/** Removes the forecaster with the worst defeat until none is left. Each statistic is the range of those then in. */
function eliminate(forecasters: readonly LossSeries[]): Defeat[] {
  const remaining = new Set(forecasters);
  const eliminations: Defeat[] = [];
  let defeats = forecasters.map((forecaster) => worstDefeat(forecaster, remaining));
  while (defeats.length > 0) {
    const worst = defeats.reduce((most, defeat) => (defeat.statistic > most.statistic ? defeat : most));
    eliminations.push(worst);
    remaining.delete(worst.loser);
    defeats = defeats
      .filter((defeat) => defeat !== worst)
      .map((defeat) => (defeat.rival === worst.loser ? worstDefeat(defeat.loser, remaining) : defeat));
  }
  return eliminations;
}

/** Raises each resample's range to cover one more pair. */
function widenRanges(ranges: Float64Array, first: LossSeries, second: LossSeries): void {
  const precision = first.precisions[second.position];
  const { errors } = first;
  const rivalErrors = second.errors;
  for (let replication = 0; replication < ranges.length; replication++) {
    const ratio = Math.abs(errors[replication] - rivalErrors[replication]) * precision;
    if (ratio > ranges[replication]) ranges[replication] = ratio;
  }
}

/**
 * The bootstrap takes the standard errors as known, which with few blocks rejects far too often. So the observed
 * ratio, Student's t in a small sample, is first turned into the normal score with the same tail.
 */
function rangePValue(statistic: number, ranges: Float64Array, days: number, options: ConfidenceSetOptions): number {
  const { blockLength, horizon = 1 } = options;
  const unbiased = statistic * Math.sqrt((1 - blockLength / days) * capturedShare(blockLength, horizon));
  const pairPValue = studentTails(unbiased, equivalentDegreesOfFreedom(days, blockLength));
  const score = -normalDistribution.quantile(pairPValue / 2);
  const exceedances = ranges.reduce((count, range) => count + Number(range >= score), 0);
  // The largest of many ratios is never more surprising than the same ratio alone.
  return Math.max(pairPValue, exceedances / ranges.length);
}

/**
 * Each series' p-value: the set with confidence 1 − α holds those whose p-value is at least α. A sample no longer
 * than a block tells none apart. Otherwise a series with a loss that is not finite gets zero and affects no other.
 */
export function modelConfidenceSet(losses: readonly Float64Array[], options: ConfidenceSetOptions): number[] {
  if (losses.length < 2 || losses[0].length <= options.blockLength) return losses.map(() => 1);
  const eliminations = eliminate(resampleLosses(losses, options));

  // Going back from the last survivor, each set adds one forecaster, so every pair is visited once.
  const ranges = new Float64Array(options.replications);
  const stepPValues = new Float64Array(eliminations.length);
  for (let step = eliminations.length - 1; step >= 0; step--) {
    const { loser, statistic } = eliminations[step];
    for (const later of eliminations.slice(step + 1)) widenRanges(ranges, loser, later.loser);
    stepPValues[step] = rangePValue(statistic, ranges, losses[0].length, options);
  }

  const pValues = losses.map(() => 0);
  let largest = 0;
  eliminations.forEach(({ loser }, step) => {
    largest = Math.max(largest, stepPValues[step]);
    pValues[loser.position] = largest;
  });
  return pValues;
}
