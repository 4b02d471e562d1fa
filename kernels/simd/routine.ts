// Turns a loop over days, given as expressions and places in memory, into a WebAssembly function.
import { inOrder, type Expression } from '../graph/expression.js';
import { ARGUMENT_COUNT, instruction, operationCode, type FunctionBody } from './encoding.js';
import type { Format } from './format.js';
import { Slot, VECTOR_BYTES } from './frame.js';
import { rowBytes, slotAddress, tapeAddress, type Layout } from './layout.js';
import { lowerer } from './lowering.js';
import { reorderer } from './ordering.js';

export type Place =
  | { readonly slot: number }
  /** A cell of the tape, `lag` days before the current one or else before the window's first. */
  | { readonly entry: number; readonly lag: number; readonly beforeWindow?: true }
  | { readonly observation: number };

export type Write = readonly [place: Place, value: Expression];

export interface Carried {
  readonly state: Expression;
  readonly initial: Expression;
  readonly next: Expression;
}

export interface Routine {
  /** Nodes that are read from memory, not computed. */
  readonly reads: ReadonlyMap<Expression, Place>;
  readonly before: readonly Write[];
  readonly carried: readonly Carried[];
  readonly daily: readonly Write[];
  /** In these, a state stands for its value after the last day. */
  readonly after: readonly Write[];
  readonly backward: boolean;
}

/** The function's arguments, as `Pass` has them, and its integer locals. A second vector's follow BASE and ROW. */
const [FIRST_DAY, STOP_DAY, DATA_STRIDE, BASE] = [0, 1, 2, 3];
const [ROW, STOP_ROW, DATA_OFFSET, FIRST_DATA_ADDRESS] = [0, 2, 3, 4].map((index) => ARGUMENT_COUNT + index);

function lowerRoutine(routine: Routine, format: Format): Routine {
  const lower = lowerer(format, (node) => routine.reads.has(node));
  const lowerWrite = ([place, value]: Write): Write => [place, lower(value)];
  return {
    ...routine,
    before: routine.before.map(lowerWrite),
    carried: routine.carried.map(({ state, initial, next }) => ({ state, initial: lower(initial), next: lower(next) })),
    daily: routine.daily.map(lowerWrite),
    after: routine.after.map(lowerWrite),
  };
}

const values = (writes: readonly Write[]): Expression[] => writes.map(([, value]) => value);

/** Constants are separate nodes for each use, so they are told apart by value. */
const identity = (node: Expression): unknown => (Object.is(node.value, -0) ? 'sign bit' : node.key);

/** Writes one vector's instructions, keeping in a local each value that is needed again. */
class VectorWriter {
  private readonly locals = new Map<unknown, number>();

  constructor(
    private readonly target: { readonly format: Format; readonly code: number[]; nextLocal: number },
    private readonly layout: Layout,
    private readonly vector: number,
    private readonly reads: Routine['reads'],
    private readonly shared: ReadonlySet<Expression>,
    private readonly constants: Map<unknown, number>,
  ) {}

  private emit(...parts: readonly (readonly number[])[]): void {
    for (const part of parts) for (const byte of part) this.target.code.push(byte);
  }

  private table(node: Expression): Map<unknown, number> {
    return node.value === undefined ? this.locals : this.constants;
  }

  /** Pushes the base of an address, and returns the offset from it. */
  private address(place: Exclude<Place, { observation: number }>): number {
    this.emit(instruction.get(('slot' in place || place.beforeWindow ? BASE : ROW) + this.vector));
    if ('slot' in place) return slotAddress(place.slot);
    return tapeAddress(this.layout, place.entry, -place.lag);
  }

  private load(place: Place): void {
    if (!('observation' in place)) return this.emit(instruction.load(this.address(place)));
    const { format } = this.target;
    for (let lane = format.lanes - 1; lane >= 0; lane--) {
      const start = instruction.get(FIRST_DATA_ADDRESS + this.vector * format.lanes + lane);
      this.emit(start, instruction.get(DATA_OFFSET), instruction.addIntegers);
    }
    const offset = (place.observation * VECTOR_BYTES) / format.lanes;
    for (let lane = 0; lane < format.lanes; lane++) this.emit(instruction.loadLane(format, lane, offset));
  }

  private compute(node: Expression): void {
    const place = this.reads.get(node);
    if (place) return this.load(place);
    if (node.value !== undefined) return this.emit(instruction.constant(this.target.format, node.value));
    const code = operationCode(this.target.format, node.operation?.name ?? '');
    if (!code) throw new Error(`a SIMD kernel has no way to compute ${node.operation?.name ?? node.name}`);
    for (const operand of node.operands) this.push(operand);
    this.emit(code);
  }

  localOf(node: Expression): number {
    let local = this.table(node).get(identity(node));
    if (local === undefined) this.table(node).set(identity(node), (local = this.target.nextLocal++));
    return local;
  }

  push(node: Expression): void {
    const local = this.table(node).get(identity(node));
    if (local !== undefined) return this.emit(instruction.get(local));
    this.compute(node);
    if (node.value !== undefined || this.shared.has(node)) this.emit(instruction.tee(this.localOf(node)));
  }

  keep(node: Expression): void {
    if (this.table(node).has(identity(node))) return;
    this.compute(node);
    this.assign(node);
  }

  assign(node: Expression): void {
    this.emit(instruction.set(this.localOf(node)));
  }

  forget(nodes: readonly Expression[]): void {
    for (const node of nodes) this.locals.delete(identity(node));
  }

  write(writes: readonly Write[]): void {
    for (const [place, value] of writes) {
      if ('observation' in place) throw new Error('a kernel may not write to the data');
      const offset = this.address(place);
      this.push(value);
      this.emit(instruction.store(offset));
    }
  }
}

function usedTwice(roots: readonly Expression[], isRead: (node: Expression) => boolean): Set<Expression> {
  const [once, twice] = [new Set<Expression>(), new Set<Expression>()];
  const count = (node: Expression): void => {
    if (once.has(node)) return void twice.add(node);
    once.add(node);
    if (!isRead(node)) node.operands.forEach(count);
  };
  roots.forEach(count);
  return twice;
}

/** A model orders its own step. The reverse pass is derived, in no good order. */
function inGoodOrder(routine: Routine): Routine {
  const { reads, carried, backward } = routine;
  if (!backward) return routine;
  const isRead = (node: Expression): boolean => reads.has(node);
  const shared = usedTwice(
    carried.map(({ next }) => next),
    isRead,
  );
  const reorder = reorderer({ states: new Set(carried.map(({ state }) => state)), isRead, shared });
  return { ...routine, carried: carried.map((one) => ({ ...one, next: reorder(one.next) })) };
}

/** Compiles the routine for one or two vectors. It must be called for at least one day. */
export function compileRoutine(source: Routine, layout: Layout, format: Format, width: number): FunctionBody {
  const { reads, before, carried, daily, after, backward } = lowerRoutine(inGoodOrder(source), format);
  const isRead = (node: Expression): boolean => reads.has(node);
  const inLoop = [...values(daily), ...carried.map(({ next }) => next)];
  const outside = [...values(before), ...carried.map(({ initial }) => initial), ...values(after)];
  const loopNodes = inOrder(inLoop, (node) => !node.daily || isRead(node));
  const states = new Set(carried.map(({ state }) => state));
  const shared = usedTwice([...inLoop, ...outside], isRead);

  const integerLocals = FIRST_DATA_ADDRESS - ARGUMENT_COUNT + width * format.lanes;
  const target = { format, code: [] as number[], nextLocal: ARGUMENT_COUNT + integerLocals };
  const emit = (...parts: readonly (readonly number[])[]): number => target.code.push(...parts.flat());
  const constants = new Map<unknown, number>();
  const writers = Array.from(
    { length: width },
    (_, at) => new VectorWriter(target, layout, at, reads, shared, constants),
  );
  const { get, set, integer, addIntegers, multiplyIntegers } = instruction;

  emit(get(STOP_DAY), integer(rowBytes(layout)), multiplyIntegers, get(BASE), addIntegers, set(STOP_ROW));
  emit(get(FIRST_DAY), get(DATA_STRIDE), multiplyIntegers, set(DATA_OFFSET));
  writers.forEach((writer, vector) => {
    emit(
      get(FIRST_DAY),
      integer(rowBytes(layout)),
      multiplyIntegers,
      get(BASE + vector),
      addIntegers,
      set(ROW + vector),
    );
    for (let lane = 0; lane < format.lanes; lane++) {
      const address = slotAddress(Slot.data) + lane * Int32Array.BYTES_PER_ELEMENT;
      emit(
        get(BASE + vector),
        instruction.loadInteger(address),
        set(FIRST_DATA_ADDRESS + vector * format.lanes + lane),
      );
    }
    writer.write(before);
    for (const { state, initial } of carried) {
      writer.push(initial);
      writer.assign(state);
    }
    for (const node of loopNodes) if (!node.daily) writer.keep(node);
  });

  emit(instruction.loop);
  for (const writer of writers) {
    writer.write(daily);
    // All of tomorrow's states wait on the stack until every one has been computed from today's.
    for (const { next } of carried) writer.push(next);
    for (const { state } of carried.toReversed()) writer.assign(state);
  }
  // Only a forward routine reads the data.
  if (!backward) emit(get(DATA_OFFSET), get(DATA_STRIDE), addIntegers, set(DATA_OFFSET));
  for (let row = ROW; row < ROW + width; row++)
    emit(get(row), integer(backward ? -rowBytes(layout) : rowBytes(layout)), addIntegers, set(row));
  emit(get(ROW), get(STOP_ROW), instruction.differs, instruction.repeatIf, instruction.end);

  for (const writer of writers) {
    writer.forget(loopNodes.filter((node) => node.daily && !states.has(node)));
    writer.write(after);
  }
  return { integerLocals, vectorLocals: target.nextLocal - ARGUMENT_COUNT - integerLocals, code: target.code };
}
