// Turns a loop over days, given as expressions and places in memory, into a program.
import type { Expression } from '../graph/expression.js';
import { constant, ProgramBuilder } from './builder.js';
import type { Format } from './format.js';
import { PassArgument } from './frame.js';
import { rowBytes, slotAddress, tapeAddress, type Layout } from './layout.js';
import { reorderer } from './ordering.js';
import type { Address, Integer, Program } from './program.js';
import { ExpressionWriter } from './writer.js';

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

/** The program takes its `PassArgument`s, and runs the routine on one or two vectors. */
export function programOf(source: Routine, layout: Layout, format: Format, width: number): Program {
  const { reads, before, carried, daily, after, backward } = inGoodOrder(source);
  const builder = new ProgramBuilder(format, layout.vectorBytes);
  const integerOf = (place: PassArgument): Integer => builder.argument('loadInteger', place);
  const [firstDay, stride] = [PassArgument.firstDay, PassArgument.dataStride].map(integerOf);
  const dayBytes = constant(rowBytes(layout));

  const vectors = Array.from({ length: width }, (_, vector) => {
    const base = builder.argument('loadAddress', vector === 0 ? PassArgument.base : PassArgument.secondBase);
    const rows = builder.argument('loadAddress', vector === 0 ? PassArgument.data : PassArgument.secondData);
    const [row, data] = [builder.integer(firstDay, dayBytes, base), builder.integer(firstDay, stride, rows)];
    const addressOf = (place: Place): Address => {
      if ('slot' in place) return [base, slotAddress(layout, place.slot)];
      if ('observation' in place) return [data, place.observation * layout.vectorBytes];
      return [place.beforeWindow ? base : row, tapeAddress(layout, place.entry, -place.lag)];
    };
    const writer = new ExpressionWriter(builder, (node) => {
      const place = reads.get(node);
      return place && addressOf(place);
    });
    const write = (writes: readonly Write[]): void =>
      writes.forEach(([place, value]) => writer.store(addressOf(place), value));
    write(before);
    writer.prepare([...daily.map(([, value]) => value), ...carried.map(({ next }) => next)]);
    const states = carried.map(({ initial }) => builder.copy(writer.vectorOf(initial)));
    carried.forEach(({ state }, at) => writer.bind(states[at], state));
    return { base, row, data, writer, write, states };
  });

  const stop = builder.integer(integerOf(PassArgument.stopDay), dayBytes, vectors[0].base);
  builder.loop(vectors[0].row, stop, () => {
    builder.assign(
      builder
        .inTurns(
          vectors.map(({ writer, write, states }) => () => {
            write(daily);
            return carried.map(({ next }, at) => [states[at], writer.vectorOf(next)] as const);
          }),
        )
        .flat(),
    );
    for (const { row, data } of vectors) {
      builder.increase(row, backward ? constant(-rowBytes(layout)) : dayBytes);
      // Only a forward routine reads the data.
      if (!backward) builder.increase(data, stride);
    }
  });
  for (const { write } of vectors) write(after);
  return builder.finish();
}
