// Checks a device against the CPU. Double precision confirms every log-likelihood that is stored, but it would not
// notice a wrong gradient, which makes any point look like a maximum.
import type { Evaluation } from '../../backends/backend.js';

/** For each day, in the log-likelihood and in a derivative. Rounding explains a hundredth of these. */
const [LOGLIK_ERROR, GRADIENT_ERROR] = [1e-4, 1e-3];

/** Past this kurtosis, one return may overflow single precision, or meet a shader's limits on exp and log. */
const MOST_KURTOSIS = 30;

const isBlank = (values: Iterable<number>): boolean => {
  for (const value of values) if (value !== 0 && Number.isFinite(value)) return false;
  return true;
};

/**
 * Whether no point of a batch has a derivative that is finite and not zero. A lone wild point may have overflowed, but
 * doubt costs only a check, and a false zero would end its local search as converged.
 */
export function looksDead(results: Float64Array, count: number): boolean {
  const outputs = results.length / count;
  for (let first = 0; first < results.length; first += outputs)
    if (!isBlank(results.subarray(first + 1, first + outputs))) return false;
  return count > 0;
}

export type Verdict = 'sound' | 'unknown' | { readonly fault: string };

/** @param products the device's at the same point, if it has a shader for them */
export function judge(id: string, device: Evaluation, cpu: Evaluation, products?: Float64Array): Verdict {
  const { length, kurtosis } = cpu.window;
  const differs = (found: number, exact: number, share: number, size: number): boolean =>
    !(Math.abs(found - exact) <= share * (length + size));
  const steepest = Math.max(...cpu.gradient.map(Math.abs));
  const wrong = cpu.gradient.findIndex((exact, at) => differs(device.gradient[at], exact, GRADIENT_ERROR, steepest));
  const contrast = (what: string, found: number, exact: number): string =>
    `it gives ${Number(found.toPrecision(6))} for ${what} of ${id}, where the CPU gives ${Number(exact.toPrecision(6))}`;
  let fault: string | undefined;
  if (differs(device.loglik, cpu.loglik, LOGLIK_ERROR, Math.abs(cpu.loglik)))
    fault = contrast('a log-likelihood', device.loglik, cpu.loglik);
  else if (wrong >= 0) fault = contrast('a derivative', device.gradient[wrong], cpu.gradient[wrong]);
  else if (products && isBlank(products)) fault = `it gives no curvature for ${id}`;
  if (fault === undefined) return 'sound';
  return kurtosis > MOST_KURTOSIS || !Number.isFinite(cpu.loglik + steepest) ? 'unknown' : { fault };
}
