// The names of a run's files. docs/runs.md describes them.
export const MANIFEST = 'manifest.json';

const numbered = (number: number): string => String(number).padStart(5, '0');

/** Named by its contents, so that writing the manifest moves a run from old data to new in one step. */
export const dataPath = (series: number, sha256: string): string =>
  `data/${numbered(series)}-${sha256.slice(0, 12)}.arrow`;

export const blockPath = (series: number, block: number, isCompact = false): string =>
  `blocks/${numbered(series)}-${numbered(block)}.${isCompact ? 'bin' : 'arrow'}`;

export const listPath = (series: number, block: number): string =>
  `params/${numbered(series)}-${numbered(block)}.arrow`;

export const checkPath = (series: number, block: number): string =>
  `checks/${numbered(series)}-${numbered(block)}.json`;

export const publishedPath = (series: number): string => `published/${numbered(series)}.json`;

export const checkpointPath = (series: number): string => `checkpoints/${numbered(series)}.txt`;

export const SUBFOLDERS = ['data', 'blocks', 'params', 'checks', 'published', 'checkpoints'] as const;

/** Whether a run could have a file of this name. That alone does not show who wrote it. */
export const isRunPath = (path: string): boolean =>
  path === MANIFEST ||
  /^(data\/\d{5,}-[\da-f]{12}\.arrow|(blocks|params)\/\d{5,}-\d{5,}\.arrow|blocks\/\d{5,}-\d{5,}\.bin|(checks\/\d{5,}-|published\/)\d{5,}\.json|checkpoints\/\d{5,}\.txt)$/.test(
    path,
  );

/** The name that a file has while a process writes it. Readers of a folder of Arrow files skip a leading dot. */
export const partialPath = (path: string, pid: number): string => path.replace(/[^/]+$/, `.$&.${pid}.partial`);

/** Whether a writer that was killed left this behind. */
export function isPartial(path: string): boolean {
  const [, folder, name] = /^(.*\/|)\.([^/]+)\.\d+\.partial$/.exec(path) ?? [];
  return name !== undefined && isRunPath(folder + name);
}
