// Shorthand for a policy's JSON.

export const ref = (inputId: string): object => ({ type: "ref", inputId });
export const not = (arg: object): object => ({ type: "not", arg });
export const all = (...args: object[]): object => ({ type: "and", args });
export const any = (...args: object[]): object => ({ type: "or", args });

export function compare(inputId: string, cmp: string, value: number): object {
  return { type: "cmp", cmp, left: ref(inputId), right: { type: "const", value } };
}

/** A string input. Each label's code is its place in the list. */
export function oneOf(id: string, labels: readonly string[], source: object): object {
  const values = Object.fromEntries(labels.map((label, code) => [label, code]));
  return { id, source, valueType: "string", encoding: { type: "enum", values } };
}
