// The page of a timing study.
import { InputError } from '../../errors.js';
import type { Bench } from '../../timing/result.js';
import { renderDocument } from '../document.js';
import { count, counted, someOf } from '../format.js';
import { definitions, markup, section } from '../markup.js';
import { rateCharts } from './charts.js';
import { instructions, precision, rates, split } from './tables.js';

export function renderTimingPage(bench: Bench): string {
  if (!Array.isArray(bench?.timings) || !bench.machine) throw new InputError('benchReport takes what bench gives');
  const { machine, adapter, space, models, starts, seed, repeats, timings, conclusions, version } = bench;
  const adapterName =
    adapter && `${adapter.name}, ${adapter.api}${adapter.software ? ' (a software adapter, not a GPU)' : ''}`;
  const settings = definitions({
    Machine: `${machine.processor}, ${counted(machine.cores, 'core')}, ${Math.round(machine.memoryBytes / 2 ** 30)} GiB`,
    System: `${machine.system}, Node ${machine.node}`,
    Instructions: timings.at(0)?.simd ?? 'wasm',
    Adapter: adapterName ?? 'none timed',
    Models: `${someOf(models)} (${space})`,
    'Extra starts': count(starts),
    Data: `simulated, with seed ${seed}`,
    Runs: `the median of ${repeats}, after a warm-up`,
    'Timed by': `volsweep ${version}`,
  });
  return renderDocument(
    `Timing study: ${machine.processor}`,
    `${counted(models.length, 'model')} (${space}) on ${counted(machine.cores, 'core')}${adapterName ? ` and ${adapterName}` : ''}`,
    [
      // A study that an earlier release saved has no warnings, ceiling or instruction sets.
      (bench.warnings ?? []).map((sentence) => markup`<p class="warnings">${sentence}</p>`),
      conclusions.map((sentence) => markup`<p class="${adapter?.software ? 'warnings' : 'lead'}">${sentence}</p>`),
      typeof bench.ceiling === 'string' && markup`<p class="lead">${bench.ceiling}</p>`,
      rateCharts(timings),
      rates(timings),
      instructions(bench.instructionSets ?? []),
      split(timings),
      precision(timings),
      section('Settings', settings),
    ],
  );
}
