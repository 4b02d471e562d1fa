// The lists that a grid is made of. Each error names the field at fault.
import { InputError } from '../errors.js';
import { nonEmptyList } from '../options.js';

export const MOST_MODELS = 10_000;

export function readList<Grid, Item>(
  grid: Grid,
  field: keyof Grid & string,
  fallback: unknown,
  read: (name: string, value: unknown) => Item,
): Item[] {
  const given = (grid[field] === undefined ? fallback : grid[field]) as unknown[];
  const items = nonEmptyList(field, given).map((value, index) => read(`${field}[${index}]`, value));
  const seen = new Set<string>();
  items.forEach((item, index) => {
    const key = JSON.stringify(Array.isArray(item) ? item.toSorted() : item);
    if (seen.has(key)) throw new InputError(`${field}[${index}] repeats an earlier entry`);
    seen.add(key);
  });
  return items;
}

export function checkGridSize(count: number): void {
  if (count > MOST_MODELS) throw new InputError(`the grid has ${count} models, and the limit is ${MOST_MODELS}`);
}

export function without(all: readonly string[], exclude: readonly string[] = []): string[] {
  const ids = new Set(all);
  if (!Array.isArray(exclude)) throw new InputError('exclude must be a list of ids');
  exclude.forEach((id, index) => {
    if (!ids.delete(id))
      throw new InputError(`exclude[${index}] is ${JSON.stringify(id)}, which the grid does not have`);
  });
  if (ids.size === 0) throw new InputError('exclude leaves no model');
  return [...ids];
}
