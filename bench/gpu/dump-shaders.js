// Prints the SPIR-V that Dawn makes of each shader of a space, after a line that names the shader. It is a process of
// its own, because Dawn prints it and never lets one end.
import { create } from 'webgpu';
import { acquireDevice, compileKernel } from '../../dist/src/backends/gpu/library.js';
import { loadKernels } from '../../dist/src/models/kernels.js';
import { Fitter } from '../../dist/src/sweep/fitter.js';
import { resolvePlan } from '../../dist/src/timing/options.js';
import { workloadOf } from '../../dist/src/timing/workload.js';

const ASSETS = 22;

/** Whatever a sweep asks to have compiled. This device has no room for data, so the CPU does the fitting. */
async function programsOf(space) {
  const size = { assets: space === 'multi63' ? ASSETS : null, window: 400, batch: 1 };
  const { fitterSettings, sample } = workloadOf(resolvePlan({ space }), size);
  const programs = new Map();
  const device = {
    compile: async (program) => programs.set(JSON.stringify(program), program).size,
    hold: () => undefined,
  };
  const runtime = {
    kernels: loadKernels(fitterSettings.settings, 'wasm'),
    gpu: { device, isForced: true, noteCompiled() {} },
  };
  await new Fitter(fitterSettings, runtime).fit({ series: 0, sample, blocks: [0] }, () => undefined);
  return [...programs.values()];
}

const programs = await programsOf(process.argv[2]);
globalThis.navigator = { gpu: create(['backend=vulkan', 'enable-dawn-features=dump_shaders']) };
await acquireDevice();
for (const { id, source, sources, givesCurvature } of programs) {
  for (const [part, text] of Object.entries(sources ?? { [givesCurvature ? 'curvature' : 'evaluation']: source })) {
    await new Promise((resolve) => process.stdout.write(`\n@shader ${id}, ${part}\n`, resolve));
    await compileKernel(text);
  }
}
process.exit();
