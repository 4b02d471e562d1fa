// Writes named fields as a list of numbers, which `Fields` in assembly/message.ts reads by the same names.

type FieldValue = number | boolean | readonly number[];

/** Where each value begins and the last one ends, and then their contents. */
export function encodeList(values: readonly FieldValue[]): number[] {
  const numbers = new Array<number>(values.length + 1).fill(0);
  values.forEach((value, at) => {
    numbers[at] = numbers.length;
    if (typeof value === 'object') for (const number of value) numbers.push(number);
    else numbers.push(Number(value));
  });
  numbers[values.length] = numbers.length;
  return numbers;
}

/** @param fields an enum that the module is compiled with too. Each of its members must be given a value. */
export function encodeFields<Name extends string>(
  fields: Readonly<Record<Name, number>>,
  values: Readonly<Record<NoInfer<Name>, FieldValue>>,
): number[] {
  const ordered: FieldValue[] = [];
  for (const name of Object.keys(values) as Name[]) ordered[fields[name]] = values[name];
  return encodeList(ordered);
}
