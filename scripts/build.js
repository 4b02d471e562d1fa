// Compiles src/ and kernels/ into dist/, the optimizer as WebAssembly, derives the default kernels, and puts the command at dist/cli.js.
// Arguments go to the compiler. An install from git builds twice, so `prepare` passes --noCheck to save time.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { bundleCommand } from './bundle.js';
import { buildReportAssets } from './report-assets.js';
import { compileWasm } from './wasm.js';

/** Deriving a kernel takes about as long as a hundred fits. So it is done here for the named spaces and the usual models. */
const PREBUILT = [
  ...['arch85', 'mem32', 'hf16', 'multi63'],
  { means: ['zero', 0, 1], families: ['garch', 'gjr', 'egarch', 'aparch'], errors: ['normal', 't', 'skewt', 'ged'] },
];

rmSync('dist', { recursive: true, force: true });
const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const compiled = once(spawn(process.execPath, [compiler, ...process.argv.slice(2)], { stdio: 'inherit' }), 'exit');
const modules = await compileWasm();
const [status] = await compiled;
if (status !== 0) process.exit(1);
for (const [name, bytes] of Object.entries(modules)) writeFileSync(`dist/${name}.wasm`, bytes);
const { prebuildKernels } = await import('../dist/src/models/kernels.js');
const { listModels } = await import('../dist/src/models/spaces/choice.js');
prebuildKernels(PREBUILT.map((space) => ({ models: listModels(space), starts: 0 })));
await buildReportAssets();
await bundleCommand();
writeFileSync('dist/cli.js', "#!/usr/bin/env node\nimport './bundle/main.js';\n", { mode: 0o755 });
