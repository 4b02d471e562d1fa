// Numbers and lists as the page writes them.
export type Figure = number | null | undefined;

const written = (value: Figure, write: (known: number) => string): string =>
  typeof value === 'number' && Number.isFinite(value) ? write(value).replace(/^-/, '−') : '–';

export const count = (value: number): string => value.toLocaleString('en-US');

export const counted = (value: number, noun: string): string => `${count(value)} ${noun}${value === 1 ? '' : 's'}`;

export const decimals = (value: Figure, places: number): string =>
  written(value, (known) => (Math.abs(known) < 1e6 ? known.toFixed(places) : known.toExponential(2)));

export const digits = (value: Figure, places = 3): string => written(value, (known) => known.toPrecision(places));

/** In whole units, unless it is small. */
export const money = (value: Figure): string =>
  written(value, (known) => (Math.abs(known) < 1000 ? known.toPrecision(4) : count(Math.round(known))));

export const percent = (value: Figure, places = 0): string =>
  written(value, (known) => `${(100 * known).toFixed(places)}%`);

export const probability = (value: Figure): string =>
  written(value, (known) => (known < 0.001 ? '<0.001' : known.toFixed(3)));

export const someOf = (names: readonly string[], most = 5): string =>
  names.slice(0, most).join(', ') + (names.length > most ? ` and ${count(names.length - most)} more` : '');

export const withDecimals =
  (places: number) =>
  (value: Figure): string =>
    decimals(value, places);

export const dailyLabel = (what: string, unit: string): string => `${what} (${unit || "returns' units"} a day)`;
