export type Cell = string | number | null;

/** One of a paper's tables, computed from a run. */
export interface PaperTable {
  readonly series: string;
  /** Its number in the paper. */
  readonly table: number;
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
}

export type TableBody = Omit<PaperTable, 'series' | 'table'>;
