// Runs a plugin's source, and says where in it a mistake is.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError } from '../../../errors.js';
import type { PluginRecord } from '../../design.js';

/** A plugin's text, which can be sent to a thread. */
export interface PluginSource extends PluginRecord {
  readonly text: string;
}

const copyNameOf = ({ sha256 }: PluginRecord): string => `${sha256}.mjs`;

/** @param subject the part of the plugin that is at fault, if one is known */
export function blame(plugin: PluginRecord, subject: string | undefined, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const { message = String(error), stack = '', code } = (error ?? {}) as Partial<NodeJS.ErrnoException>;
  const line = new RegExp(`${copyNameOf(plugin)}:(\\d+)`).exec(stack)?.[1];
  const cause =
    code === 'ERR_REQUIRE_ASYNC_MODULE'
      ? 'it may not use await outside a function'
      : message.split('\n')[0].replace(/'file:[^']*model\.js'/, "'volsweep/model'");
  return new InputError(
    `${[`the plugin ${plugin.name}`, subject, line && `line ${line}`].filter(Boolean).join(', ')}: ${cause}`,
  );
}

const IMPORTS =
  /(?:^|[;}])\s*(?:import|export)\b[^;'"`]*?\bfrom\s*['"](.*?)['"]|(?:^|[^\w.])import\s*\(?\s*['"](.*?)['"]/gm;

/** This guards against a slip, and is no sandbox. */
function checkImports(plugin: PluginSource): void {
  const code = plugin.text.replace(/\/\*[^]*?\*\/|^\s*\/\/.*/gm, '');
  const other = [...code.matchAll(IMPORTS)]
    .map(([, from, bare]) => from ?? bare)
    .find((name) => name !== 'volsweep/model');
  if (other !== undefined)
    throw blame(
      plugin,
      undefined,
      `it imports ${other}, and may import only volsweep/model, as a run records the hash of this one file`,
    );
}

/**
 * Gives its exports. A copy is run, so that the code is exactly the text that was hashed, and so that it finds
 * `volsweep/model` wherever its file is.
 */
export function evaluatePlugin(plugin: PluginSource): Readonly<Record<string, unknown>> {
  checkImports(plugin);
  const require = createRequire(import.meta.url);
  const library = JSON.stringify(pathToFileURL(require.resolve('#model')).href);
  const folder = mkdtempSync(join(tmpdir(), 'volsweep-plugin-'));
  const copy = join(folder, copyNameOf(plugin));
  try {
    writeFileSync(
      copy,
      plugin.text.replace(/(['"])volsweep\/model\1/g, () => library),
    );
    return require(copy) as Record<string, unknown>;
  } catch (error) {
    // Node gives the line of a syntax error only when it prints it.
    if (error instanceof SyntaxError) error.stack += String(spawnSync(process.execPath, ['--check', copy]).stderr);
    throw blame(plugin, undefined, error);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
