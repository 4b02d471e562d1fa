// Which of the CPU's instruction sets to compute with.
import { INSTRUCTION_SETS, type InstructionSet } from '../../kernels/simd/format.js';
import { InputError } from '../errors.js';
import { oneOf } from '../options.js';
import { findObstacle } from './native/support.js';

export type SimdChoice = 'auto' | InstructionSet;

export interface InstructionSetSupport {
  readonly name: InstructionSet;
  readonly available: boolean;
  /** Why it cannot run here. */
  readonly reason?: string;
}

export const listInstructionSets = (): InstructionSetSupport[] =>
  INSTRUCTION_SETS.map((name) => {
    const reason = findObstacle(name);
    return reason === undefined ? { name, available: true } : { name, available: false, reason };
  });

/** `auto` is the widest that can run here. With `wasm`, no native code is loaded or run. */
export function chooseInstructionSet(choice: SimdChoice = 'auto'): InstructionSet {
  const simd = oneOf('simd', choice, ['auto', ...INSTRUCTION_SETS] as const);
  if (simd === 'auto') return INSTRUCTION_SETS.findLast((set) => findObstacle(set) === undefined) ?? 'wasm';
  const obstacle = findObstacle(simd);
  if (obstacle !== undefined) throw new InputError(`${simd} cannot run here: ${obstacle}`);
  return simd;
}
