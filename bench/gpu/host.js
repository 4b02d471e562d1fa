// The host's CPU time for each further origin, and how well the real shaders' fits agree with the CPU's.
import { BenchError } from '../measure.js';
import { formatTable, formatTargets } from '../report.js';
import { describeAdapter, sweepJob } from './jobs.js';

const [AGREEMENT, LEAST_AGREEING] = [0.01, 0.99];

function hostSecondsOf({ cpuSeconds, usage }) {
  if (usage.emulationCpuSeconds === undefined)
    throw new BenchError("Only on Linux can the driver's and the emulator's threads be told from the host's.");
  return cpuSeconds - usage.emulationCpuSeconds - usage.driverCpuSeconds;
}

export async function showHost(jobs, { quick, onGpu }) {
  const { openRun } = await import('../../dist/src/index.js');
  const read = (folder) => [...openRun(folder).table('fits')];
  const [rows, targets] = [[], []];
  let adapter;
  for (const job of jobs) {
    console.error(`Sweeping ${job.title}`);
    const sizes = job.origins.map((origins) => (quick ? Math.ceil(origins / 8) : origins));
    const [cpu, gpu] = [['--backend', 'cpu', '--simd', 'wasm'], onGpu].map((flags) =>
      sizes.map((origins) => sweepJob(job, origins, [...flags, '--threads', '1'], { read })),
    );
    const each = ([few, many]) => (1000 * (many - few)) / (sizes[1] - sizes[0]);
    const [wasm, host] = [each(cpu.map(({ cpuSeconds }) => cpuSeconds)), each(gpu.map(hostSecondsOf))];
    const server = each(gpu.map(({ usage }) => usage.nodeCpuSeconds));
    const [found, wanted] = [gpu[1].found, cpu[1].found];
    const agrees = ({ loglik, backend }, row) =>
      backend === 'gpu' && (loglik === wanted[row].loglik || Math.abs(loglik - wanted[row].loglik) <= AGREEMENT);
    adapter = describeAdapter(gpu[1].usage);
    rows.push([job.title, sizes.join(' to '), ...[wasm, host, server].map((value) => value.toFixed(2))]);
    targets.push([`${job.title}: host over wasm`, host / wasm, 3, '<=', job.hostShare]);
    const share = found.filter(agrees).length / found.length;
    targets.push([`${job.title}: fits within ${AGREEMENT}`, share, 4, '>=', LEAST_AGREEING]);
  }
  console.log(`${adapter}\nCPU milliseconds for each further origin, on one thread.`);
  console.log("The host's are those of the whole command, less the driver's and the emulator's threads.\n");
  console.log(formatTable(['Job', 'Origins', '--simd wasm', 'Host', 'of which the GPU process'], rows));
  console.log(`\n${formatTargets(targets)}\n`);
}
