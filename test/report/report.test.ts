// The report of each space, in a real browser.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { describeInBrowser } from '../support/browser.js';
import { command, scratchPaths, volsweep } from '../support/product.js';
import { simulatedSeries } from '../support/realized.js';
import { EXAMPLE_FILE } from '../support/series.js';

const { report, simulate, simulateAssets, sweep } = volsweep;
const scratch = scratchPaths();

const SMALL = { window: 200, refitEvery: 20, threads: 1, onNotice: () => undefined };
const PAIR = ['ar0-garch-p1q1', 'ar0-gjr-p1q1'];
const returnsOf = (days: number, seed = 1) => simulate({ model: 'ar0-gjr-p1q1', days, seed }).returns;

test('the command writes the report, names it, and refuses what it cannot do', async () => {
  const run = scratch('run');
  await sweep(returnsOf(240), { ...SMALL, models: PAIR, out: run });
  expect(JSON.parse((await command(['report', run, '--json'])).stdout)).toEqual({ out: join(run, 'report.html') });
  expect(readFileSync(join(run, 'report.html'), 'utf8')).toBe(await report(run));
  expect((await command(['report', run, '--out', scratch('other.html')])).stdout).toMatch('other.html');
  expect((await command(['report', run, '--out', scratch('missing', 'other.html')])).status).toBe(2);
  await expect(report(run, { dist: 't8' })).rejects.toThrow('multivariate');
  await expect(report(run, { colour: 'red' } as object)).rejects.toThrow('unknown option');
});

test('the printed command makes the same run', async () => {
  const [file, returns] = [scratch('days.csv'), returnsOf(240)];
  writeFileSync(file, `return\n${returns.join('\n')}\n`);
  const run = await sweep(returns, { ...SMALL, expanding: true, space: { families: ['garch'], errors: ['t'] } });
  const [, line] = /<pre>volsweep (.*)/.exec(await report(run)) ?? [];
  const words = line.split(' ').map((word) => ({ FILE: file, RUN: scratch('again') })[word] ?? word);
  expect(JSON.parse((await command([...words, '--json'])).stdout).settings).toEqual(run.settings);
});

test("the report has the reader's warnings, and the flags that the file was read with", async () => {
  const lines = readFileSync(EXAMPLE_FILE, 'utf8').split('\n').slice(0, 300);
  const file = scratch('gappy.csv');
  writeFileSync(file, lines.with(100, lines[100].replace(/,.*/, ',,,,,,')).join('\n'));
  const flags = ['--from', '2000-02-01', '--to', '2001-02-28'];
  await command(['sweep', file, '--out', scratch('gappy'), '--model', 'ar0-garch-p1q1', '--window', '200', ...flags]);
  const page = await report(scratch('gappy'));
  expect(page).toMatch(/<li>[^<]*Skipped 1 row/);
  expect(page).toContain(
    `volsweep sweep gappy.csv --out RUN --space arch85 --model ar0-garch-p1q1 ${flags.join(' ')} --window 200`,
  );
});

describeInBrowser('in a browser', (visit) => {
  async function checkSorting(page: Page) {
    const board = page.getByRole('region', { name: 'Leaderboard' });
    const ranks = await board.locator('td:first-child').allTextContents();
    await board.getByRole('button', { name: 'Rank' }).dblclick();
    expect(await board.locator('td:first-child').allTextContents()).toEqual(ranks.toReversed());
  }

  async function checkZoom(page: Page) {
    const [first, second] = [0, 1].map((place) => page.locator('.plot').nth(place));
    const dayAtLeft = async (plot = first) => {
      await plot.locator('.u-over').hover({ position: { x: 20, y: 90 } });
      await plot.locator('.u-value').first().filter({ hasText: /\d/ }).waitFor();
      return plot.locator('.u-value').first().innerText();
    };
    const whole = await dayAtLeft();
    const area = first.locator('.u-over');
    await area.hover({ position: { x: 150, y: 90 } });
    await page.mouse.down();
    await area.hover({ position: { x: 250, y: 90 } });
    await page.mouse.up();
    await expect.poll(dayAtLeft).not.toBe(whole);
    expect(await dayAtLeft(second)).toBe(await dayAtLeft());
    await first.getByRole('button', { name: 'Reset zoom' }).click();
    await expect.poll(dayAtLeft).toBe(whole);
  }

  const bars = () => simulatedSeries(scratch('bars.csv'), 240);
  test.each([
    ['arch85', () => returnsOf(240), 'ar0-garch-p1q1', 'Loss by horizon', {}],
    ['mem32', bars, 'mem', 'Regressor inclusion', {}],
    ['hf16', bars, 'har', 'Jump intensity', { realized: 'rv' }],
    [
      'multi63',
      () => simulateAssets({ days: 440 }).series,
      'dcc-p1q1',
      'Correlations',
      { dist: 't8', weights: 'random' },
    ],
  ] as const)('%s has its sections, and sorts and zooms', async (space, data, benchmark, special, options) => {
    const run = await sweep(await data(), { ...SMALL, space, ...(space === 'multi63' && { window: 400 }) });
    await visit(await report(run, options), async (page) => {
      expect(await page.innerText('.lead')).toMatch(volsweep.rank(run, options).series[0].ranking[0].model);
      expect(await page.locator('td:has(small:text-is("benchmark"))').innerText()).toBe(`${benchmark} benchmark`);
      expect(await page.locator('h2, h3').allTextContents()).toEqual(
        expect.arrayContaining([special, 'Cumulative loss against the benchmark', 'Parameter paths', 'Backtests']),
      );
      expect(await page.locator('canvas').count()).toBe(await page.locator('figure').count());
      await checkSorting(page);
      await checkZoom(page);
    });
  });

  test('a universe has an overview, and its names stay text', async () => {
    const names = ['</script><b>bold</b>', `A & "B's" <!--`];
    const data = names.map((name, at) => ({ name, returns: returnsOf(240, at + 1) }));
    await visit(await report(await sweep(data, { ...SMALL, models: PAIR })), async (page) => {
      const overview = page.getByRole('region', { name: 'Overview' });
      expect(await overview.locator('td:first-child').allTextContents()).toEqual(names);
      expect(await page.locator('b').count()).toBe(0);
      await page.locator('summary').first().click();
      await checkZoom(page);
    });
  });

  const stale = [...Array(230).fill(0), ...returnsOf(60)];
  test.each([
    ['one origin', returnsOf(200), PAIR, 'No forecast can be scored'],
    ['two origins', returnsOf(201), PAIR, 'only 1 day'],
    ['one model', returnsOf(240), ['zero-egarch-p1q1'], "Tomorrow's volatility"],
    ['failed fits', stale, PAIR, 'failed and gave no forecast'],
    ['no forecast for tomorrow', stale.toReversed(), PAIR, 'volatility is unknown'],
  ])('a run with %s gives a sound page', async (_, returns, models, text) => {
    await visit(await report(await sweep(returns, { ...SMALL, models })), async (page) => {
      expect(await page.innerText('.answer')).toMatch(text);
    });
  });
});
