// What a run's returns are in, and how many of its days make a year.
import { InputError } from '../errors.js';
import type { Sample } from '../models/design.js';
import { typicalSize, type UnitName } from '../models/realized.js';
import { formOfWeights } from '../models/weight-forms.js';
import type { History } from './history.js';
import type { RiskTerms } from './risk-terms.js';

/** Returns from prices are in percent, and a sweep settles the units of any that come with realized measures. */
function knownUnits({ lastPrice, assetPrices = {}, columns = {}, units }: Sample): UnitName | null {
  const prices = Object.keys(assetPrices).length;
  if (lastPrice !== undefined || (prices > 0 && prices === Object.keys(columns).length)) return 'percent';
  return units ? (units.returns === 1 ? 'percent' : 'decimal') : null;
}

/** Bitcoin's typical move is under the first as a decimal, and a major currency's is over the second in percent. */
const [LARGEST_DECIMAL, LEAST_PERCENT, LARGEST_PERCENT] = [0.04, 0.12, 15];

/** The units that are known, stated, or else plain from the size of the returns. Null if they are none of those. */
function settleUnits(sample: Sample, stated: UnitName | undefined): UnitName | null {
  const known = knownUnits(sample);
  if (known && stated && stated !== known)
    throw new InputError(
      `the units are given as ${stated}, but the returns of ${JSON.stringify(sample.name)} are ${known === 'percent' ? 'in percent' : 'decimals'}`,
    );
  if (known ?? stated) return known ?? stated ?? null;
  const size = typicalSize(sample.returns);
  return size < LARGEST_DECIMAL ? 'decimal' : size > LEAST_PERCENT && size < LARGEST_PERCENT ? 'percent' : null;
}

/** The same, which a position cannot do without. */
export function checkUnits(
  sample: Sample,
  { units, position }: Pick<RiskTerms, 'units' | 'position'>,
): UnitName | null {
  const settled = settleUnits(sample, units);
  if (settled !== null || position === undefined) return settled;
  throw new InputError(
    `a loss in money needs the units of the returns, and those of ${JSON.stringify(sample.name)} are not plain from their size: give --units percent or decimal`,
  );
}

/** Monthly and weekly data, an exchange's days, and a market that never closes. */
const PERIODS_A_YEAR = [12, 52, 252, 365];
const TRADING_DAYS = 252;
const YEAR_MILLISECONDS = 365.25 * 86_400_000;

/** By the first window's dates, so that later days cannot change it. */
function daysPerYearOf({ dates }: Sample, window: number): number {
  if (!dates) return TRADING_DAYS;
  const seen = ((window - 1) * YEAR_MILLISECONDS) / (Date.parse(dates[window - 1]) - Date.parse(dates[0]));
  const distance = (periods: number): number => Math.abs(Math.log(periods / seen));
  return PERIODS_A_YEAR.reduce((best, periods) => (distance(periods) < distance(best) ? periods : best), TRADING_DAYS);
}

export interface Scale {
  /** Of returns, volatilities, VaR and shortfall, where they are known, or have been settled for a position. */
  readonly units: UnitName | null;
  /** If the returns are taken to be in these units only from their size. */
  readonly assumedUnits?: UnitName;
  /** What a day's variance is multiplied by for a year's. */
  readonly daysPerYear: number;
  readonly position?: number;
  /** What a reader must know to read the numbers rightly, in sentences. */
  readonly notes: readonly string[];
}

const PERIOD_NAMES = new Map([
  [12, 'month'],
  [52, 'week'],
]);

/** @param isGuessed whether the units are told from the returns' size even where no money needs them */
export function describeScale(
  { sample, settings }: Pick<History, 'sample' | 'settings'>,
  terms: RiskTerms,
  isGuessed = false,
): Scale {
  const [form, known, { position }] = [formOfWeights(terms.weights), knownUnits(sample), terms];
  const isNeeded = isGuessed || position !== undefined || terms.units || form === 'amounts';
  const settled = isNeeded ? settleUnits(sample, terms.units) : known;
  const [assumedUnits, daysPerYear] = [!known && !terms.units && settled, daysPerYearOf(sample, settings.window)];
  const period = PERIOD_NAMES.get(daysPerYear);
  const notes = [
    assumedUnits &&
      `From their size, the returns are taken to be log returns, with ${assumedUnits === 'percent' ? '1' : '0.01'} for one percent. --units overrides that.`,
    (position ?? 1) < 0 && "The position is short, so its returns are the opposite of the series' own.",
    period && `The data has a row for each ${period}, so a day here means a ${period}.`,
  ];
  return {
    units: form === 'amounts' || form === 'percentages' ? null : settled,
    ...(assumedUnits && { assumedUnits }),
    daysPerYear,
    ...(position !== undefined && { position }),
    notes: notes.filter((note) => typeof note === 'string'),
  };
}
