// How full the lanes are in a sweep: the sweep's own scheduler, on workers that have meters.
import { chooseInstructionSet } from '../dist/src/backends/instruction-sets.js';
import { prepare } from '../dist/src/models/prepare.js';
import { countBlocks } from '../dist/src/store/plan.js';
import { runJob } from '../dist/src/sweep/schedule.js';
import { WorkerPool } from '../dist/src/sweep/workers/pool.js';
import { fitterSettingsOf } from '../dist/src/sweep/workers/settings.js';

/** Gives the sums of the workers' meters, with the number of fits and the seconds that the workers were busy. */
export async function meterSweep(series, { threads = 1, simd, window = 500, ...choice } = {}) {
  const { space, design, samples } = prepare(series, choice, true);
  const settings = { space, ...design, starts: 0, window, expanding: false, refitEvery: 1 };
  const setup = { ...fitterSettingsOf(settings), simd: chooseInstructionSet(simd), metered: true };
  const pending = samples.map(({ returns }, at) => ({
    series: at,
    blocks: [...Array(countBlocks(settings, returns.length)).keys()],
  }));
  const totals = { fits: 0 };
  const job = { ...setup, pending, sampleOf: (at) => samples[at], save() {}, onFits: (fits) => (totals.fits += fits) };
  const pool = new WorkerPool(setup, threads);
  try {
    const workers = await pool.workersFor(threads);
    await runJob(job, pool);
    for (const worker of workers) {
      const { seconds, cpu } = await worker.readMeters();
      for (const [name, value] of Object.entries({ seconds, ...cpu })) totals[name] = (totals[name] ?? 0) + value;
    }
    return totals;
  } finally {
    await pool.close();
  }
}
