// Checks on the options that callers pass, so that none is misread or silently ignored.
import { InputError } from './errors.js';

const show = (value: unknown): string =>
  typeof value === 'string' || Array.isArray(value) ? JSON.stringify(value) : String(value);

export function checkOptionNames(options: unknown, known: readonly string[], kind = 'option'): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw new InputError(`the ${kind}s must be in an object, not ${show(options)}`);
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new InputError(`unknown ${kind} ${show(unknown)}: the ${kind}s are ${known.join(', ')}`);
}

export function wholeNumber(name: string, value: unknown, least: number, most: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
  throw new InputError(`${name} must be a whole number from ${least} to ${most}, not ${show(value)}`);
}

export function oneOf<Choice>(name: string, value: unknown, choices: readonly Choice[]): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  throw new InputError(`${name} must be one of ${choices.join(', ')}, not ${show(value)}`);
}

export function nonEmptyList<Item>(name: string, value: readonly Item[]): readonly Item[] {
  if (Array.isArray(value) && value.length > 0) return value;
  throw new InputError(`${name} must be a list with at least one entry`);
}

/** A number strictly between zero and one. */
export function fraction(name: string, value: unknown): number {
  if (typeof value === 'number' && value > 0 && value < 1) return value;
  throw new InputError(`${name} must be above 0 and below 1, not ${show(value)}`);
}

/** Without those that are given as undefined, which would otherwise override a default. */
export const definedIn = <Options extends object>(options: Options): Options =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Options;
