// Puts expressions into a program, each once.
import { dailyVariable, lift, type Expression, type Operand } from '../graph/expression.js';
import { constant, type ProgramBuilder } from './builder.js';
import { lowerer } from './lowering.js';
import { OPERATIONS, type Address, type Integer, type Vector } from './program.js';

/** An integer, and what each turn of a loop adds to it. */
export type Move = readonly [integer: Integer, step: number];

export class ExpressionWriter {
  private readonly vectors = new Map<Expression, Vector>();
  private readonly lower: (node: Expression) => Expression;

  /** @param addressOf where a node is, if it is read from memory and not computed */
  constructor(
    readonly builder: ProgramBuilder,
    private readonly addressOf: (node: Expression) => Address | undefined = () => undefined,
  ) {
    this.lower = lowerer(builder.format, (node) => addressOf(node) !== undefined);
  }

  /** Computes it here, unless that has been done. */
  vectorOf(operand: Operand): Vector {
    return this.write(this.lower(lift(operand)));
  }

  /** Computes the parts of these that do not change from day to day, so that a loop need not. */
  prepare(roots: readonly Expression[]): void {
    const seen = new Set<Expression>();
    const visit = (node: Expression): void => {
      if (seen.has(node)) return;
      seen.add(node);
      if (!node.daily) this.write(node);
      else if (!this.addressOf(node)) node.operands.forEach(visit);
    };
    roots.map(this.lower).forEach(visit);
  }

  /** Makes a variable stand for a vector. */
  bind(vector: Vector, node = dailyVariable('vector')): Expression {
    this.vectors.set(node, vector);
    return node;
  }

  load(address: Address, kind: 'load' | 'read' | 'broadcast' = 'load'): Expression {
    return this.bind(this.builder.load(kind, address));
  }

  store(address: Address, value: Operand): void {
    this.builder.store(address, this.vectorOf(value));
  }

  /** Computes it here, and not where it is next used. */
  keep(value: Operand): Expression {
    return this.bind(this.vectorOf(value));
  }

  /** A loop that runs until the first of the moving integers is at `stop`. */
  repeat(stop: Integer, moves: readonly Move[], write: () => void): void {
    this.builder.loop(moves[0][0], stop, () => {
      write();
      for (const [integer, step] of moves) this.builder.increase(integer, constant(step));
    });
  }

  /** The same with states, whose next values `step` gives. It gives their last. */
  carry(
    stop: Integer,
    moves: readonly Move[],
    initial: readonly Operand[],
    step: (states: Expression[]) => readonly Operand[],
  ): Expression[] {
    const { builder } = this;
    const vectors = initial.map((value) => builder.copy(this.vectorOf(value)));
    const states = vectors.map((vector) => this.bind(vector));
    this.repeat(stop, moves, () => builder.assign(step(states).map((next, at) => [vectors[at], this.vectorOf(next)])));
    return states;
  }

  private write(node: Expression): Vector {
    const { builder, vectors } = this;
    if (node.value !== undefined) return builder.splat(node.value);
    const known = vectors.get(node);
    if (known !== undefined && builder.isKnown(known)) return known;
    const address = this.addressOf(node);
    const vector = address ? builder.load('read', address) : this.compute(node);
    vectors.set(node, vector);
    return vector;
  }

  private compute(node: Expression): Vector {
    const operation = OPERATIONS.find((name) => name === node.operation?.name);
    if (!operation) throw new Error(`a SIMD kernel has no way to compute ${node.operation?.name ?? node.name}`);
    return this.builder.compute(
      operation,
      node.operands.map((operand) => this.write(operand)),
    );
  }
}
