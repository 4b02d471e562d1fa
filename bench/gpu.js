// Shows whether a GPU would make the machine faster, without one. Any adapter will do. All of it takes most of an hour.
import { parseArgs } from 'node:util';
import { showCompiler } from './gpu/compiler.js';
import { showDispatches } from './gpu/dispatches.js';
import { showHost } from './gpu/host.js';
import { JOBS } from './gpu/jobs.js';
import { showSimulation } from './gpu/simulation.js';
import { BenchError, requireGnuTime, runBench } from './measure.js';
import { describeMachine } from './report.js';
import { requireBuild } from './volsweep.js';

const PARTS = ['host', 'counts', 'simulated', 'compiler'];
const USAGE = `Usage: node bench/gpu.js [--quick] [--only ${PARTS.join('|')}] [--job ${Object.keys(JOBS).join('|')}] [--device NUMBER|NAME]`;

function readArguments() {
  try {
    const text = { type: 'string' };
    const { values } = parseArgs({ options: { quick: { type: 'boolean' }, only: text, job: text, device: text } });
    if (![undefined, ...PARTS].includes(values.only)) throw new Error(`There is no part ${values.only}.`);
    if (![undefined, ...Object.keys(JOBS)].includes(values.job)) throw new Error(`There is no job ${values.job}.`);
    return values;
  } catch (error) {
    throw new BenchError(`${error.message}\n${USAGE}`);
  }
}

async function main() {
  const { quick, only, job, device } = readArguments();
  requireGnuTime();
  requireBuild();
  console.log(`${describeMachine()}\n`);
  const options = { quick, onGpu: ['--backend', 'gpu', ...(device ? ['--device', device] : [])] };
  const jobs = job ? [JOBS[job]] : Object.values(JOBS);
  const parts = {
    host: () => showHost(jobs, options),
    counts: () => showDispatches(options),
    simulated: () => showSimulation(jobs, options),
    compiler: showCompiler,
  };
  for (const part of only ? [only] : PARTS) await parts[part]();
  if (quick) console.log('With --quick the jobs are small, so start-up and compiling outweigh the rest.');
}

await runBench(main);
