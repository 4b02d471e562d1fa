// An ESLint rule against powers whose last bit depends on the version of Node.
const MESSAGE = "This power's last bit depends on the version of Node. Use raise, from kernels/raise.ts.";

const isMath = (node, names) =>
  node.type === 'MemberExpression' &&
  node.object.name === 'Math' &&
  names.includes(node.computed ? node.property.value : node.property.name);

const isWhole = (node) =>
  Number.isInteger(node.value) ||
  (node.type === 'UnaryExpression' && isWhole(node.argument)) ||
  (node.type === 'CallExpression' && isMath(node.callee, ['ceil', 'floor', 'round', 'trunc']));

/** V8 squares by multiplying, and whole powers of two and of a BigInt need no rounding. */
const isSafe = ({ left, right }) => right.value === 2 || (left.value === 2 && isWhole(right)) || 'bigint' in left;

const sameBits = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const refuse = (node) => context.report({ node, message: MESSAGE });
    return {
      'BinaryExpression[operator="**"], AssignmentExpression[operator="**="]': (node) => isSafe(node) || refuse(node),
      MemberExpression: (node) => isMath(node, ['pow']) && refuse(node),
      'VariableDeclarator[init.name="Math"] Property[key.name="pow"]': refuse,
    };
  },
};

export const powerRules = { rules: { 'same-bits': sameBits } };
