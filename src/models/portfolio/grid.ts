// A grid of multivariate specifications: each kind with every combination of the lists that it uses.
import { InputError } from '../../errors.js';
import { checkOptionNames, fraction, oneOf, wholeNumber } from '../../options.js';
import { HIGHEST_ORDER } from '../returns/arch/parts.js';
import { checkGridSize, readList, without } from '../grid-lists.js';
import { FILTER_DAYS, FORMS, inKindOrder, isDynamic, KIND_NAMES } from './ids.js';

export interface PortfolioGrid {
  readonly kinds: readonly string[];
  /** Each defaults to `[1]`. */
  readonly p?: readonly number[];
  readonly q?: readonly number[];
  /** The lengths of equally weighted filters. Default `[250]`. */
  readonly days?: readonly number[];
  /** Of the variances and of the correlations. Each defaults to `[0.94]`. */
  readonly decays?: readonly number[];
  readonly correlationDecays?: readonly number[];
  /** For DCC and ADCC. Default `['full']`. */
  readonly likelihoods?: readonly ('full' | 'composite')[];
  /** Ids to leave out. */
  readonly exclude?: readonly string[];
}

const USED_BY = {
  p: 'orders',
  q: 'orders',
  days: 'days',
  decays: 'decay',
  correlationDecays: 'correlationDecay',
  likelihoods: 'likelihood',
} as const;

export function expandPortfolioGrid(grid: PortfolioGrid): string[] {
  checkOptionNames(grid, ['kinds', ...Object.keys(USED_BY), 'exclude'], 'field');
  const whole = (least: number, most: number) => (name: string, value: unknown) =>
    wholeNumber(name, value, least, most);
  const kinds = readList(grid, 'kinds', undefined, (name, value) => oneOf(name, value, KIND_NAMES));
  const [ps, qs] = [
    readList(grid, 'p', [1], whole(0, HIGHEST_ORDER)),
    readList(grid, 'q', [1], whole(1, HIGHEST_ORDER)),
  ];
  const words = {
    orders: ps.flatMap((p) => qs.map((q) => `-p${p}q${q}`)),
    days: readList(grid, 'days', [FILTER_DAYS], whole(2, FILTER_DAYS)).map((days) => `-${days}`),
    decay: readList(grid, 'decays', [0.94], fraction).map((decay) => `-${decay}`),
    correlationDecay: readList(grid, 'correlationDecays', [0.94], fraction).map((decay) => `-${decay}`),
    likelihood: readList(grid, 'likelihoods', ['full'], (name, value) =>
      oneOf(name, value, ['full', 'composite']) === 'full' ? '' : '-cl',
    ),
  };
  const forms = kinds.map((kind) => [...FORMS[kind], ...(isDynamic(kind) ? (['likelihood'] as const) : [])]);
  const idle = Object.entries(USED_BY).find(
    ([field, part]) => grid[field as keyof typeof USED_BY] !== undefined && !forms.flat().includes(part),
  );
  if (idle) throw new InputError(`${idle[0]} is used by none of the kinds`);
  checkGridSize(
    forms.reduce((total, form) => total + form.reduce((product, part) => product * words[part].length, 1), 0),
  );
  const ids = kinds.flatMap((kind, at) =>
    forms[at].reduce(
      (stems: string[], part) => stems.flatMap((stem) => words[part].map((word) => stem + word)),
      [kind],
    ),
  );
  return inKindOrder(without(ids, grid.exclude));
}

/** Pesaran and Zaffaroni's. */
export const multi63 = (): string[] =>
  inKindOrder([
    ...expandPortfolioGrid({
      kinds: KIND_NAMES,
      p: [1, 2],
      q: [1, 2],
      days: [50, 75, 125, 250],
      decays: [0.94, 0.95, 0.96],
      correlationDecays: [0.6, 0.8, 0.94],
    }),
    'ewma-0.95-0.95',
    'ewma-0.96-0.96',
  ]);
