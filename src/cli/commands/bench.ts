import { bench, benchReport, type BenchOptions } from '../../index.js';
import { defineCommand } from '../command.js';
import { deviceFlags } from '../execution.js';
import { countFlag, countsFlag, jsonFlag, listFlag, numberFlag, textFlag } from '../flags.js';
import { openReporter } from '../reporter.js';
import { checkWritable, save } from '../save.js';
import { printJson, printLines } from '../text.js';
import { describeBench } from '../views/bench.js';

export const benchCommand = defineCommand(
  'bench',
  'Time the fits on each back end, over a grid of sizes',
  (parser) =>
    parser
      .options({
        space: textFlag('space', 'arch85, mem32, hf16, multi63, or a JSON file that describes a grid'),
        model: listFlag('model', "Only these models (default without --space: three of arch85's)"),
        batch: countsFlag('batch', 'Windows handed over together (default: more while runs stay short)'),
        window: countsFlag('window', 'Days in each fit (default 500,2500)'),
        assets: countsFlag('assets', 'For multivariate models: how many assets (default 4,12)'),
        threads: countsFlag('threads', 'CPU threads (default: 1, and one for each core)'),
        simd: textFlag('simd', 'Only these vector instructions: wasm, avx2 or avx512'),
        backend: listFlag('backend', 'cpu, gpu or cpu,gpu (default: all that are present)'),
        device: deviceFlags.device,
        starts: countFlag('starts', 'More seeded starts for every fit (default 0)'),
        repeats: countFlag('repeats', 'Timed runs at each point (default 3)'),
        'warm-up': numberFlag('warm-up', 'Seconds of untimed runs before them (default 0.3)'),
        seed: countFlag('seed', 'Of the simulated data (default 1)'),
        html: textFlag('html', 'Also write the charts to this file, which opens offline'),
        ...jsonFlag,
      })
      .example('$0 bench --html bench.html', 'A short study of this machine')
      .example('$0 bench --space mem32 --batch 32,512,8192 --window 1000', 'Where a GPU overtakes the CPU')
      .example('$0 bench --model dcc-p1q1 --assets 4,8,16 --threads 1', 'The cost of more assets'),
  async (given) => {
    const { space, device, assets, threads, starts, repeats, seed, html } = given;
    if (html !== undefined) checkWritable(html, 'html');
    const reporter = await openReporter('timings');
    const result = await bench({
      space,
      models: given.model,
      batches: given.batch,
      windows: given.window,
      assets,
      threads,
      simd: given.simd as BenchOptions['simd'],
      backends: given.backend as BenchOptions['backends'],
      device,
      starts,
      repeats,
      warmUp: given['warm-up'],
      seed,
      onProgress: reporter.progress,
    }).finally(reporter.close);
    if (html !== undefined) save(html, 'html', await benchReport(result));
    if (given.json) printJson(result);
    else printLines([...describeBench(result), ...(html === undefined ? [] : [`The charts are in ${html}`])]);
  },
);
