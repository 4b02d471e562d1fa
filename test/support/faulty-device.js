// Makes the GPU process misbehave, when Node is given this file with --import. The sweep must be run from dist/src.
// GPU_FAULT is { kind, after }: what goes wrong, and after how many sound rounds.
const CHANGES = {
  'not a number': () => NaN,
  zeros: () => 0,
  // Each likelihood is right, and its point looks like a maximum.
  'no gradient': (value, at, outputs) => (at % outputs === 0 ? value : 0),
};

async function spoil({ kind, after = 0 }) {
  const { prototype } = (await import('../../dist/src/backends/gpu/backend.js')).GpuBackend;
  const { evaluateRound } = prototype;
  let rounds = 0;
  prototype.evaluateRound = async function (batches) {
    const results = await evaluateRound.call(this, batches);
    if (rounds++ < after) return results;
    if (kind === 'never answers') return this.watchdog.watch(new Promise(() => undefined), 0);
    return results.map((values, at) =>
      values.map((value, place) => CHANGES[kind](value, place, values.length / batches[at].count)),
    );
  };
}

if (process.argv[1].endsWith('gpu-main.js')) await spoil(JSON.parse(process.env.GPU_FAULT));
