// The rows of a Parquet file, one row group at a time. The header counts as line 1.
import { parquetMetadata, parquetReadObjects, parquetSchema, type FileMetaData, type SchemaElement } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { checkColumnCount, checkTableSize, MOST_HELD_BYTES, sizeError } from './limits.js';
import { isBlank, type Row } from './row.js';
import { MINUTE, zoneOffsets } from './time.js';

/** pandas stores times in UTC and their zone aside. Without the zone, midnight in Tokyo would fall a day early. */
function pandasZone({ key_value_metadata: entries }: FileMetaData, name: string): string | undefined {
  const { columns = [] } = JSON.parse(entries?.find(({ key }) => key === 'pandas')?.value ?? '{}') as {
    columns?: { field_name?: string; metadata?: { timezone?: string } }[];
  };
  return columns.find((column) => column.field_name === name)?.metadata?.timezone ?? undefined;
}

function cellWriter(
  metadata: FileMetaData,
  { name, logical_type: type, converted_type: older }: SchemaElement,
): (value: unknown) => string {
  const inUtc = type ? type.type === 'TIMESTAMP' && type.isAdjustedToUTC : older?.startsWith('TIMESTAMP');
  const zone = inUtc ? pandasZone(metadata, name) : undefined;
  const offsetAt = zone === undefined ? undefined : zoneOffsets(zone);
  return (value) => {
    if (!(value instanceof Date)) return String(value ?? '').trim();
    const offset = MINUTE * Math.round((offsetAt?.(value.getTime()) ?? 0) / MINUTE);
    const clock = new Date(value.getTime() + offset).toISOString().slice(0, -1);
    if (!offsetAt) return inUtc ? `${clock}Z` : clock;
    return `${clock}${offset < 0 ? '-' : '+'}${new Date(Math.abs(offset)).toISOString().slice(11, 16)}`;
  };
}

export async function* parquetRows(bytes: Buffer): AsyncGenerator<Row[]> {
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file);
  const elements = parquetSchema(metadata).children.map(({ element }) => element);
  const writers = elements.map((element) => cellWriter(metadata, element));
  checkColumnCount(elements.length, 1);
  yield [{ line: 1, cells: elements.map(({ name }) => name.trim()) }];
  let rowStart = 0;
  for (const group of metadata.row_groups) {
    const count = Number(group.num_rows);
    if (group.total_byte_size > MOST_HELD_BYTES) throw sizeError(MOST_HELD_BYTES);
    checkTableSize(count, count * elements.length);
    const records = await parquetReadObjects({ file, metadata, compressors, rowStart, rowEnd: rowStart + count });
    yield records
      .map((record, index) => ({
        line: rowStart + index + 2,
        cells: elements.map(({ name }, column) => writers[column](record[name])),
      }))
      .filter(({ cells }) => !isBlank(cells));
    rowStart += count;
  }
}
