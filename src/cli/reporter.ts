// Progress and notices on standard error: a bar on a terminal, and JSON lines anywhere else.
import type { Notice, Progress } from '../index.js';
import { formatCount, printable } from './text.js';

export interface Reporter {
  readonly notice: (notice: Notice) => void;
  readonly progress: (progress: Progress) => void;
  readonly close: () => void;
}

/** Passes on the first and the last report, and one for each interval between, with the seconds left if known. */
function paced(
  milliseconds: number,
  report: (progress: Progress, secondsLeft: number | undefined) => void,
): Reporter['progress'] {
  let first: { time: number; done: number } | undefined;
  let lastTime = -Infinity;
  return (progress) => {
    const { done, total } = progress;
    const time = performance.now();
    first ??= { time, done };
    if (time - lastTime < milliseconds && done < total) return;
    lastTime = time;
    const rate = (1000 * (done - first.done)) / (time - first.time);
    report(progress, rate > 0 ? Math.ceil((total - done) / rate) : undefined);
  };
}

function formatDuration(seconds: number): string {
  if (seconds < 100) return `${seconds} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

const BAR_WIDTH = 24;
const CLEAR_LINE = '\r\u001b[K';

function onTerminal(unit: string): Reporter {
  const write = (text: string): void => void process.stderr.write(`${CLEAR_LINE}${text}`);
  return {
    notice: ({ level, message }) => write(`${level === 'warn' ? 'Warning: ' : ''}${printable(message)}\n`),
    progress: paced(100, ({ done, total }, secondsLeft) => {
      const bar = '#'.repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '.');
      const left = secondsLeft === undefined ? '' : `, ${formatDuration(secondsLeft)} left`;
      const line = `[${bar}] ${Math.floor((100 * done) / total)}% of ${formatCount(total)} ${unit}${left}`;
      write(line.slice(0, (process.stderr.columns || 80) - 1));
    }),
    close: () => write(''),
  };
}

async function asJsonLines(): Promise<Reporter> {
  const { pino, destination } = await import('pino');
  const logger = pino({ base: undefined }, destination({ dest: process.stderr.fd, sync: true }));
  return {
    notice: ({ level, message, details }) => logger[level]({ ...details }, printable(message)),
    progress: paced(5000, (progress, secondsLeft) => logger.info({ ...progress, secondsLeft }, 'progress')),
    close: () => undefined,
  };
}

/** @param unit what the progress counts */
export const openReporter = async (unit = 'fits'): Promise<Reporter> =>
  process.stderr.isTTY ? onTerminal(unit) : asJsonLines();
