// The report of a run that `risk` made: the answer, the rule's record, and what it chose among.
import { assessRecent, assessWithChoices, termsOfRule, type Assessed } from '../results/assessment.js';
import { levelText, lowestLevelOf } from '../results/levels.js';
import type { Run } from '../results/run.js';
import { TrackRecord } from '../results/running/track-record.js';
import type { CandidateRecord, SeriesAssessment } from '../results/series-assessment.js';
import { choiceText } from '../results/verdict.js';
import type { RunStore } from '../store/store.js';
import { VERSION } from '../version.js';
import { COLOURS } from './chart-data.js';
import { chart, timeAxis } from './chart.js';
import { renderDocument } from './document.js';
import { datedName, endingsAmong, endingWarnings } from './ended.js';
import { MOST_SERIES_DRAWN } from './findings.js';
import { count, counted, dailyLabel, digits, percent, someOf } from './format.js';
import { definitions, markup, note, section, type Content } from './markup.js';
import type { ReportOptions } from './options.js';
import { explainLevel, isOnlyMoney, riskCards, sharesTable } from './sections/tails.js';
import { numberColumn, table, type ReportColumn } from './table.js';
import { warningList } from './warnings.js';

const PASSES = new Map([
  [true, 'passes'],
  [false, 'fails'],
  [null, 'too short to tell'],
]);

const unitOf = ({ units }: SeriesAssessment): string => (units === 'percent' ? '%' : '');

function answer(assessment: SeriesAssessment, warnings: readonly string[]): Content {
  const { model, tail, origin, risk, backtest, verdict, volatility, annualVolatility, units } = assessment;
  const unit = unitOf(assessment);
  const day = `${typeof origin === 'number' ? 'observation ' : ''}${origin}`;
  const source = [
    model && tail
      ? `From ${choiceText({ model, tail })}, after ${day}.`
      : 'There is no VaR, as every fit failed at the last origin.',
    !isOnlyMoney(risk, units) &&
      `Its volatility is ${digits(volatility)}${unit} a day, or ${digits(annualVolatility)}${unit} a year.`,
    explainLevel(backtest.map(({ level }) => level)),
    ...assessment.notes,
  ].filter(Boolean);
  const all = [...warnings, ...assessment.warnings];
  return markup`<section class="answer"><p class="lead">${verdict.join(' ')}</p>
<dl class="cards">${riskCards(risk, backtest, unit, units)}</dl>${note(source.join(' '))}${all.length > 0 && warningList(all)}</section>`;
}

function recordChart({ history, record, terms, assessment }: Assessed): Content {
  const [level, [{ outcomes }]] = [lowestLevelOf(terms.levels), record.horizons];
  const quantiles = outcomes.map((_, origin) => record.risk[origin][terms.levels.indexOf(level)]?.var ?? NaN);
  const name = `${levelText(level)} VaR`;
  return chart(
    'Returns and Value-at-Risk',
    "The position's return, and the VaR that the rule had chosen the day before.",
    {
      // A forecast is drawn on the day that it is for.
      ...timeAxis(Array.from(outcomes, (_, origin) => history.originAt(origin)).slice(1)),
      yLabel: dailyLabel('Return', unitOf(assessment)),
      traces: [
        { label: 'Return', colour: COLOURS.grey, values: outcomes },
        { label: name, colour: COLOURS.blue, shape: 'band', values: quantiles },
        {
          label: `Violation of ${name}`,
          colour: COLOURS.vermilion,
          shape: 'points',
          values: outcomes.map((value, at) => (value < quantiles[at] ? value : NaN)),
        },
      ],
    },
  );
}

const rateColumn = numberColumn<{ readonly violationRate: number | null }>(
  'Violated',
  (row) => row.violationRate,
  (value) => percent(value, 2),
);

const RECORD_COLUMNS: readonly ReportColumn<SeriesAssessment['backtest'][number]>[] = [
  numberColumn('Days summed', ({ horizon }) => horizon, String),
  numberColumn(
    'Level',
    ({ level }) => level,
    (level) => levelText(level ?? 0),
  ),
  numberColumn(
    'Forecasts tested',
    ({ days }) => days,
    (value) => count(value ?? 0),
  ),
  rateColumn,
  { title: 'Backtest', show: ({ passes, fault }) => `${PASSES.get(passes)}${fault ? `: ${fault}` : ''}` },
];

function candidateTable({ history, record, assessment }: Assessed): Content {
  const shares = new Map<string, number>();
  for (const choice of record.choices.filter((place) => place >= 0)) {
    const { model, tail } = record.candidates[choice];
    const key = `${history.models[model].id} ${tail}`;
    shares.set(key, (shares.get(key) ?? 0) + 1 / record.choices.length);
  }
  const columns: ReportColumn<CandidateRecord>[] = [
    { title: 'Model', show: ({ model }) => model },
    { title: 'Tail', show: ({ tail }) => tail },
    numberColumn(
      'Tick loss',
      ({ tickLoss }) => tickLoss,
      (value) => digits(value, 4),
    ),
    rateColumn,
    { title: 'Backtest', show: ({ passes }) => PASSES.get(passes) },
    numberColumn(
      'Days chosen',
      ({ model, tail }) => shares.get(`${model} ${tail}`) ?? 0,
      (value) => percent(value, 1),
    ),
  ];
  return table(
    'Candidates',
    columns,
    assessment.candidates,
    ({ model, tail }) => model === assessment.model && tail === assessment.tail,
  );
}

const seriesSections = (assessed: Assessed, isDrawn: boolean, warnings: readonly string[]): Content => [
  answer(assessed.assessment, warnings),
  sharesTable(assessed.assessment.portfolio),
  section(
    "The rule's record",
    note(
      'Each day the rule takes the models and tails whose VaR has passed so far, and uses the one with the smallest tick loss, a loss that the true quantile minimizes. This is how those choices did. A VaR passes if its violations were neither too many, too few nor clustered, at 5%.',
    ),
    table('Backtests', RECORD_COLUMNS, assessed.assessment.backtest),
    isDrawn && recordChart(assessed),
  ),
  isDrawn &&
    section(
      'What it chose among',
      note(
        "Each one's one-day VaR over the whole history, with the latest choice marked. The best of these was partly lucky, which is why the verdict is the rule's. The tail fhs is the model's past residuals, and evt is a Pareto law fitted to the worst tenth of them.",
      ),
      candidateTable(assessed),
    ),
];

const OVERVIEW_COLUMNS: readonly ReportColumn<SeriesAssessment>[] = [
  { title: 'Choice for its next day', show: ({ model, tail }) => (model && tail ? choiceText({ model, tail }) : '–') },
  numberColumn(
    'One-day VaR at the lowest level',
    ({ risk }) => Math.min(...risk.flatMap((one) => (one.horizon === 1 ? (one.var ?? []) : []))),
    digits,
  ),
  rateColumn,
  { title: 'Backtest', show: ({ passes }) => PASSES.get(passes) },
];

function overview(all: readonly SeriesAssessment[], runWarnings: readonly string[]): Content {
  const endings = endingsAmong(all, (assessment) => assessment);
  const warnings = [...endings.warnings, ...runWarnings];
  return section(
    'Overview',
    table(
      'Overview',
      [{ title: 'Series', show: ({ series }) => series }, ...endings.columns, ...OVERVIEW_COLUMNS],
      all,
    ),
    warnings.length > 0 && warningList(warnings),
  );
}

export function renderRiskPage(run: Run, store: RunStore, changes: ReportOptions): string {
  const { window, refitEvery, models } = run.settings;
  const terms = termsOfRule(store, changes);
  const warnings = [
    ...run.warnings,
    ...store.manifest.skipped.map(({ name, reason }) => `${name} is left out: ${reason}`),
  ];
  const parts = store.places.map((index, at) => {
    const isDrawn = at < MOST_SERIES_DRAWN;
    const assessed = isDrawn
      ? assessWithChoices(store, index, terms)
      : assessRecent(new TrackRecord(store, index, terms));
    const { assessment } = assessed;
    const own = endingWarnings(assessment);
    const content =
      run.series.length === 1
        ? seriesSections(assessed, true, [...own, ...warnings])
        : markup`<details><summary>${datedName(assessment)}</summary>${seriesSections(assessed, isDrawn, own)}</details>`;
    return { assessment, content };
  });
  const all = parts.map(({ assessment }) => assessment);
  const subject = run.settings.assets
    ? `a portfolio of ${run.settings.assets.length} assets`
    : all.length === 1
      ? run.series[0]
      : `${all.length} series`;
  const settings = definitions({
    File: run.source?.file,
    Position:
      terms.position === undefined
        ? undefined
        : `${count(Math.abs(terms.position))}, ${terms.position < 0 ? 'short' : 'long'}`,
    Models: someOf(models, 4),
    Window: counted(window, 'day'),
    Refits: refitEvery === 1 ? 'every day' : `every ${refitEvery} days`,
    Simulation: terms.horizon > 1 && `${count(terms.paths)} paths, seed ${terms.seed}`,
    'Report by': `volsweep ${VERSION}`,
  });
  return renderDocument(`Risk report: ${subject}`, `${counted(models.length, 'model')}, each with up to three tails`, [
    all.length > 1 && overview(all, warnings),
    parts.map(({ content }) => content),
    section('Settings', settings),
  ]);
}
