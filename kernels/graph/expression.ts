// The expression graph that every model is written in: its nodes, and ways to walk and rebuild it.

/** One kind of node, with everything that is derived from it side by side. */
export interface Operation {
  readonly name: string;
  /** Builds the node, simplifying where it can. */
  readonly build: (first: Expression, second: Expression) => Expression;
  /** The node as JavaScript, which is also the language of gpu.js kernels. */
  readonly source?: (first: string, second: string) => string;
  /** For each operand, `seed` times the node's partial derivative. Serves forward and reverse differentiation. */
  readonly chain?: readonly ((seed: Expression, node: Expression) => Expression)[];
}

export interface Expression {
  /** Equal for equal expressions. */
  readonly key: number | string;
  /** Absent for constants and variables. */
  readonly operation: Operation | undefined;
  readonly operands: readonly Expression[];
  /** A constant's value. */
  readonly value: number | undefined;
  /** A variable's name. */
  readonly name: string;
  /** Whether the value changes from day to day. */
  readonly daily: boolean;
  /** For a state: its value on the first day, and tomorrow's value in terms of today's. */
  rule: { readonly initial: Expression; readonly next: Expression } | undefined;
  /** Nodes built on this one. Sharing them from here, not from a global table, lets a model's graph be collected. */
  users: Map<string, Expression> | undefined;
}

export type Operand = Expression | number;

let nodeCount = 0;

function createNode(fields: Partial<Expression>): Expression {
  return {
    key: fields.key ?? ++nodeCount,
    operation: fields.operation,
    operands: fields.operands ?? [],
    value: fields.value,
    name: fields.name ?? '',
    daily: fields.daily ?? false,
    rule: undefined,
    users: undefined,
  };
}

export const lift = (operand: Operand): Expression =>
  typeof operand === 'number' ? createNode({ key: `#${operand}`, value: operand }) : operand;

/** A value that is fixed through a window, such as a parameter. */
export const variable = (name: string): Expression => createNode({ name });

/** A value that changes daily: an observation, or a state once it has a `rule`. */
export const dailyVariable = (name: string): Expression => createNode({ name, daily: true });

/** The one node for this operation on these operands. */
export function apply(operation: Operation, first: Expression, second?: Expression): Expression {
  const operands = second ? [first, second] : [first];
  const owner = first.value === undefined ? first : (second ?? first);
  const key = `${operation.name} ${first.key} ${second?.key}`;
  owner.users ??= new Map();
  let node = owner.users.get(key);
  if (!node) {
    node = createNode({ operation, operands, daily: first.daily || second?.daily });
    owner.users.set(key, node);
  }
  return node;
}

/** Every node that the roots are computed from, operands first. The walk does not go below a node that `stops`. */
export function inOrder(roots: readonly Expression[], stops?: (node: Expression) => boolean): Expression[] {
  const seen = new Set<Expression>();
  const order: Expression[] = [];
  const visit = (node: Expression): void => {
    if (seen.has(node)) return;
    seen.add(node);
    if (!stops?.(node)) node.operands.forEach(visit);
    order.push(node);
  };
  roots.forEach(visit);
  return order;
}

/** Every node that the roots depend on, through states too. */
export function ancestry(roots: readonly Expression[]): Set<Expression> {
  const found = new Set(roots);
  for (const node of found) {
    for (const operand of node.operands) found.add(operand);
    if (node.rule) found.add(node.rule.initial).add(node.rule.next);
  }
  return found;
}

/** A function that rebuilds expressions, putting whatever `replace` returns in place of a node. */
export function rewriter(
  replace: (node: Expression, rewrite: (node: Expression) => Expression) => Expression | undefined,
): (node: Expression) => Expression {
  const done = new Map<Expression, Expression>();
  const rebuild = (node: Expression): Expression => {
    const operands = node.operands.map(rewrite);
    const changed = operands.some((operand, index) => operand !== node.operands[index]);
    return node.operation && changed ? node.operation.build(operands[0], operands[1]) : node;
  };
  const rewrite = (node: Expression): Expression => {
    let result = done.get(node);
    if (!result) done.set(node, (result = replace(node, rewrite) ?? rebuild(node)));
    return result;
  };
  return rewrite;
}
