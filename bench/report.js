// Summaries and tables for the benchmarks' output.
import { availableParallelism, cpus, totalmem, type } from 'node:os';

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The median, followed by the range if there are several values. */
export function withSpread(values, decimals) {
  const [middle, lowest, highest] = [median(values), Math.min(...values), Math.max(...values)].map((value) =>
    value.toFixed(decimals),
  );
  return values.length > 1 ? `${middle} (${lowest}-${highest})` : middle;
}

/** A Markdown table, so that it can be pasted into the docs. */
export function formatTable(header, rows) {
  const widths = header.map((_, column) => Math.max(...[header, ...rows].map((row) => row[column].length)));
  return [header, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`)
    .join('\n');
}

const RELATIONS = {
  '<': (value, limit) => value < limit,
  '<=': (value, limit) => value <= limit,
  '>=': (value, limit) => value >= limit,
};

/** Each row has a label, a figure, its decimals, and the relation in which it should stand to a limit. */
export const formatTargets = (rows) =>
  formatTable(
    ['Measure', 'Measured', 'Target', 'Result'],
    rows.map(([label, value, decimals, relation, limit]) => [
      label,
      value.toFixed(decimals),
      `${relation} ${limit}`,
      RELATIONS[relation](value, limit) ? 'met' : 'MISSED',
    ]),
  );

export const percent = (share) => `${(100 * share).toFixed(0)}%`;

export function describeMachine() {
  const processor = cpus()[0]?.model.trim() ?? 'unknown processor';
  const memory = `${(totalmem() / 2 ** 30).toFixed(0)} GiB`;
  return `${processor}, ${availableParallelism()} cores, ${memory}, ${type()} ${process.arch}, Node ${process.version}`;
}
