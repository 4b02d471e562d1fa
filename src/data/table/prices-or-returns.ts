// Tells prices from returns.
import { InputError } from '../../errors.js';
import { autocorrelations } from '../../statistics/autocorrelation.js';
import { upperMedian } from '../../statistics/median.js';
import { quote } from '../file/cells.js';
import { isPriceRole, roleOf } from './headers.js';
import { MISSING_CODES, type Column } from './table.js';

export type PricesOrReturns = 'prices' | 'returns';

/** Only the oldest values are judged, so that days added later cannot change the answer. */
const SAMPLE_SIZE = 250;
/** With fewer values, an autocorrelation says too little to refuse a file on. */
const FEWEST_FOR_AUTOCORRELATION = 30;

/** Zeros are left out: they may be flat days among returns, or gaps among prices. */
function oldestValues(column: Column, rows: readonly number[]): number[] {
  const values: number[] = [];
  for (const row of rows) {
    const value = column.parse(column.cells[row]);
    if (value && !MISSING_CODES.includes(value)) values.push(value);
    if (values.length === SAMPLE_SIZE) break;
  }
  return values;
}

function kindFromValues(values: readonly number[], persistence: number): PricesOrReturns | undefined {
  // A stray negative number must not turn prices into returns; a spread or a running total crosses zero but persists.
  const negatives = values.filter((value) => value < 0).length;
  if (negatives >= 0.15 * values.length) return persistence > 0.8 ? undefined : 'returns';

  const level = upperMedian(values);
  const typicalMove = upperMedian(values.slice(1).map((value, index) => Math.abs(value - values[index])));
  const resemblesGrossReturns = Math.abs(level - 1) < 0.05 && persistence < 0.4;
  return typicalMove > 0.2 * level || resemblesGrossReturns ? undefined : 'prices';
}

/** `rows` lists the whole file, oldest first, so that the range of days asked for has no say. */
export function detectKind(column: Column, rows: readonly number[]): PricesOrReturns {
  const role = roleOf(column.name);
  if (isPriceRole(role)) return 'prices';

  const values = oldestValues(column, rows);
  // Whatever is wrong with a column that has no readable number is reported when its cells are read.
  if (values.length === 0) return 'returns';
  const persistence = (values.length < FEWEST_FOR_AUTOCORRELATION ? null : autocorrelations(values, 1))?.[0] ?? NaN;
  // A "total return" column is often an index level, whatever its header says.
  const kindFromHeader = persistence > 0.8 && values.every((value) => value > 0) ? undefined : 'returns';
  const kind = role === 'return' ? kindFromHeader : kindFromValues(values, persistence);
  if (kind) return kind;
  throw new InputError(
    `column ${quote(column.name)} is not clearly prices or returns (it starts ${values.slice(0, 3).join(', ')}); ` +
      'say which with --input prices or --input returns',
  );
}
