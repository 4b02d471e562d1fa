// Dawn leaves an adapter that it cannot use off its list, and says why only on the standard streams.

/** Its reason, and on a later line the interface through which it found the adapter. */
const REFUSAL =
  /^(?:Warning|Error): (.+)\n(?:[ \t].*\n)*? - While initializing adapter \(backend=BackendType::(\w+)\)/gm;

export const findRefusals = (output: string): string[] => [
  ...new Set(
    Array.from(
      output.replaceAll('\r', '').matchAll(REFUSAL),
      ([, reason, api]) => `a ${api} adapter was refused: ${reason.replace(/\.$/, '')}`,
    ),
  ),
];
