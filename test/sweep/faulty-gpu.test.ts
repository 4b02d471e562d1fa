// A GPU that is lost, hangs or lies costs time, and nothing else.
import { expect, test } from 'vitest';
import { askScript, describeWithGpu, findGpu, tablesOf, volsweep } from '../support/product.js';
import { sp500 } from '../support/series.js';

const data = ['one', 'two', 'three'].map((name, index) => ({ name, returns: sp500(400 * index, 539) }));
const options = { models: ['ar0-garch-p1q1', 'ar1-gjr-p1q1'], window: 500, threads: 2 };
const FITS = 3 * 40 * 2;

describeWithGpu(await findGpu(), 'a sweep warns once, and has all its fits right, if its GPU', () => {
  test.concurrent.each([
    ['is killed', { after: 20 }, /ended with SIGKILL/, 'gpu'],
    ['is stopped', { after: 20, signal: 'SIGSTOP' }, /driver does not answer/, 'gpu'],
    ['never answers', { fault: { kind: 'never answers', after: 9 } }, /not ended its work within 15 s/, 'gpu'],
    ['gives NaN', { fault: { kind: 'not a number' } }, /wrong: it gives NaN for a log-likelihood of ar/, 'cpu'],
    ['gives zeros', { fault: { kind: 'zeros' } }, /wrong: it gives 0 for a log-likelihood/, 'cpu'],
    ['gives no gradient', { fault: { kind: 'no gradient' } }, /wrong: it gives 0 for a derivative/, 'cpu'],
    ['turns to NaN', { fault: { kind: 'not a number', after: 30 } }, /wrong: it gives NaN/, 'gpu'],
    ['turns to zeros', { fault: { kind: 'zeros', after: 30 } }, /wrong: it gives 0/, 'gpu'],
    ['loses its gradient', { fault: { kind: 'no gradient', after: 30 } }, /wrong: it gives 0 for a derivative/, 'gpu'],
  ])('%s', async (_, mishap, cause, backend) => {
    const { notices, progress, fits } = await askScript('lose-gpu.js', { data, options, ...mishap });
    const warnings = notices.filter(({ level }) => level === 'warn').map(({ message }) => message);
    expect(warnings).toEqual([expect.stringMatching(/^the GPU was lost .*; finishing on the CPU$/)]);
    expect(warnings[0]).toMatch(cause);
    expect(progress).toEqual({ done: FITS, total: FITS });
    expect(fits.some((fit) => fit.backend === 'gpu')).toBe(backend === 'gpu');
    const onCpu = tablesOf(await volsweep.sweep(data, { ...options, threads: 1, backend: 'cpu' })).fits;
    expect(fits.filter(({ loglik }, row) => !(Math.abs(loglik - onCpu[row].loglik) < 0.01))).toEqual([]);
  });
});
