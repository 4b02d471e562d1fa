// Loads the plugins that a caller names. Nothing else makes volsweep run a user's code: a run or a cluster job holds
// only hashes, which are compared with those of the files that were named.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { InputError } from '../errors.js';
import { kindOf } from './catalog.js';
import type { PluginRecord, PluginScope } from './design.js';
import { returnsKind } from './returns/kind.js';
import type { PluginSource } from './returns/plugins/evaluate.js';
import { loadSource, partsOf } from './returns/plugins/loaded.js';

export type { PluginSource } from './returns/plugins/evaluate.js';
export { loadSource, sourcesOf } from './returns/plugins/loaded.js';

export interface PluginOptions {
  /** Files of your own models, written against `volsweep/model`. They are run as code. */
  readonly plugins?: readonly string[];
}

const READING_FAULTS: Readonly<Record<string, string | undefined>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

function readSource(file: string): PluginSource {
  try {
    const bytes = readFileSync(file);
    return {
      name: basename(file),
      sha256: createHash('sha256').update(bytes).digest('hex'),
      text: new TextDecoder().decode(bytes),
    };
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new InputError(`cannot read the plugin ${file}: ${READING_FAULTS[code] ?? message}`);
  }
}

/** In the order of their hashes, so that the order in which they are named changes nothing. */
function readSources({ plugins = [] }: PluginOptions): PluginSource[] {
  if (!Array.isArray(plugins) || !plugins.every((file) => typeof file === 'string' && file !== ''))
    throw new InputError('plugins must be a list of files');
  const distinct = new Map(plugins.map(readSource).map((source) => [source.sha256, source]));
  return [...distinct.values()].sort((left, right) => (left.sha256 < right.sha256 ? -1 : 1));
}

function load(sources: readonly PluginSource[]): PluginScope {
  if (sources.length === 0) return {};
  sources.forEach(loadSource);
  const scope = { plugins: sources.map(({ name, sha256 }) => ({ name, sha256 })) };
  // A mean begins an id, as the names of other kinds of model do.
  for (const [name, { plugin }] of Object.entries(partsOf(scope).means)) {
    if (kindOf(`${name}-garch-p1q1`) !== returnsKind)
      throw new InputError(`the plugin ${plugin?.name} names a mean ${name}, which begins the ids of other models`);
  }
  return scope;
}

export const loadPlugins = (options: PluginOptions): PluginScope => load(readSources(options));

/** Enough of a hash to tell two apart. */
export const describePlugin = ({ name, sha256 }: PluginRecord): string => `${name} (SHA-256 ${sha256.slice(0, 12)})`;

/** The first of the needed plugins that is not among those at hand. */
export const findMissingPlugin = (
  { plugins: needed = [] }: PluginScope,
  { plugins = [] }: PluginScope,
): PluginRecord | undefined => needed.find(({ sha256 }) => !plugins.some((plugin) => plugin.sha256 === sha256));

/** Loads the named plugins if they are exactly those that a run records. @param run its name, for messages */
export function loadRecordedPlugins(recorded: PluginScope, options: PluginOptions, run: string): void {
  const plugins = readSources(options);
  const [missing, other] = [findMissingPlugin(recorded, { plugins }), findMissingPlugin({ plugins }, recorded)];
  if (missing) {
    const remedy = other
      ? `and ${describePlugin(other)} is another`
      : 'which is run only if it is named: give --plugin FILE';
    throw new InputError(`${run} was made with the plugin ${describePlugin(missing)}, ${remedy}`);
  }
  if (other) throw new InputError(`${run} was not made with the plugin ${other.name}`);
  load(plugins);
}
