// Multivariate specifications by id, such as `ewma-0.96-0.6` and `adcc-p1q2`.
import { InputError } from '../../errors.js';
import { HIGHEST_ORDER } from '../returns/arch/parts.js';

/** The longest filter, and so the days at the start of a window that are not ranked. */
export const FILTER_DAYS = 250;

/** A weighted mean of the last so many outer products. */
export interface FilterWeights {
  readonly days: number;
  readonly decay: number;
}

export interface Orders {
  readonly p: number;
  readonly q: number;
}

/** What each kind's id gives after its name, in the order that the kinds are listed. */
export const FORMS = {
  eqma: ['days'],
  ewma: ['decay', 'correlationDecay'],
  mma: ['days', 'correlationDecay'],
  gewma: ['orders', 'correlationDecay'],
  ccc: ['orders'],
  dcc: ['orders'],
  adcc: ['orders'],
  ogarch: ['orders'],
  dp: ['orders'],
  hrs: ['orders'],
} as const;

export type PortfolioKind = keyof typeof FORMS;

export const KIND_NAMES = Object.keys(FORMS) as PortfolioKind[];

export interface Specification extends Orders {
  readonly id: string;
  readonly kind: PortfolioKind;
  /** The filters of the variances and of the correlations, where those have no parameters. */
  readonly variances?: FilterWeights;
  readonly correlations?: FilterWeights;
  /** Whether the correlations are fitted by the likelihoods of all pairs of assets. */
  readonly composite: boolean;
}

export const isDynamic = (kind: string): boolean => kind === 'dcc' || kind === 'adcc';

/** A bare `ewma` is the baseline for one series. */
export const isPortfolioId = (id: string): boolean => id !== 'ewma' && Object.hasOwn(FORMS, id.split('-')[0]);

const EXAMPLES = { days: '50', decay: '0.96', correlationDecay: '0.94', orders: 'p1q1' };

export function parseSpecification(id: string): Specification {
  const [kind, ...words] = id.split('-') as [PortfolioKind, ...string[]];
  const refuse = (why: string): never => {
    throw new InputError(`unknown model ${JSON.stringify(id)}: ${why}`);
  };
  const composite = isDynamic(kind) && words.at(-1) === 'cl';
  const example = `an id looks like ${[kind, ...FORMS[kind].map((part) => EXAMPLES[part])].join('-')}`;
  if (words.length !== FORMS[kind].length + Number(composite)) refuse(example);
  const filters: { variances?: FilterWeights; correlations?: FilterWeights } = {};
  let [p, q] = [0, 0];
  FORMS[kind].forEach((part, at) => {
    const value = Number(words[at]);
    if (part === 'orders') {
      [p, q] = (/^p(\d)q(\d)$/.exec(words[at]) ?? refuse(example)).slice(1).map(Number);
      if (q < 1 || Math.max(p, q) > HIGHEST_ORDER) refuse(`p runs from 0 to ${HIGHEST_ORDER}, and q from 1`);
    } else if (String(value) !== words[at]) refuse(example);
    else if (part === 'days') {
      if (!Number.isInteger(value) || value < 2 || value > FILTER_DAYS) refuse(`a filter has 2 to ${FILTER_DAYS} days`);
      filters.variances = { days: value, decay: 1 };
    } else if (!(value > 0 && value < 1)) refuse('a decay is above 0 and below 1');
    else filters[part === 'decay' ? 'variances' : 'correlations'] = { days: FILTER_DAYS, decay: value };
  });
  return { id, kind, p, q, composite, ...filters, ...(kind === 'eqma' && { correlations: filters.variances }) };
}

export function inKindOrder(ids: readonly string[]): string[] {
  const ranksOf = ({ kind, p, q, variances, correlations, composite }: Specification): number[] => [
    KIND_NAMES.indexOf(kind),
    p,
    q,
    variances?.days ?? 0,
    variances?.decay ?? 0,
    correlations?.decay ?? 0,
    Number(composite),
  ];
  const keyed = ids.map((id) => ({ id, ranks: ranksOf(parseSpecification(id)) }));
  return keyed
    .sort((left, right) => left.ranks.reduce((order, rank, at) => order || rank - right.ranks[at], 0))
    .map(({ id }) => id);
}

/** As Pesaran and Zaffaroni count them. */
export function countParameters({ kind, p, q }: Specification, assets: number): number {
  const [garch, pairs] = [assets * (p + q + 1), (assets * (assets - 1)) / 2];
  const factor = 4 * assets + p + q;
  const dynamic = garch + pairs + assets + 2;
  return {
    eqma: 0,
    ewma: 0,
    mma: 0,
    gewma: garch,
    ccc: garch + pairs,
    dcc: dynamic,
    adcc: dynamic + assets * q + 1,
    ogarch: garch,
    dp: factor,
    hrs: factor,
  }[kind];
}
