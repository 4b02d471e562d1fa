/** Where a run's data came from, for its report. */
export interface Source {
  readonly file: string;
  /** The flags that it was read with, by name. */
  readonly flags: Readonly<Record<string, string>>;
  readonly warnings: readonly string[];
}

export function isSource(source: Source): boolean {
  const areTexts = (values: unknown): boolean =>
    Array.isArray(values) && values.every((one) => typeof one === 'string');
  return areTexts([source?.file]) && areTexts(source.flags && Object.values(source.flags)) && areTexts(source.warnings);
}
