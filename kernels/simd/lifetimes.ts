// How long a program needs each of its variables. Positions count the instructions in order, and a loop follows its body.
import { ARGUMENTS, sourcesOf, type Instruction, type Integer, type Program, type Vector } from './program.js';

export interface Lifetimes {
  /** For each vector, the positions where it is a source, in order. */
  readonly uses: readonly (readonly number[])[];
  /** By position, the variables that are not needed after it. */
  readonly vectorsEndingAt: readonly (readonly Vector[] | undefined)[];
  readonly integersEndingAt: readonly (readonly Integer[] | undefined)[];
}

/** One kind of variable. What is made before a loop and used in it is needed until the loop ends. */
class Tracker<Variable extends number> {
  readonly ends: number[] = [];
  /** How many loops were open when each was made. */
  private readonly depths: number[] = [];
  private readonly loops: Variable[][] = [];

  touch(variable: Variable, position: number): void {
    const depth = (this.depths[variable] ??= this.loops.length);
    this.ends[variable] = position;
    this.loops[depth]?.push(variable);
  }

  enterLoop(): void {
    this.loops.push([]);
  }

  leaveLoop(position: number): void {
    for (const variable of this.loops.pop() ?? []) this.ends[variable] = position;
  }

  byEnd(): Variable[][] {
    const ending: Variable[][] = [];
    this.ends.forEach((end, variable) => (ending[end] ??= []).push(variable as Variable));
    return ending;
  }
}

export function lifetimesOf({ body, constants, vectorCount }: Program): Lifetimes {
  const [vectors, integers] = [new Tracker<Vector>(), new Tracker<Integer>()];
  const uses = Array.from({ length: vectorCount }, (): number[] => []);
  /** A `read` may be put off, so its base is needed wherever it is used. */
  const bases: (Integer | undefined)[] = [];
  let position = 0;
  for (const [vector] of constants) vectors.touch(vector, position);
  integers.touch(ARGUMENTS, position);

  const visit = (instruction: Instruction): void => {
    for (const source of sourcesOf(instruction)) {
      vectors.touch(source, position);
      uses[source].push(position);
      const base = bases[source];
      if (base !== undefined) integers.touch(base, position);
    }
    if ('address' in instruction) integers.touch(instruction.address[0], position);
    if ('operand' in instruction && typeof instruction.operand === 'number')
      integers.touch(instruction.operand, position);
    if (instruction.kind === 'read') bases[instruction.target] = instruction.address[0];
    if (instruction.kind === 'loop') {
      vectors.enterLoop();
      integers.enterLoop();
      instruction.body.forEach(visit);
      for (const integer of [instruction.counter, instruction.stop]) integers.touch(integer, position);
      vectors.leaveLoop(position);
      integers.leaveLoop(position);
    } else if ('operand' in instruction || instruction.kind === 'loadInteger' || instruction.kind === 'loadAddress')
      integers.touch(instruction.target, position);
    else if (instruction.kind !== 'store') vectors.touch(instruction.target as Vector, position);
    position++;
  };
  body.forEach(visit);
  // Native code keeps what it spills beside the arguments.
  integers.touch(ARGUMENTS, position);
  return { uses, vectorsEndingAt: vectors.byEnd(), integersEndingAt: integers.byEnd() };
}
