// Runs machine code as objdump reads it, so that a processor without AVX-512 can check that code. It knows nothing of
// the encoder: the text is objdump's, and each instruction's meaning is from Intel's manual.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const hasObjdump = /i386:x86-64/.test(spawnSync('objdump', ['--help'], { encoding: 'utf8' }).stdout ?? '');

/** From `start` up to the first `ret`. */
export function disassemble(bytes, start = 0) {
  const folder = mkdtempSync(join(tmpdir(), 'volsweep-test-'));
  try {
    writeFileSync(join(folder, 'code'), bytes);
    const flags = ['-D', '-b', 'binary', '-m', 'i386:x86-64', '-M', 'intel', '--no-show-raw-insn'];
    const text = execFileSync('objdump', [...flags, `--start-address=${start}`, join(folder, 'code')], {
      encoding: 'utf8',
      maxBuffer: Infinity,
    });
    const lines = text.slice(0, text.search(/\tret/) + 4).matchAll(/^ *([\da-f]+):\t(?:rex\S* )?(\S+) *(.*)$/gm);
    return [...lines].map(([, address, name, rest]) => {
      // objdump gives an address that counts from the instruction in a comment.
      const operands = rest.replace(/\[rip.*?\](.*?) +# (\w+)/, '[code+$2]$1');
      return { address: parseInt(address, 16), name, operands: operands ? operands.split(',') : [] };
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** An address is the number of a buffer, times this, plus an offset. */
const SPAN = 2 ** 32;
const buffers: ArrayBuffer[] = [];
const addressOf = (buffer) => buffers.push(buffer) * SPAN;
const viewAt = (Type, address, length) => new Type(buffers[Math.floor(address / SPAN) - 1], address % SPAN, length);

const general: Record<string, number> = {};
/** The vector registers, a mask register, and then room for two operands and a result. */
const words = new Int32Array(36 * 16);
const [MASK, LEFT, RIGHT, RESULT] = [32, 33, 34, 35].map((register) => 16 * register);
const floats = { s: new Float32Array(words.buffer), d: new Float64Array(words.buffer) };
const wholes = new BigUint64Array(words.buffer);
let isEqual = false;

function locate(operand) {
  const [, base, sign, offset = '0'] = /\[(\w+)(?:([+-])(\w+))?\]/.exec(operand) ?? [];
  return base && (() => general[base] + (sign === '-' ? -offset : Number(offset)));
}

function generalStep(name, [target, source, constant]) {
  const place = locate(source);
  const Type = name === 'movsxd' ? Int32Array : Uint32Array;
  const valueOf = (text) => (text.startsWith('0x') ? Number(BigInt.asIntN(64, BigInt(text))) : general[text]);
  const read = place ? () => viewAt(Type, place(), 1)[0] : () => valueOf(source);
  const register = target.replace(/^e/, 'r').replace(/(\d)d$/, '$1');
  return {
    mov: () => (general[register] = read()),
    movsxd: () => (general[register] = read()),
    add: () => (general[register] += read()),
    imul: () => (general[register] = read() * valueOf(constant ?? target)),
    cmp: () => (isEqual = general[register] === read()),
  }[name];
}

const ON_FLOATS = {
  vadd: (left, right) => left + right,
  vsub: (left, right) => left - right,
  vmul: (left, right) => left * right,
  vdiv: (left, right) => left / right,
  vsqrt: Math.sqrt,
  vmin: (left, right) => (left < right ? left : right),
  vmax: (left, right) => (left > right ? left : right),
};

const ON_WORDS = {
  vand: (left, right) => left & right,
  vandn: (left, right) => ~left & right,
  vor: (left, right) => left | right,
  vxor: (left, right) => left ^ right,
  vpaddd: (left, right) => left + right,
  vpslld: (left, _right, count) => left << count,
  vpsrld: (left, _right, count) => left >>> count,
};

const ON_WHOLES = {
  vpaddq: (left, right) => left + right,
  vpsllq: (left, _right, count) => left << BigInt(count),
  vpsrlq: (left, _right, count) => left >> BigInt(count),
};

/** For each word of the result, the word of the operands that it is. */
const shuffleBlocks = (at, control) => (at < 8 ? LEFT : RIGHT) + 4 * ((control >> (2 * (at >> 2))) & 3) + (at & 3);
const SHUFFLES = {
  vmovups: (at) => LEFT + at,
  vmovupd: (at) => LEFT + at,
  vbroadcastss: () => LEFT,
  vbroadcastsd: (at) => LEFT + (at & 1),
  vshufps: (at, control) => (at & 2 ? RIGHT : LEFT) + (at & 12) + ((control >> (2 * (at & 3))) & 3),
  vunpcklpd: (at) => (at & 2 ? RIGHT : LEFT) + (at & 13),
  vunpckhpd: (at) => (at & 2 ? RIGHT : LEFT) + (at & 13) + 2,
  vshuff32x4: shuffleBlocks,
  vshuff64x2: shuffleBlocks,
};

function computation(name, constant) {
  const [, stem, precision] = /^(.*?)(?:p([sd]))?$/.exec(name);
  const each = (view, compute) => () => {
    const size = view.BYTES_PER_ELEMENT / 4;
    for (let at = 0; at < 16 / size; at++)
      view[RESULT / size + at] = compute(view[LEFT / size + at], view[RIGHT / size + at], constant, at);
  };
  if (name in SHUFFLES) return each(words, (_left, _right, _constant, at) => words[SHUFFLES[name](at, constant)]);
  if (stem in ON_FLOATS) return each(floats[precision], ON_FLOATS[stem]);
  if (stem in ON_WORDS) return each(words, ON_WORDS[stem]);
  if (stem in ON_WHOLES) return each(wholes, ON_WHOLES[stem]);
  // The mask has a word for each of its bits.
  if (name === 'vpmovm2d') return each(words, (bit) => -bit);
  if (name === 'vpmovm2q') return each(words, (_left, _right, _constant, at) => -words[LEFT + (at >> 1)]);
  if (stem !== 'vcmplt') return undefined;
  const [view, size] = [floats[precision], precision === 's' ? 1 : 2];
  return each(
    words,
    (_left, _right, _constant, at) => at < 16 / size && view[LEFT / size + at] < view[RIGHT / size + at],
  );
}

function vectorStep(name, [target, ...sources]) {
  const compute = computation(name, sources.at(-1).startsWith('0x') ? Number(sources.pop()) : undefined);
  const registerOf = (operand) => (operand === 'k1' ? MASK : 16 * Number(/^zmm(\d+)$/.exec(operand)[1]));
  const loads = sources.map((operand, at) => {
    const [place, to] = [locate(operand), at === 0 ? LEFT : RIGHT];
    const length = { ZMMWORD: 16, QWORD: 2, DWORD: 1 }[operand.split(' ')[0]];
    if (place) return () => words.set(viewAt(Int32Array, place(), length), to);
    const from = registerOf(operand);
    return () => words.copyWithin(to, from, from + 16);
  });
  const [place, result] = [locate(target), words.subarray(RESULT, RESULT + 16)];
  const register = place ? undefined : registerOf(target);
  return (
    compute &&
    (() => {
      for (const load of loads) load();
      compute();
      if (place) viewAt(Int32Array, place(), 16).set(result);
      else words.set(result, register);
    })
  );
}

function translate(address) {
  const lines = disassemble(new Uint8Array(buffers[Math.floor(address / SPAN) - 1]), address % SPAN);
  const steps = lines.map(({ name, operands }) => {
    if (name === 'ret' || name === 'vzeroupper') return { run() {} };
    if (name === 'je' || name === 'jne')
      return { ifEqual: name === 'je', goTo: lines.findIndex((line) => line.address === Number(operands[0])) };
    const run = name.startsWith('v') ? vectorStep(name, operands) : generalStep(name, operands);
    if (!run) throw new Error(`unknown instruction ${name} ${operands}`);
    return { run };
  });
  return () => {
    for (let at = 0; at < steps.length;) {
      const { run, ifEqual, goTo } = steps[at++];
      if (run) run();
      else if (ifEqual === isEqual) at = goTo;
    }
  };
}

const translated = new Map<number, () => void>();

/** Takes the place of src/backends/native/system.ts, for AVX-512 alone. */
export const interpreter = {
  place: (bytes) => ({ address: addressOf(Uint8Array.from(bytes).buffer) }),
  addressOf,
  entrance: () => (code, memory, argumentsOffset) => {
    if (!translated.has(code)) translated.set(code, translate(code));
    Object.assign(general, { code: code - (code % SPAN), r15: memory, rdi: memory + argumentsOffset });
    translated.get(code)();
  },
};
