// Turns the GPU process's adapter into a simulated device, when Node is given this file with --import.
//
// A round's results are true ones, but the whole sweep is stopped while they are computed, and that time does not count.
// They are then held back until a device of the stated speed would have had them. The shaders are compiled, but the results
// come from the CPU's kernels, which is ten times as fast as emulating them. The sweep must be run from dist/src, not the bundle.
import { writeFileSync } from 'node:fs';
import { performance } from 'node:perf_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Pass } from '../../dist/kernels/simd/frame.js';

const load = (path) => import(`../../dist/${path}.js`);

/** Gives a function from a dataset's values and a batch's points to their outputs. */
async function likelihoodOf({ id, groups, assets, recordLength, givesCurvature }) {
  const simd = (await load('src/backends/instruction-sets')).chooseInstructionSet();
  if (/^a?dcc/.test(id)) {
    const { correlationLikelihood, targetsOf } = await load('src/models/portfolio/dynamic');
    const [columns, known] = [assets ?? Math.ceil(Math.sqrt(2 * groups)), new WeakMap()];
    return (values, points) =>
      points.flatMap(({ start, length, rest: [, ...parameters] }) => {
        const errorsOf = (_, column) =>
          Float64Array.from({ length }, (_z, day) => values[(start + day) * columns + column]);
        if (!known.has(values))
          known.set(values, targetsOf(simd, Array.from({ length: columns }, errorsOf), length, parameters.length > 2));
        const { loglik, gradient } = correlationLikelihood(known.get(values), parameters, assets === undefined);
        return [loglik, ...gradient.slice(0, parameters.length)];
      });
  }
  const model = await buildModel(id, recordLength);
  const { compileKernel, encodeKernel } = await load('src/backends/kernel');
  const compiled = new Map([[id, compileKernel(encodeKernel(model.recursion, 'sweeping', simd))]]);
  const cpu = new (await load('src/backends/simd')).SimdBackend({ simd, compiled });
  const { statistics, observations } = model.recursion;
  return (values, points) => {
    let window;
    const batch = points.map(({ start, length, rest }) => {
      if (window?.start !== start || window.length !== length)
        window = { start, length, statistics: rest.slice(0, statistics.length) };
      return { window, parameters: rest.slice(statistics.length), gradient: [] };
    });
    cpu.load({ values, columns: observations.length });
    if (givesCurvature) return sumProducts(cpu, model, batch);
    cpu.evaluate(model, batch, cpu.hasSingles(model));
    return batch.flatMap(({ loglik, gradient }) => [loglik, ...gradient]);
  };
}

/** The optimizer has the CPU sum these without going through JavaScript, so this runs the kernel's pass by hand. */
function sumProducts(cpu, model, points) {
  const { address, layout, placesAddress, places } = cpu.kernelOf(model);
  const { instance } = cpu;
  const lanes = layout.vectorBytes / Float64Array.BYTES_PER_ELEMENT;
  const products = [];
  for (let first = 0; first < points.length;) {
    const next = points.slice(first, first + lanes);
    const { length } = next[0].window;
    const group = next.every(({ window }) => window.length === length) ? next : next.slice(0, 1);
    cpu.stage(placesAddress, group);
    instance.exports.fillLanes(address, 0);
    instance.exports.runPass(address, Pass.products, 0, length);
    const start = instance.exports.baseOf(0) / Float64Array.BYTES_PER_ELEMENT + layout.products * lanes;
    for (let lane = 0; lane < group.length; lane++, first++)
      for (let cell = 0; cell < (places.length * (places.length + 1)) / 2; cell++)
        products.push(instance.doubles[start + cell * lanes + lane]);
  }
  return products;
}

async function buildModel(id, recordLength) {
  if (!id.startsWith('hrs')) return (await load('src/models/returns/models')).returnsModel(id);
  const { p, q } = (await load('src/models/portfolio/ids')).parseSpecification(id);
  // A record has three fields, and six numbers for each asset.
  const names = Array.from({ length: (recordLength - 3 - p - q) / 6 }, (_, at) => `asset${at}`);
  return (await load('kernels/factor')).factorModel(id, p, q, names);
}

/** The clock of a sweep that is stopped now and then. */
class Clock {
  stoppedMilliseconds = 0;
  holders = 0;

  constructor(file) {
    this.file = file;
  }

  get now() {
    return (this.holders > 0 ? this.stoppedAt : performance.now()) - this.stoppedMilliseconds;
  }

  async whileStopped(work) {
    if (this.holders++ === 0) {
      process.kill(process.ppid, 'SIGSTOP');
      this.stoppedAt = performance.now();
    }
    try {
      return await work();
    } finally {
      if (--this.holders === 0) {
        writeFileSync(this.file, String(this.stoppedMilliseconds + performance.now() - this.stoppedAt));
        this.stoppedMilliseconds += performance.now() - this.stoppedAt;
        process.kill(process.ppid, 'SIGCONT');
      }
    }
  }
}

async function simulate({ latencySeconds, operationsASecond, threadOperationsASecond, roundCpuSeconds, stoppedFile }) {
  const send = process.send.bind(process);
  process.send = (message) =>
    send(
      message.adapter ? { ...message, adapter: { ...message.adapter, name: 'simulated', software: false } } : message,
    );
  const { prototype } = (await load('src/backends/gpu/backend')).GpuBackend;
  const real = { compile: prototype.compile, load: prototype.load };
  const [clock, likelihoods, data] = [new Clock(stoppedFile), new Map(), new WeakMap()];
  let freeAt = 0;

  prototype.compile = async function (program) {
    const number = await real.compile.call(this, program);
    if (!likelihoods.has(number)) likelihoods.set(number, await clock.whileStopped(() => likelihoodOf(program)));
    return number;
  };

  prototype.load = function (values) {
    const allocation = real.load.call(this, values);
    data.set(allocation, values);
    return allocation;
  };

  function compute({ program, count, records, datasets }, { recordLength, outputs }) {
    const results = new Float64Array(count * outputs);
    const points = Array.from({ length: count }, (_, at) => {
      const [dataset, start, length, ...rest] = records.subarray(at * recordLength, (at + 1) * recordLength);
      return { at, dataset, start, length, rest };
    });
    for (const [number, allocation] of datasets) {
      const own = points.filter(({ dataset }) => dataset === number);
      if (own.length === 0) continue;
      const found = likelihoods.get(program)(data.get(allocation), own);
      own.forEach(({ at }, place) => results.set(found.slice(place * outputs, (place + 1) * outputs), at * outputs));
    }
    return results;
  }

  prototype.evaluateRound = async function (batches) {
    const began = clock.now;
    const { open, busyPrograms } = this.upload(batches);
    while (clock.holders === 0 && clock.now < began + 1000 * roundCpuSeconds);
    // Dispatches of one round overlap, and none ends before its longest thread has.
    const total = open.reduce((sum, { units, operations }) => sum + units * operations, 0);
    const longest = Math.max(...open.map(({ units, threads, operations }) => (units > 0 ? operations / threads : 0)));
    freeAt =
      Math.max(freeAt, clock.now) + 1000 * Math.max(total / operationsASecond, longest / threadOperationsASecond);
    const due = freeAt + 1000 * latencySeconds;
    const results = await clock.whileStopped(() =>
      batches.map((batch) => compute(batch, this.programs[batch.program])),
    );
    // Dawn polls in the same way.
    const poll = async () => {
      while (clock.now < due) await nextTurn();
    };
    await this.times.restUntil(poll(), busyPrograms, total);
    return results;
  };
}

if (process.argv[1].endsWith('gpu-main.js')) await simulate(JSON.parse(process.env.SIMULATED_DEVICE));
