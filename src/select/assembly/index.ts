// The selector's inner loops, which a study of many horizons runs a billion times. src/select/workspace.ts is their host.
export { fillStrides, ORIGINS_AT_ONCE, updatePicks } from './recent-losses';
export { countBelow, median } from './median';
export { gatherPicked } from './picked-losses';
