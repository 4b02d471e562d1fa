// The plugins that this thread has loaded, by hash. An id sees only those in its own scope, so two calls may each have
// their own version of a part.
import { InputError } from '../../../errors.js';
import type { PluginRecord, PluginScope } from '../../design.js';
import { BUILT_IN, type Parts } from '../arch/parts.js';
import type { PluginSource } from './evaluate.js';
import { partsFrom } from './plugin.js';

const loaded = new Map<string, { readonly source: PluginSource; readonly parts: Parts }>();

export function loadSource(source: PluginSource): void {
  if (!loaded.has(source.sha256)) loaded.set(source.sha256, { source, parts: partsFrom(source) });
}

function find({ name, sha256 }: PluginRecord): { readonly source: PluginSource; readonly parts: Parts } {
  const found = loaded.get(sha256);
  if (!found) throw new InputError(`the plugin ${name} is not loaded`);
  return found;
}

export const sourcesOf = ({ plugins = [] }: PluginScope): PluginSource[] =>
  plugins.map((record) => find(record).source);

/** The built-in parts, and then the plugins'. */
export function partsOf({ plugins = [] }: PluginScope): Parts {
  return plugins.reduce((known, record): Parts => {
    const { parts } = find(record);
    const join = <Group extends keyof Parts>(group: Group): Parts[Group] => {
      const taken = Object.keys(parts[group]).find((name) => Object.hasOwn(known[group], name));
      const owner = taken && (known[group][taken].plugin?.name ?? 'volsweep');
      if (taken) throw new InputError(`the plugin ${record.name} defines ${taken}, which ${owner} has already`);
      return { ...known[group], ...parts[group] };
    };
    return { means: join('means'), families: join('families'), distributions: join('distributions') };
  }, BUILT_IN);
}
