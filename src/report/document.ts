// One HTML document that carries its styles and its script.
import { readFileSync } from 'node:fs';
import { Markup, markup, note, type Content } from './markup.js';

/** The browser itself then refuses any request. */
const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

/** The build writes these beside this module, from the folder `browser`. */
const readAssets = (): Record<'script' | 'style', string> =>
  JSON.parse(readFileSync(new URL('./report-assets.json', import.meta.url), 'utf8'));

export function renderDocument(title: string, subtitle: string, body: Content): string {
  const { script, style } = readAssets();
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,"><title>${title}</title>
<style>${new Markup(style)}</style></head>
<body><main><header><h1>${title}</h1>
${note(subtitle)}</header>
<noscript><p>The charts need JavaScript.</p></noscript>
${body}</main>
<script>${new Markup(script)}</script></body></html>
`.source;
}
