// Sweeps models of the returns. Likelihoods and forecasts are computed in double precision, whatever did the climbing.
import type { Dataset, Window } from '../../backends/backend.js';
import type { Projection } from '../../backends/simd.js';
import type { Candidate } from '../../fit/exchange.js';
import type { Problem } from '../../fit/problem.js';
import {
  describeWindow,
  factorsToDataUnits,
  loglikInDataUnits,
  peaksOf,
  scaleOf,
  toReported,
} from '../../fit/scaling.js';
import { findForecastFault, verdictOf } from '../../fit/status.js';
import { zeros } from '../../fit/vectors.js';
import { Engine, latestDataset } from '../engine.js';
import type { Design, Estimator, Means, Outcome, Recorder, Refit, Sample } from '../kind.js';
import { degeneracyCheck, findStaleFault } from './degeneracy.js';
import { returnsCandidates, returnsDataset } from './models.js';

interface OpenRefit {
  readonly number: number;
  readonly refit: Refit;
  readonly window: Window;
  readonly peaks: readonly number[];
  readonly toDataUnits: readonly number[];
}

interface Maximum extends Projection {
  readonly open: OpenRefit;
  readonly status: Outcome['status'];
}

export class ReturnsEstimator implements Estimator {
  private readonly candidates: readonly Candidate[];
  private readonly places: readonly number[];
  private readonly checks: readonly ReturnType<typeof degeneracyCheck>[];
  private readonly engine: Engine;
  private readonly datasetOf: (sample: Sample) => Dataset;
  private readonly outcome: Outcome = {
    status: 'converged',
    loglik: NaN,
    mean: NaN,
    variance: NaN,
    values: zeros(0),
    fault: undefined,
  };

  constructor({ models, starts }: Design, means: Means) {
    this.candidates = returnsCandidates(models);
    this.places = this.candidates.map(({ model }) => models.indexOf(model.id));
    this.checks = this.candidates.map(({ model }) => degeneracyCheck(model));
    this.engine = new Engine(this.candidates, starts, means);
    this.datasetOf = latestDataset((sample) => returnsDataset(sample, models));
  }

  async fit(sample: Sample, blocks: readonly (readonly Refit[])[], recorder: Recorder): Promise<void> {
    const dataset = await this.engine.load(this.datasetOf(sample));
    const open = (refit: Refit): OpenRefit[] => {
      const window = describeWindow(dataset, refit.start, refit.length);
      if (typeof window !== 'string') {
        return [
          {
            number: refit.number,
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
    await this.engine.search.run(
      blocks.map((refits) => refits.flatMap(open)),
      (index, refits, problems) => {
        this.record(dataset, index, refits, problems, recorder);
        if (index === this.candidates.length - 1) recorder.advance(refits.length);
      },
    );
  }

  private record(
    dataset: Dataset,
    index: number,
    refits: readonly OpenRefit[],
    problems: readonly Problem[],
    recorder: Recorder,
  ): void {
    const [{ model }, place, { outcome }] = [this.candidates[index], this.places[index], this];
    const maxima: Maximum[] = [];
    for (let at = 0; at < refits.length; at++) {
      const open = refits[at];
      const verdict = verdictOf(problems[at]);
      if (verdict.status === 'failed') {
        recorder.fail(open.refit, place, verdict.reason);
        continue;
      }
      const maximum: Maximum = {
        open,
        window: open.window,
        origins: open.refit.origins,
        parameters: verdict.maximum.position,
        status: verdict.status,
        loglik: NaN,
      };
      const reason = this.checks[index](dataset, maximum);
      if (reason) recorder.fail(open.refit, place, reason);
      else maxima.push(maximum);
    }
    const reported = model.report.values.length;
    this.engine.cpu.forecast(
      model,
      maxima,
      1,
      ({ open, window, parameters, status, loglik }, day, means, variances, details) => {
        outcome.status = status;
        outcome.loglik = loglikInDataUnits(loglik, window);
        outcome.mean = means[0] * scaleOf(window);
        outcome.variance = variances[0] * scaleOf(window) ** 2;
        outcome.fault =
          findForecastFault(means[0], variances[0], open.peaks[day]) ??
          findStaleFault(dataset, window, day, variances[0]);
        toReported(model, parameters, open.toDataUnits, outcome.values);
        for (let at = 0; at < details.length; at++) outcome.values[reported + at] = details[at];
        recorder.record(open.refit, place, day, outcome);
      },
    );
  }
}
