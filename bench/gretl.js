// The peer: gretl's `garch` on the 30 GARCH models of arch85, set up to be as fast as its commands allow.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BenchError, measure, requireProgram, withScratchFolder } from './measure.js';

const QUICK_STRETCHES = 4;
/** Long enough that the cold start of each stretch adds little. */
const QUICK_STRETCH_LENGTH = 50;

export const requireGretl = () =>
  requireProgram('gretlcli', /gretl/, 'gretlcli is missing. On Debian or Ubuntu: apt-get install gretl');

/** The first and last origin of each stretch: all origins as one, or with `quick` a few centred in equal parts. */
function stretchesOf(observations, window, quick) {
  const origins = observations - window + 1;
  if (!quick || origins <= QUICK_STRETCHES * QUICK_STRETCH_LENGTH) return [[window, observations]];
  return Array.from({ length: QUICK_STRETCHES }, (_, part) => {
    const first = window + Math.floor(((part + 0.5) * origins) / QUICK_STRETCHES - QUICK_STRETCH_LENGTH / 2);
    return [first, first + QUICK_STRETCH_LENGTH - 1];
  });
}

/** The ranges of the mean's lags and of the variance's orders, as gretl's loops take them. */
export const ARCH85_ORDERS = { lags: '0..4', p: '0..2', q: '1..2' };

const script = (stretches, window, { lags, p, q }) => `
set verbose off
set warnings off
# A sweep needs no standard errors. gretl always computes some, and these spare it the Hessian.
set garch_vcv op
open returns.csv --quiet
setobs 1 1 --special-time-series
matrix stretches = {${stretches.join(';')}}
scalar fits = 0
scalar failed = 0
list regressors = const
loop order = ${lags}
  if order > 0
    smpl full
    list regressors = const lags(order, y)
  endif
  loop p = ${p}
    loop q = ${q}
      loop stretch = 1..rows(stretches)
        scalar warm = 0
        loop origin = stretches[stretch,1]..stretches[stretch,2]
          smpl origin-${window - 1} origin
          if warm
            set initvals estimates
          endif
          catch garch p q ; y regressors --quiet
          # Start afresh after a failure: a start that failed once tends to fail on the next days too.
          warm = $error == 0
          if warm
            matrix estimates = $coeff
          else
            failed++
          endif
          fits++
        endloop
      endloop
    endloop
  endloop
endloop
printf "fits %d failed %d\\n", fits, failed
`;

/** Takes returns and not a file, so that gretl fits the very numbers that volsweep does, whatever the file's layout. */
export function timeGretl(returns, { window, quick, orders = ARCH85_ORDERS }) {
  return withScratchFolder((folder) => {
    writeFileSync(join(folder, 'returns.csv'), `y\n${returns.join('\n')}\n`);
    writeFileSync(join(folder, 'sweep.inp'), script(stretchesOf(returns.length, window, quick), window, orders));
    // Idle BLAS and OpenMP threads spin, which would be charged to gretl as CPU time.
    const env = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
    const run = measure('gretlcli', ['--batch', join(folder, 'sweep.inp')], { cwd: folder, env });
    const counts = /^fits (\d+) failed (\d+)$/m.exec(run.stdout);
    if (!counts) throw new BenchError(`gretl did not finish its script:\n${run.stdout.slice(-1000)}`);
    const [fits, failed] = counts.slice(1).map(Number);
    if (failed === fits) throw new BenchError('Every one of the fits in gretl failed, so its time means nothing.');
    return { ...run, fits, failed };
  });
}
