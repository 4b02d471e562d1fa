import { nests } from './plain.js';

export const shareOf = (items, holds) => items.filter(holds).length / items.length;

/** The difference relative to the expected value, or to `floor` if that is larger. */
export const relativeError = (found, expected, floor = 0) =>
  Math.abs(found - expected) / Math.max(floor, Math.abs(expected));

/** The share of fits that are more than 0.01 below a model nested in them. Every origin must have every model. */
export function shareBeatenByNested(fits, models) {
  const inside = models.map((outer) => [...models.keys()].filter((inner) => nests(outer, models[inner])));
  return shareOf(fits, ({ loglik }, row) => {
    const position = row % models.length;
    return loglik === null || inside[position].some((inner) => fits[row - position + inner].loglik > loglik + 0.01);
  });
}
