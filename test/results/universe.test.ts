// Reading a universe: some of its series, one that has ended, and the backtest over all of them.
import { readFileSync, rmSync, cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { command, scratchPaths, volsweep } from '../support/product.js';
import { rowsOf, sweepQuietly } from '../support/realized.js';

const { backtest, forecast, openRun, rank, report, risk, simulate, study } = volsweep;
const scratch = scratchPaths();

const MODELS = ['ar0-garch-p1q1', 'ar0-gjr-p1q1-t', 'ewma'];
const SMALL = { models: MODELS, window: 150, refitEvery: 10 };
const dateOf = (row: number) => new Date(Date.UTC(2020, 0, 1 + row)).toISOString().slice(0, 10);
const seriesOf = (name: string, seed: number, days: number) => {
  const { returns } = simulate({ model: 'ar0-gjr-p1q1-t', days, seed });
  return { name, returns: [...returns], dates: Array.from(returns, (_, row) => dateOf(row)) };
};
const ALL = [seriesOf('first', 1, 460), seriesOf('gone', 2, 440), seriesOf('last', 3, 460)];
const ENDED = dateOf(439);

const [whole, alone] = [scratch('whole'), scratch('alone')];
const printed = async (...words: string[]) => {
  const { status, stdout, stderr } = await command(words);
  expect(status, stderr).toBe(0);
  return stdout;
};
const unwrapped = (text: string) => text.replace(/\s+/g, ' ');
const textOf = (page: string) =>
  page.replace(/<script[^]*?<\/script>|<style[^]*?<\/style>|<[^>]*>/g, '').replaceAll('&#39;', "'");

beforeAll(async () => {
  await sweepQuietly(ALL, { ...SMALL, out: whole });
  await sweepQuietly(ALL[2], { ...SMALL, out: alone });
});

describe('some of the series', () => {
  test.each([
    ['rank'],
    ['backtest'],
    ['forecast'],
    ['rank', '--table', '2', '--horizon', '1'],
    ['export', '--table', 'params'],
    ['export', '--table', 'published'],
  ])('%s (case %#) prints one as it prints a run of that one alone', async (name, ...flags) =>
    expect(await printed(name, whole, '--series', 'last', ...flags)).toBe(await printed(name, alone, ...flags)),
  );

  test('the library takes them by name, and gives them in the order of the run', () => {
    for (const run of [whole, openRun(whole)]) {
      const series = ['last', 'first'];
      for (const read of [rank, backtest, forecast] as (typeof rank)[])
        expect(read(run, { series }).series).toEqual(read(run).series.toSpliced(1, 1));
      expect(study(run, { series: ['last'], tables: [2], horizon: 1 })).toEqual(
        study(alone, { tables: [2], horizon: 1 }),
      );
    }
    expect(() => study(alone, { tables: [5] })).toThrow('no place for ewma');
    expect(rowsOf(openRun(whole), 'risk', { series: ['last'] })).toEqual(rowsOf(openRun(alone), 'risk'));
  });

  test("the report is that series' own, and says how to make it again", async () => {
    const [selected, own] = [await report(whole, { series: ['last'] }), await report(alone)];
    expect(selected).toContain('volsweep report RUN --series last');
    expect(selected.replace(/<pre>[^]*?<\/pre>/, '')).toBe(own.replace(/<pre>[^]*?<\/pre>/, ''));
  });

  test('the blocks of the others are not read', async () => {
    const holed = scratch('holed');
    cpSync(whole, holed, { recursive: true });
    rmSync(`${holed}/blocks/00000-00000.arrow`);
    expect(() => rank(holed)).toThrow('incomplete');
    for (const words of [['rank'], ['backtest'], ['forecast'], ['report'], ['export', '--table', 'fits']])
      await printed(...words, holed, '--series', 'gone,last');
  });

  test('a name or an origin that the selection lacks is refused', () => {
    expect(() => forecast(whole, { series: ['lsat'] })).toThrow('no series "lsat". Did you mean "last"?');
    expect(() => rank(whole, { series: [] })).toThrow('at least one');
    expect(() => openRun(whole, { series: ['gone'] }).table('fits', { series: ['last'] })).toThrow('no series "last"');
    expect(() => openRun(whole).table('risk', { series: ['gone'], origins: [dateOf(450)] })).toThrow('no origin');
  });
});

describe('a series that has ended', () => {
  test('has its date in the JSON, also where it is selected alone', () => {
    for (const read of [rank, backtest, forecast] as (typeof rank)[]) {
      expect(read(whole).series.map(({ ended }) => ended)).toEqual([undefined, ENDED, undefined]);
      expect(read(whole, { series: ['gone'] }).series[0].ended).toBe(ENDED);
    }
  });

  test.each(['rank', 'backtest', 'forecast'])('is marked and dated by %s', async (name) => {
    const table = await printed(name, whole);
    expect(table.match(/^\w+(?= ~)/gm)).toEqual(['gone']);
    expect(table).toContain(`Last data on ${ENDED}: gone.`);
    expect(unwrapped(await printed(name, whole, '--series', 'gone'))).toContain(`The data of gone ends on ${ENDED}`);
  });

  test('is marked and dated by sweep', async () => {
    mkdirSync(scratch('files'));
    for (const { name, returns, dates } of ALL)
      writeFileSync(
        scratch('files', `${name}.csv`),
        `date,return\n${returns.map((value, row) => `${dates[row]},${value}\n`).join('')}`,
      );
    const text = await printed(
      'sweep',
      scratch('files'),
      '--out',
      scratch('swept'),
      '--model',
      'ewma',
      '--window',
      '150',
    );
    expect(text).toMatch(/^gone ~/m);
    expect(text).toContain(`Last data on ${ENDED}: gone.`);
    expect(text).not.toContain('forecast for tomorrow');
  });

  test("has no forecast that the report calls tomorrow's", async () => {
    const page = textOf(await report(whole, { series: ['gone'] }));
    expect(page).toContain(`The volatility for the day after ${ENDED}`);
    expect(page).not.toMatch(/tomorrow's/i);
    expect(textOf(await report(whole))).toContain(`gone (data ends ${ENDED})`);
    expect(await report(alone)).not.toContain('ends before');
  });
});

describe('the backtest of a universe', () => {
  test('pools each model over the series, and ranks it by tick loss', () => {
    const { overall = [] } = backtest(whole, { models: MODELS, levels: [0.05] });
    const rows = rowsOf(openRun(whole), 'risk', { levels: [0.05] }).filter((row) => row.return !== null);
    const lossOf = (series: string, model: string) =>
      rows
        .filter((row) => row.series === series && row.model === model)
        .reduce((total, row) => total + (0.05 - row.violation) * (row.return - row.var), 0);
    expect(overall.map(({ model }) => model).sort()).toEqual(MODELS);
    for (const { model, ...found } of overall) {
      const ranks = ALL.map(({ name }) => MODELS.filter((other) => lossOf(name, other) <= lossOf(name, model)).length);
      const violations = rows.filter((row) => row.model === model && row.return < row.var).length;
      const passing = ALL.filter(
        ({ name }) => backtest(whole, { series: [name], models: [model], levels: [0.05] }).series[0].results[0].passes,
      );
      expect(found).toMatchObject({
        meanRank: (ranks[0] + ranks[1] + ranks[2]) / 3,
        wins: ranks.filter((place) => place === 1).length,
        days: 310 + 290 + 310,
        violations,
        rate: violations / 910,
        tested: 3,
        passed: passing.length,
        failed: 3 - passing.length,
      });
    }
    expect(overall.map(({ meanRank }) => meanRank)).toEqual(overall.map(({ meanRank }) => meanRank).sort());
    expect(backtest(alone).overall).toBeUndefined();
  });

  test("prints one row for each series, with its leader's record", async () => {
    const text = await printed('backtest', whole);
    const tested = backtest(whole).series;
    rank(whole).series.forEach(({ series, leader }, at) => {
      const rates = tested[at].results
        .filter(({ model }) => model === leader)
        .map(({ rate }) => (100 * Number(rate)).toFixed(2));
      expect(text.match(new RegExp(`^${series} .*`, 'gm'))).toEqual([
        expect.stringMatching(` ${leader} .* ${rates[0]}.* ${rates[1]}`),
      ]);
    });
    expect(text.split('\n').length).toBeLessThan(60);
  });

  test('has nothing but numbers and nulls before any return has followed a VaR', async () => {
    const out = scratch('new');
    await sweepQuietly([seriesOf('a', 1, 150), seriesOf('b', 2, 150)], { ...SMALL, out });
    expect(backtest(out).overall?.[0]).toMatchObject({ meanRank: 1, wins: 0, tested: 0, days: 0, rate: null });
    expect(await printed('backtest', out)).not.toMatch(/NaN|undefined/);
  });

  test("of a run that risk made shows the rule's record, and its report dates an ending", async () => {
    const out = scratch('rule');
    const options = {
      window: 300,
      refitEvery: 100,
      levels: [0.025],
      horizon: 2,
      paths: 200,
      threads: 1,
      backend: 'cpu' as const,
    };
    const { series, run } = await risk(ALL.slice(1), { ...options, out, onNotice() {} });
    const text = await printed('backtest', out);
    backtest(out).series.forEach(({ series: name, rule }, at) => {
      const days = rowsOf(run, 'choices', { series: [name] }).filter((row) => row.return !== null);
      const violations = (rows) => rows.filter((row) => row.return < row.var).length;
      const violationRate = violations(days) / days.length;
      expect(rule).toMatchObject([
        {
          level: 0.025,
          days: days.length,
          violationRate,
          passes: series[at].passes,
          trafficLight: { violations: violations(days.slice(-250)) },
        },
      ]);
      expect(text).toMatch(new RegExp(`^${name}[ ~]+${days.length} +${(100 * violationRate).toFixed(2)}`, 'm'));
    });
    expect(backtest(out, { models: ['ewma'] }).series[0].rule).toBeUndefined();

    expect(textOf(await report(out))).toContain(`gone (data ends ${ENDED})`);
    const page = textOf(await report(out, { series: ['last'], levels: [0.1] }));
    expect(page).toContain('Risk report: last');
    expect(page).toContain('the one-day 10% VaR');
    expect(page).not.toContain('data ends');
    expect(textOf(await report(out, { series: ['last'], models: ['ewma'] }))).toContain(
      'The model ewma, which was asked for',
    );
  });
});

describe('a report that is told what to lead with', () => {
  const cardsOf = (page: string) =>
    [...page.matchAll(/<dt>([^<]*)<\/dt><dd><strong>([^<]*)/g)].map(([, title, value]) => [
      title,
      Number(value.replace('−', '-').replace('%', '')),
    ]);

  test.each([
    ['model', 'ewma'],
    ['strategy', 'spec-10'],
  ])('has the numbers of that %s at the levels that are named', async (kind, id) => {
    const out = scratch(`${kind}.html`);
    await printed('report', alone, `--${kind}`, id, '--level', '0.1,0.025', '--out', out);
    const page = readFileSync(out, 'utf8');
    const [{ volatility, risk: tails }] = forecast(alone, { models: [id], levels: [0.1, 0.025] }).series[0].forecasts;
    expect(textOf(page)).toContain(`The ${kind} ${id}, which was asked for, ranks`);
    expect(cardsOf(page)).toEqual([
      ['Tomorrow&#39;s volatility', Number(volatility?.toPrecision(3))],
      ['10% VaR', Number(tails[0].var?.toPrecision(3))],
      ['2.5% VaR', Number(tails[1].var?.toPrecision(3))],
    ]);
    expect(page).toContain('Violation of 2.5% VaR');
    expect(page).toContain(`report RUN --${kind} ${id} --level 0.1,0.025`);
  });

  test("does so for each series of a universe, and refuses a name that is not the run's", async () => {
    const page = textOf(await report(whole, { models: ['ewma'], levels: [0.05] }));
    expect(page).toContain('ewma leads most often of those that were asked for, in 3 of the 3 series');
    await expect(report(whole, { models: ['ewmb'] })).rejects.toThrow('no model "ewmb"');
    await expect(report(whole, { models: [] })).rejects.toThrow('at least one');
  });
});
