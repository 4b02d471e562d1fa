// The rules by which `auto` chooses a back end.

/** A GPU on trial has this share of the CPU's time for the job. It costs at most a thread, and the CPU works on. */
const TRIAL_SHARE = 0.2;

/** It is given this share of the job's blocks. */
const TRIAL_WORK = 0.05;

/** About what it takes to start the GPU process, and to compile a model's shader. */
const [START_SECONDS, SHADER_SECONDS] = [1, 0.15];

/** Until then, the CPU's speed is that of cold code. */
const WARM_UP_SECONDS = 1;

/** A smaller lead is within the noise of one measurement, and goes to the CPU, whose results never vary. */
const WINNING_RATIO = 1.25;

export interface Pace {
  readonly fits: number;
  readonly seconds: number;
}

export interface Trial {
  readonly blocks: number;
  /** When it is called off. */
  readonly seconds: number;
}

export interface Decision {
  readonly backend: 'cpu' | 'gpu';
  readonly reason: string;
}

const rateOf = ({ fits, seconds }: Pace): number => (seconds > 0 ? fits / seconds : 0);

/** Gives nothing unless the work that is left can pay for a trial. */
export function planTrial(
  cpu: Pace,
  left: { readonly fits: number; readonly blocks: number; readonly models: number },
): Trial | undefined {
  if (cpu.seconds < WARM_UP_SECONDS || cpu.fits <= 0 || left.blocks * TRIAL_WORK < 1) return undefined;
  const secondsLeft = left.fits / rateOf(cpu);
  if (START_SECONDS + SHADER_SECONDS * left.models > (TRIAL_SHARE - TRIAL_WORK) * secondsLeft) return undefined;
  return { blocks: Math.floor(TRIAL_WORK * left.blocks), seconds: TRIAL_SHARE * secondsLeft };
}

/** @param cpu measurements of the CPU, of which the best counts */
export function judge(gpu: Pace, cpu: readonly Pace[]): Decision {
  const [gpuRate, cpuRate] = [rateOf(gpu), Math.max(...cpu.map(rateOf))];
  return {
    backend: gpuRate >= WINNING_RATIO * cpuRate ? 'gpu' : 'cpu',
    reason: `the GPU made ${Math.round(gpuRate)} fits a second, and the CPU ${Math.round(cpuRate)}`,
  };
}
