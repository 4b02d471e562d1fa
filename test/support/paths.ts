// Simulated paths of EGARCH and APARCH, written from their definitions. This shares no code with the engine.
import { grouped, logDensityOf, partsOf } from './plain.js';

const POOL_BITS = 20;

/** Evenly spaced quantiles of a distribution, from its density on a fine grid. */
function quantilesOf(logDensity) {
  const [cells, reach] = [20_000, Math.asinh(1e4)];
  const edge = (cell) => Math.sinh(reach * ((2 * cell) / cells - 1));
  const masses = Float64Array.from(
    { length: cells },
    (_, cell) => Math.exp(logDensity(edge(cell + 0.5))) * (edge(cell + 1) - edge(cell)),
  );
  const step = masses.reduce((sum, mass) => sum + mass) / 2 ** POOL_BITS;
  const pool = new Float64Array(2 ** POOL_BITS);
  for (let at = 0, cell = 0, below = 0; at < pool.length; at++) {
    while (below + masses[cell] < (at + 0.5) * step) below += masses[cell++];
    pool[at] = edge(cell + ((at + 0.5) * step - below) / masses[cell]);
  }
  return pool;
}

/** The mean variance over each horizon, on paths that go on from the `days` that the plain filter has seen. */
export function simulatedVariances(id, parameters, days, horizons, paths, seed = 1) {
  const { omega, alpha, gamma, beta, delta } = grouped(parameters);
  const inLogs = partsOf(id).family === 'egarch';
  const newsOf = (lag, z) =>
    inLogs ? alpha[lag] * Math.abs(z) + gamma[lag] * z : alpha[lag] * (Math.abs(z) - gamma[lag] * z) ** delta;
  const seen = days.slice(-5);
  const pool = new Float64Array(5 + 2 ** POOL_BITS);
  pool.set(seen.map(({ z }) => z));
  pool.set(quantilesOf(logDensityOf(id, parameters)), 5);
  const news = alpha.map((_, lag) => pool.map((z) => newsOf(lag, z)));
  const longest = Math.max(...horizons);
  const [levels, drawn] = [new Float64Array(5 + longest), new Int32Array(5 + longest)];
  seen.forEach(({ h }, day) => ([levels[day], drawn[day]] = [inLogs ? Math.log(h) : h ** (delta / 2), day]));
  const totals = new Float64Array(longest);
  for (let path = 0, state = Math.imul(seed, 0x9e3779b9); path < paths; path++) {
    for (let day = 5; day < levels.length; day++) {
      let level = omega;
      for (let lag = 0; lag < beta.length; lag++) level += beta[lag] * levels[day - 1 - lag];
      for (let lag = 0; lag < news.length; lag++)
        level += news[lag][drawn[day - 1 - lag]] * (inLogs ? 1 : levels[day - 1 - lag]);
      levels[day] = level;
      totals[day - 5] += Math.exp(inLogs ? level : (2 / delta) * Math.log(level));
      // Marsaglia's xorshift.
      state ^= state << 13;
      state ^= state >>> 17;
      state ^= state << 5;
      drawn[day] = 5 + (state >>> (32 - POOL_BITS));
    }
  }
  return horizons.map((horizon) => totals.slice(0, horizon).reduce((sum, total) => sum + total) / horizon / paths);
}
