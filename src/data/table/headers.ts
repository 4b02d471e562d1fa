// What a column's header says about its contents.

export type Role = 'date' | 'adjusted close' | 'close' | 'other price' | 'return';

const DATE =
  /^((trade|trading|observation|price|as of|open|gmt|local|utc) ?)?(dates?|day|time|date ?time|time ?stamp)( utc| gmt)?$|^(datum|fecha|data|dato|tarih|zeit|caldt|epoch|unix|дата|日期|日付|날짜)$/;
const CLOSE =
  'close|close last|clos(e|ing) ?price|closing|schluss(kurs)?|zuletzt|cierre|ultimo|dernier|cloture|chiusura|fechamento|slot(koers)?|zamkniecie|закрытие|收盘价?|終値|종가';
const PRICE = 'prices?|last|(last|trade) ?price|px last|kurs|preis|precio|preco|prezzo|prix|cours|koers|цена';

/** Matched in order against the header's words, in lower case, without accents and joined by single spaces. */
const ROLES: readonly (readonly [Role, RegExp])[] = [
  ['date', DATE],
  [
    'adjusted close',
    /^(\d )?(adj(usted)? ?(clos(e|ing)( ?price)?|price)|(close|price) ?adj(usted)?|adjusted|cierre ajustado)$/,
  ],
  ['close', new RegExp(`^(${CLOSE}|${PRICE})$`)],
  ['return', /\b(log)?ret(urn)?s?\b|^(rendite|rendement|rendimiento|retorno)$/],
  ['other price', /\b(open|high|low)$|\b(close|price)\b/],
];

export type BarField = 'open' | 'high' | 'low' | 'close' | 'price' | 'volume' | 'trades' | 'symbol';

/** The parts of a bar, be it of a day or of a minute. */
const FIELDS: Readonly<Record<BarField, RegExp>> = {
  open: /^(open(ing)?( ?price)?|eroffnung(skurs)?|apertura|ouverture|abertura|otwarcie|开盘价?|始値)$/,
  high: /^(high( ?price)?|hoch|maximo|massimo|plus haut|najwyzszy|最高价?|高値)$/,
  low: /^(low( ?price)?|tief|minimo|plus bas|najnizszy|最低价?|安値)$/,
  close: new RegExp(`^(${CLOSE})$`),
  price: new RegExp(`^(${PRICE})$`),
  volume: /^(volumen?|vol|size|quantity|qty|wolumen|成交量|出来高)$/,
  trades: /^((n|num|number of) ?)?trades$|^((trade|bar) ?count|transactions)$/,
  symbol: /^(symbols?|tickers?|sym|tic|asset|instrument|security|stock|permno|isin)$/,
};

/** Realized measures, also with a suffix as in `rv5` or `rv_neg`. */
const MEASURE = /^(rv|bv|bpv|tq|tbv|rq|rk)\d*( .*)?$|^(z|ctz)$/;

export const wordsOf = (header: string): string =>
  header
    .toLowerCase()
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .normalize()
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim();

export function roleOf(header: string): Role | undefined {
  const words = wordsOf(header);
  return ROLES.find(([, pattern]) => pattern.test(words))?.[0];
}

export const isPriceRole = (role: Role | undefined): boolean =>
  role === 'adjusted close' || role === 'close' || role === 'other price';

export const namesField = (header: string, field: BarField): boolean => FIELDS[field].test(wordsOf(header));

export const namesMeasure = (header: string): boolean => MEASURE.test(wordsOf(header));
