// Sweeps models of the returns. Likelihoods and forecasts are computed in double precision, whatever did the searching.
import type { Dataset, Window } from '../../backends/backend.js';
import type { Projection } from '../../backends/simd.js';
import type { Candidate } from '../../fit/candidate.js';
import {
  describeWindow,
  factorsToDataUnits,
  loglikInDataUnits,
  peaksOf,
  scaleOf,
  toReported,
} from '../../fit/scaling.js';
import type { SearchResult } from '../../fit/status.js';
import { joinWarnings } from '../../fit/warnings.js';
import { zeros } from '../../statistics/linear-algebra.js';
import { Engine, latestDataset } from '../engine.js';
import type { Design, Refit, Sample } from '../design.js';
import type { Estimator, Runtime, DayResult, Recorder } from '../kind.js';
import { findDayFault } from './forecast-faults.js';
import { returnsCandidates, returnsDataset } from './models.js';
import { DegeneracyScreen } from './screen.js';
import { warningsOf } from './warnings.js';

interface ReturnsRefit {
  readonly number: number;
  readonly newDays: number;
  readonly refit: Refit;
  readonly window: Window;
  readonly peaks: readonly number[];
  readonly toDataUnits: readonly number[];
}

interface SolvedRefit extends Projection {
  readonly open: ReturnsRefit;
  readonly status: DayResult['status'];
  readonly warning: string | undefined;
}

export class ReturnsEstimator implements Estimator {
  private readonly candidates: readonly Candidate[];
  private readonly places: readonly number[];
  private readonly engine: Engine;
  private readonly startUp: Design['startUp'];
  private readonly datasetOf: (sample: Sample) => Dataset;
  private readonly outcome: DayResult = {
    status: 'converged',
    loglik: NaN,
    mean: NaN,
    variance: NaN,
    values: zeros(0),
    fault: undefined,
    warning: undefined,
  };

  constructor({ models, starts, startUp, plugins }: Design, runtime: Runtime) {
    this.startUp = startUp;
    this.candidates = returnsCandidates(models, { plugins });
    this.places = this.candidates.map(({ model }) => models.indexOf(model.id));
    this.engine = new Engine(
      this.candidates,
      starts,
      runtime,
      undefined,
      new DegeneracyScreen(this.candidates, false, { plugins }),
    );
    this.datasetOf = latestDataset((sample) => returnsDataset(sample, models));
  }

  async fit(sample: Sample, blocks: readonly (readonly Refit[])[], recorder: Recorder): Promise<void> {
    const dataset = this.datasetOf(sample);
    const open = (refit: Refit): ReturnsRefit[] => {
      const window = describeWindow(dataset, refit.start, refit.length, this.startUp);
      if (typeof window !== 'string') {
        return [
          {
            number: refit.number,
            newDays: refit.newDays,
            refit,
            window,
            peaks: peaksOf(dataset, window, refit.origins),
            toDataUnits: factorsToDataUnits(window),
          },
        ];
      }
      for (const place of this.places) recorder.fail(refit, place, window);
      recorder.advance(1);
      return [];
    };
    await this.engine.run(
      dataset,
      blocks.map((refits) => refits.flatMap(open)),
      (index, refits, results, onDevice) => {
        refits.forEach(({ refit }, at) => onDevice[at] && recorder.markOnDevice(refit, this.places[index]));
        this.record(dataset, index, refits, results, recorder);
        if (index === this.candidates.length - 1) recorder.advance(refits.length);
      },
    );
  }

  private record(
    dataset: Dataset,
    index: number,
    refits: readonly ReturnsRefit[],
    results: readonly SearchResult[],
    recorder: Recorder,
  ): void {
    const place = this.places[index];
    // The search has forecast from each window's last day. The filter runs again only for origins past that.
    const lasting: SolvedRefit[] = [];
    for (let at = 0; at < refits.length; at++) {
      const open = refits[at];
      const result = results[at];
      if (result.status === 'failed') {
        recorder.fail(open.refit, place, result.reason);
        continue;
      }
      const maximum: SolvedRefit = {
        open,
        window: open.window,
        origins: open.refit.origins,
        parameters: result.maximum.position,
        status: result.status,
        warning: joinWarnings(warningsOf(this.candidates[index].model, dataset, open.window, result)),
        loglik: result.maximum.loglik,
      };
      if (maximum.origins > 1) lasting.push(maximum);
      else this.recordDay(dataset, index, maximum, 0, result.maximum.oneStepForecast, recorder);
    }
    if (lasting.length === 0) return;
    this.engine
      .cpuWith(dataset)
      .forecast(this.candidates[index].model, lasting, 1, (maximum, day, means, variances, details) =>
        this.recordDay(dataset, index, maximum, day, [means[0], variances[0], ...details], recorder),
      );
  }

  private recordDay(
    dataset: Dataset,
    index: number,
    { open, window, parameters, status, warning, loglik }: SolvedRefit,
    day: number,
    oneStepForecast: readonly number[],
    recorder: Recorder,
  ): void {
    const { model } = this.candidates[index];
    const { outcome } = this;
    const mean = oneStepForecast[0];
    const variance = oneStepForecast[1];
    outcome.status = status;
    outcome.warning = warning;
    outcome.loglik = loglikInDataUnits(loglik, window);
    outcome.mean = mean * scaleOf(window);
    outcome.variance = variance * scaleOf(window) ** 2;
    outcome.fault =
      (day === 0 ? model.findFault?.(parameters) : undefined) ??
      findDayFault(dataset, window, day, mean, variance, open.peaks[day]);
    toReported(model, parameters, open.toDataUnits, outcome.values);
    for (let at = 2; at < oneStepForecast.length; at++)
      outcome.values[model.report.values.length + at - 2] = oneStepForecast[at];
    recorder.record(open.refit, this.places[index], day, outcome);
  }
}
