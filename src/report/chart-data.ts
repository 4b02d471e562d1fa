// What the page hands to its script to draw.

/** Okabe and Ito's colours, which stay apart under the common kinds of colour blindness. */
export const COLOURS = {
  blue: '#0072b2',
  orange: '#e69f00',
  green: '#009e73',
  vermilion: '#d55e00',
  sky: '#56b4e9',
  purple: '#cc79a7',
  black: '#222222',
  grey: '#b4b9bf',
} as const;

export const PALETTE: readonly string[] = Object.values(COLOURS);

export interface Trace<Values = (number | null)[]> {
  readonly label: string;
  readonly colour: string;
  /** `stack` piles the trace on those before it. Default: a solid line. */
  readonly shape?: 'dashed' | 'points' | 'joined-points' | 'bars' | 'stack' | 'band';
  readonly values: Values;
}

export interface ChartData<Values = (number | null)[]> {
  /** Dates are days since 1970. */
  readonly x: readonly number[];
  readonly xKind: 'date' | 'day' | 'number';
  readonly xLabel: string;
  readonly yLabel: string;
  /** Both scales, with a tick at each x. */
  readonly logarithmic?: boolean;
  readonly small?: boolean;
  readonly traces: readonly Trace<Values>[];
}
