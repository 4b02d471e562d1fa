// Runs a job on the CPU's threads, and adds a GPU once they have a use for one and enough is left to pay for its start.
import { addGpu, reportUsage } from '../gpu.js';
import type { Execution } from '../options.js';
import { runJob, type Job } from '../schedule.js';
import { secondsSince } from '../../clock.js';
import type { Gpu } from '../../backends/gpu/process.js';
import type { WorkerPool } from '../workers/pool.js';
import { choseCpu, openHardware, paysForStart } from './decision.js';

/** The job is done, and its end should not wait for a GPU process that is still compiling. */
const USAGE_WAIT_MILLISECONDS = 100;

/** @param fits how many the job has */
export async function runWithAnyGpu(job: Job, pool: WorkerPool, fits: number, execution: Execution): Promise<void> {
  const { onNotice } = execution;
  const [began, ended] = [performance.now(), new AbortController()];
  let done = 0;
  let opening: Promise<Gpu | undefined> | undefined;
  const open = async (): Promise<Gpu | undefined> => {
    const gpu = await openHardware({ ...execution, signal: ended.signal });
    if (gpu) addGpu(pool, gpu, false, job.settings, onNotice);
    return gpu;
  };
  const onFits = (count: number): void => {
    job.onFits(count);
    done += count;
    if (opening || pool.gpu.wantedShaders === 0) return;
    const secondsLeft = (secondsSince(began) * (fits - done)) / done;
    if (paysForStart(pool.threadCount * secondsLeft, pool.gpu.wantedShaders)) (opening = open()).catch(() => undefined);
  };
  try {
    await runJob({ ...job, onFits }, pool);
  } finally {
    ended.abort();
    await opening?.catch(() => undefined);
  }
  const gpu = await opening;
  if (gpu) await reportUsage(gpu, onNotice, USAGE_WAIT_MILLISECONDS);
  else if (!opening) onNotice(choseCpu('the job is too short, or its likelihoods too cheap, to pay for using a GPU'));
}
