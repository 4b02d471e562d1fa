import { formatPercent } from './text.js';

/** A level of 0.99 is valid, but whoever gives it has probably been thinking of the other tail. */
export function warnOfUpperTail(levels: readonly number[] = []): void {
  for (const level of levels.filter((given) => given > 0.5)) {
    const lower = Number((1 - level).toPrecision(10));
    process.stderr.write(
      `Warning: --level ${level} is a quantile of gains. For the usual ${formatPercent(level)} VaR, give ${lower}.\n`,
    );
  }
}
