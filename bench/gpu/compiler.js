// Compiles every shader of the named spaces with Mesa's AMD compiler, which needs no card.
import { execFileSync } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BenchError, requireProgram, withScratchFolder } from '../measure.js';
import { formatTable, formatTargets } from '../report.js';
import { pathOf } from './jobs.js';

const SPACES = ['arch85', 'mem32', 'hf16', 'multi63'];
const DRIVER = '/usr/share/vulkan/icd.d/radeon_icd.x86_64.json';
const ENVIRONMENT = { VK_ICD_FILENAMES: DRIVER, RADV_FORCE_FAMILY: 'navi21', MESA_SHADER_CACHE_DISABLE: 'true' };
const ADVICE = 'On Debian: apt-get install gcc libvulkan-dev mesa-vulkan-drivers spirv-tools';

/** A thread has 256 registers. To spill a quarter as many again is taken as heavy. */
const [MOST_SECONDS, MOST_SPILLS] = [2, 64];

function compileSpace(space, folder) {
  // Dawn's writes to a pipe may be cut short.
  const dump = openSync(join(folder, 'dump'), 'w');
  execFileSync(process.execPath, [pathOf('dump-shaders.js'), space], { stdio: ['ignore', dump, 'pipe'] });
  closeSync(dump);
  const [, ...shaders] = readFileSync(join(folder, 'dump'), 'utf8').split('\n@shader ');
  return shaders.map((text) => {
    const [input, file] = [
      text.slice(text.indexOf('; SPIR-V'), text.lastIndexOf('OpFunctionEnd')),
      join(folder, 'spv'),
    ];
    execFileSync('spirv-as', ['--target-env', 'spv1.4', '-o', file, '-'], { input: `${input}OpFunctionEnd` });
    const output = String(execFileSync(join(folder, 'pipeline'), [file], { env: ENVIRONMENT, stdio: 'pipe' }));
    const figure = (name) => Number(new RegExp(`^${name}: (.+)$`, 'm').exec(output)[1]);
    const spills = figure('Spilled VGPRs') + figure('Spilled SGPRs');
    return { name: text.split('\n')[0], seconds: figure('Seconds'), registers: figure('VGPRs'), spills };
  });
}

export function showCompiler() {
  requireProgram('gcc', /gcc/, `gcc is missing. ${ADVICE}`);
  requireProgram('spirv-as', /SPIRV/, `spirv-as is missing. ${ADVICE}`);
  if (!existsSync(DRIVER)) throw new BenchError(`Mesa's AMD driver is missing. ${ADVICE}`);
  const bySpace = withScratchFolder((folder) => {
    execFileSync('gcc', [pathOf('pipeline.c'), '-o', join(folder, 'pipeline'), '-lvulkan']);
    return SPACES.map((space) => compileSpace(space, folder));
  });
  const most = (shaders, field) => Math.max(...shaders.map((shader) => shader[field]));
  const rows = bySpace.map((shaders, at) => [
    SPACES[at],
    `${shaders.length}`,
    shaders.find(({ seconds }) => seconds === most(shaders, 'seconds')).name,
    most(shaders, 'seconds').toFixed(2),
    `${most(shaders, 'registers')}`,
    `${most(shaders, 'spills')}`,
  ]);
  console.log("Mesa's AMD compiler, for Navi 21. multi63 has 22 assets.\n");
  console.log(`${formatTable(['Space', 'Shaders', 'Slowest', 'Seconds', 'Most registers', 'Most spilled'], rows)}\n`);
  const targets = [
    ['Longest compilation, s', most(bySpace.flat(), 'seconds'), 2, '<=', MOST_SECONDS],
    ['Most spilled registers', most(bySpace.flat(), 'spills'), 0, '<=', MOST_SPILLS],
  ];
  console.log(`${formatTargets(targets)}\n`);
}
