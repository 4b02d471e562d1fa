// The steps of the search, each over all the windows of a wave. src/fit/search.ts puts them in order.
import { Column } from './window-search';
import { exchange } from './exchange';
import { explore, scatterStarts } from './exploration';
import { List } from './memory';
import { confirm } from './optimizer';
import { Problem } from './problem';
import { Terrain } from './search-state';
import { Window } from './window';

const terrains = new List<Terrain>();
const wave = new List<Column>();
const spareColumns = new List<Column>();
const problems = new List<Problem>();

/** The mailbox has the next model. */
export function addTerrain(): Terrain {
  const terrain = new Terrain();
  terrains.push(terrain);
  return terrain;
}

export function beginWave(): void {
  wave.length = 0;
}

/** Adds a window to the wave. The column closes it in the end. */
export function openColumn(window: Window, number: i32, leads: bool, parent: Column | null): Column {
  const column = spareColumns.length > 0 ? spareColumns.pop() : new Column(window);
  column.window = window;
  column.number = number;
  column.leads = leads;
  column.follow(parent);
  for (let at = 0; at < terrains.length; at++) column.problems.push(Problem.open(terrains.at(at), window));
  wave.push(column);
  return column;
}

export function closeColumn(column: Column): void {
  column.close();
  spareColumns.push(column);
}

export function problemOf(column: Column, model: i32): Problem {
  return column.problems.at(model);
}

export function inheritAll(terrain: Terrain): void {
  for (let at = 0; at < wave.length; at++) wave.at(at).inherit(terrain);
}

/** Rounds after the first have only the extra starts. */
export function exploreAll(terrain: Terrain, extraStarts: i32, round: i32): void {
  for (let at = 0; at < wave.length; at++) {
    if (round === 0) explore(wave.at(at), terrain, extraStarts);
    else scatterStarts(wave.at(at), terrain, extraStarts, round);
  }
}

/** False if no climb was begun. After the first round, only windows that had some are looked at. */
export function exchangeAll(isFirst: bool): bool {
  let any = false;
  for (let at = 0; at < wave.length; at++) {
    const column = wave.at(at);
    column.isSharing = (isFirst || column.isSharing) && exchange(column.problems);
    if (column.isSharing) any = true;
  }
  return any;
}

export function confirmAll(terrain: Terrain): void {
  problems.length = 0;
  for (let at = 0; at < wave.length; at++) problems.push(wave.at(at).problems.at(terrain.index));
  confirm(terrain, problems);
}
