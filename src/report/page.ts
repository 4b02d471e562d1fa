// The report of a run: which sections it has, and in what order.
import { checkOptionNames, definedIn } from '../options.js';
import { runFromStore, storeOf, type Run } from '../results/run.js';
import type { RunStore } from '../store/store.js';
import { rememberedFor, withStoredPosition } from '../results/stored-position.js';
import { renderDocument } from './document.js';
import { datedName } from './ended.js';
import { gatherFindings, type Detail, type Findings } from './findings.js';
import { counted, someOf } from './format.js';
import { markup, type Content } from './markup.js';
import { REPORT_OPTIONS, type ReportOptions } from './options.js';
import { failedFitsOf } from './outline.js';
import { renderRiskPage } from './risk-page.js';
import { answer } from './sections/answer.js';
import { backtests } from './sections/backtests.js';
import { correlations } from './sections/correlations.js';
import { forecasts } from './sections/forecasts.js';
import { jumps } from './sections/jumps.js';
import { leaderboard } from './sections/leaderboard.js';
import { parameters } from './sections/parameters.js';
import { regressors } from './sections/regressors.js';
import { selection } from './sections/selection.js';
import { settings } from './sections/settings.js';
import { sharesTable } from './sections/tails.js';
import { universe } from './sections/universe.js';
import { runWarnings, seriesWarnings } from './warnings.js';

const seriesSections = (run: Run, detail: Detail, options: ReportOptions, warnings: readonly string[]): Content => [
  answer(detail, warnings),
  leaderboard(detail, options.realized === 'rv' ? 'realized variance' : 'squared returns', detail.unit),
  forecasts(detail),
  selection(detail),
  regressors(detail, run.settings.regressors),
  jumps(detail),
  sharesTable(detail.forecast.portfolio),
  correlations(detail),
  parameters(run, detail),
  backtests(detail),
];

function body(run: Run, findings: Findings, options: ReportOptions): Content {
  const { summary, details, portfolio } = findings;
  if (run.series.length === 1)
    return seriesSections(run, details[0], options, [
      ...(portfolio?.warnings ?? []),
      ...runWarnings(run, summary),
      ...seriesWarnings(details[0]),
    ]);
  const warned = details.filter((detail) => seriesWarnings(detail).length > 0).map(({ summary }) => summary.series);
  const pointer = warned.length > 0 ? [`See the warnings under ${someOf(warned, 12)}.`] : [];
  const parts = details.map((detail) => {
    const failed = failedFitsOf(detail);
    const warnings = [...(failed > 0 ? [`${counted(failed, 'fit')} failed.`] : []), ...seriesWarnings(detail)];
    return markup`<details><summary>${datedName(detail.summary)}</summary>${seriesSections(run, detail, options, warnings)}</details>`;
  });
  return [universe(findings, [...runWarnings(run, summary), ...pointer]), parts];
}

/** Unless it is told of other models, the page is about the VaR that the run's updates publish. */
function withPin(store: RunStore, options: ReportOptions): ReportOptions {
  const { model, tail, levels } = rememberedFor(store);
  if (model === undefined || (options.models ?? options.strategies) !== undefined) return options;
  return { ...definedIn({ tail, levels }), ...definedIn(options), models: [model] };
}

export function renderPage(given: Run | string, all: ReportOptions): string {
  checkOptionNames(all, REPORT_OPTIONS);
  const { plugins, series, ...asked } = all;
  const store = storeOf(given, { plugins, series });
  const options = withPin(store, asked);
  const run = runFromStore(store);
  // These options are about the models' own ranking, which the rule's page does not have.
  const ofModels = [options.models, options.strategies, options.tail, options.dist, options.realized];
  if (store.manifest.risk && ofModels.every((option) => option === undefined))
    return renderRiskPage(run, store, options);
  const held = withStoredPosition(store, options);
  const findings = gatherFindings(store, held);
  const { models, space } = run.settings;
  const subject = findings.portfolio
    ? `a portfolio of ${findings.portfolio.assets.length} assets`
    : run.series.length === 1
      ? run.series[0]
      : `${run.series.length} series`;
  return renderDocument(
    `Volatility report: ${subject}`,
    `${counted(models.length, 'model')} (${space}), ${counted(findings.summary.fits, 'fit')}`,
    [
      body(run, findings, held),
      settings(
        run,
        findings,
        held,
        store.manifest.series.map(({ name }) => name),
      ),
    ],
  );
}
