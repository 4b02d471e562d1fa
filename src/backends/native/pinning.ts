// Which of the vectors that outlive a loop are worth a register for the whole of it.
import { sourcesOf, type Loop, type Vector } from '../../../kernels/simd/program.js';

/** The body's own values may claim up to this share of the registers. Beyond it, a spill costs less than a lost state. */
const WORKING_SHARE = 0.5;
/** An instruction has up to two operands and a target. */
const LEAST_WORKING = 3;

/** The most of its own values that a body has in registers at once. */
function countWorking({ body }: Loop, own: ReadonlySet<Vector>): number {
  const live = new Set<Vector>();
  let most = 0;
  for (const instruction of body.toReversed()) {
    if (instruction.kind === 'compute' || instruction.kind === 'load' || instruction.kind === 'broadcast')
      live.delete(instruction.target);
    for (const source of sourcesOf(instruction)) if (own.has(source)) live.add(source);
    most = Math.max(most, live.size);
  }
  return most;
}

export function choosePinned(loop: Loop, registerCount: number): { kept: Set<Vector>; states: Set<Vector> } {
  const [computed, read, states] = [new Set<Vector>(), new Set<Vector>(), new Set<Vector>()];
  const uses = new Map<Vector, number>();
  for (const instruction of loop.body) {
    // Only an innermost loop runs often enough to matter.
    if (instruction.kind === 'loop') return { kept: new Set(), states };
    if (instruction.kind === 'assign') states.add(instruction.target);
    else if (instruction.kind === 'read') read.add(instruction.target);
    else if (['compute', 'copy', 'load', 'broadcast'].includes(instruction.kind) && 'target' in instruction)
      computed.add(instruction.target as Vector);
    for (const source of sourcesOf(instruction)) uses.set(source, (uses.get(source) ?? 0) + 1);
  }
  // A state in memory costs a store too, and the next turn waits for that. Anything else can be an operand from there.
  const worth = (vector: Vector): number => (uses.get(vector) ?? 0) + (states.has(vector) ? loop.body.length : 0);
  const outer = [...uses.keys()].filter((vector) => !computed.has(vector) && !read.has(vector));
  const working = Math.max(LEAST_WORKING, Math.min(countWorking(loop, computed) + 1, WORKING_SHARE * registerCount));
  return {
    kept: new Set(outer.sort((left, right) => worth(right) - worth(left)).slice(0, registerCount - working)),
    states,
  };
}
