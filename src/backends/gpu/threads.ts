// Divides this process's CPU time among Node's threads, the driver's, and those on which a software adapter runs
// shaders.
import { readdirSync, readFileSync } from 'node:fs';

export interface ThreadSeconds {
  readonly nodeCpuSeconds: number;
  /** Dawn's and the driver's. */
  readonly driverCpuSeconds: number;
  /** What a hardware GPU would take off the CPU. */
  readonly emulationCpuSeconds: number;
}

const TASKS = '/proc/self/task';

/** SwiftShader's and Mesa's workers. */
const EMULATION_THREAD = /^(Thread<\d+>|llvmpipe-\d+)/;

/** Call it before Dawn is loaded. The function that it returns gives nothing where there is no Linux `/proc`. */
export function watchThreads(): () => ThreadSeconds | undefined {
  const read = (thread: string, file: string): string => readFileSync(`${TASKS}/${thread}/${file}`, 'utf8');
  const secondsOf = (threads: string[]): number =>
    threads.reduce((total, thread) => total + parseInt(read(thread, 'schedstat')) / 1e9, 0);
  const ifReadable = <Result>(action: () => Result): Result | undefined => {
    try {
      return action();
    } catch {
      return undefined;
    }
  };
  const nodeThreads = ifReadable(() => readdirSync(TASKS));
  return () =>
    nodeThreads &&
    ifReadable(() => {
      const nodeCpuSeconds = secondsOf(nodeThreads);
      const emulationCpuSeconds = secondsOf(readdirSync(TASKS).filter((id) => EMULATION_THREAD.test(read(id, 'comm'))));
      // By difference, as some of the driver's threads may have ended.
      const { user, system } = process.cpuUsage();
      const driverCpuSeconds = Math.max(0, (user + system) / 1e6 - nodeCpuSeconds - emulationCpuSeconds);
      return { nodeCpuSeconds, driverCpuSeconds, emulationCpuSeconds };
    });
}
