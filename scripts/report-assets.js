// Joins the report's script and styles with uPlot's, for every report to carry inside it.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'rolldown';

const readUplot = (path) => readFileSync(createRequire(import.meta.url).resolve(`uplot/${path}`), 'utf8');

export async function buildReportAssets() {
  const { output } = await build({
    input: 'dist/src/report/browser/main.js',
    platform: 'browser',
    write: false,
    output: { format: 'iife', minify: true },
  });
  const script = `/* Includes uPlot.\n\n${readUplot('LICENSE')}*/\n${output[0].code}`;
  const style = readUplot('dist/uPlot.min.css') + readFileSync('src/report/browser/page.css', 'utf8');
  writeFileSync('dist/src/report/report-assets.json', JSON.stringify({ script, style }));
}
