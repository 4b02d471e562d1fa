// Multivariate specifications, as a kind.
import { factorModel } from '../../../kernels/factor.js';
import { OWN_VARIANCE, ownVarianceModel } from '../../../kernels/own-variance.js';
import { InputError } from '../../errors.js';
import { factorizeOrBlame } from '../../statistics/linear-algebra.js';
import { normalDistribution, studentDistribution } from '../../statistics/distributions.js';
import { buildModel } from '../returns/arch/models.js';
import { columnOf } from '../dataset.js';
import type { Design, Sample } from '../design.js';
import type { Kind } from '../kind.js';
import { stagesOf } from './asset-window.js';
import { MOST_ON_GPU } from './correlations.js';
import { PORTFOLIO_DETAILS, PortfolioEstimator } from './estimator.js';
import { countParameters, FILTER_DAYS, inKindOrder, isPortfolioId, parseSpecification } from './ids.js';
import { MOST_LATENT_ASSETS, MOST_LATENT_ON_GPU } from './latent.js';
import { Correlation } from './matrices.js';
import { PortfolioProjector } from './projector.js';
import { meanProducts } from './recurrence.js';
import { jointSeries } from './joint-series.js';
import { PortfolioView } from './view.js';

const RETURN_DISTRIBUTIONS = { normal: normalDistribution, t8: studentDistribution(8), t6: studentDistribution(6) };

function check(sample: Sample, { models, assets = [] }: Design): void {
  const latent = models.find((id) => parseSpecification(id).kind === 'hrs');
  if (latent && assets.length > MOST_LATENT_ASSETS)
    throw new InputError(`${latent} takes at most ${MOST_LATENT_ASSETS} assets`);
  const days = sample.returns.length;
  const series = assets.map((name) => columnOf(sample, name));
  // With more assets than days, the later ones must depend on the earlier. Only some specifications mind that.
  const tested = series.slice(0, days - 1);
  const dependent = factorizeOrBlame(Array.from(meanProducts('wasm', tested, days)), tested.length, 1e-8);
  if (dependent < 0) return;
  const twin = series.findIndex(
    (other) => !(new Correlation(2).factorize(meanProducts('wasm', [other, series[dependent]], days)) > Math.log(1e-8)),
  );
  const why =
    twin < dependent
      ? `duplicates ${JSON.stringify(assets[twin])}, up to its scale`
      : 'is a combination of other assets';
  throw new InputError(`the asset ${JSON.stringify(assets[dependent])} ${why}: leave it out with --column`);
}

export const portfolioKind: Kind = {
  claims: isPortfolioId,
  traits: (id) => ({
    family: parseSpecification(id).kind,
    target: 'assets',
    needs: [],
    aheadFrom: 'last origin',
    hasDailyLikelihood: true,
    options: { dist: Object.keys(RETURN_DISTRIBUTIONS), weights: 'any' },
    droppedDays: FILTER_DAYS,
    daysWithoutResiduals: parseSpecification(id).variances && FILTER_DAYS,
    distribution: (_value, { dist = 'normal' }) => RETURN_DISTRIBUTIONS[dist],
    shown: { fits: ['estimation_loglik'], forecasts: [] },
  }),
  storedValues: (id, { assets = [] }) => ({
    parameters: [],
    k: countParameters(parseSpecification(id), assets.length),
    details: PORTFOLIO_DETAILS,
    exact: parseSpecification(id).variances !== undefined,
  }),
  inStandardOrder: ({ models }) => inKindOrder(models),
  sampleForm: jointSeries,
  whyNoStarts: 'a filter has no parameters',
  check,
  // A refit is so much work that the blocks are small, to share it among threads.
  refitsPerBlock: 8,
  isCostly: true,
  listsEstimates: true,
  recipes({ models, assets }) {
    const specifications = models.map(parseSpecification);
    const univariate = [...new Set(specifications.flatMap(stagesOf).map(({ model }) => model))];
    return [
      ...univariate.map((id) => ({ id, columns: [], build: () => buildModel(id) })),
      ...(specifications.some(({ kind }) => kind === 'hrs')
        ? [{ id: OWN_VARIANCE, columns: [], build: ownVarianceModel }]
        : []),
      ...specifications.flatMap(({ id, kind, p, q }) =>
        assets && kind === 'hrs' ? [{ id, columns: assets, build: () => factorModel(id, p, q, assets) }] : [],
      ),
    ];
  },
  estimator: (design, runtime) => new PortfolioEstimator(design, runtime),
  estimate: 'fit takes one series. For a multivariate model, sweep with a window as long as the data',
  projector: (sample, design, tools) => new PortfolioProjector(sample, design, tools),
  view: (sample, design, stored, weights) => new PortfolioView(sample, design, stored, weights),
  onCpu:
    'the filters, the ranking likelihoods and the last steps of each fit stay in double precision on the CPU, ' +
    `as do full DCC and ADCC past ${MOST_ON_GPU.full} assets, composite ones past ${MOST_ON_GPU.composite} and HRS past ${MOST_LATENT_ON_GPU}`,
};
