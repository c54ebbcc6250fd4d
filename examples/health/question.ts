// One kind of question that is put to a patient, and the policy that answers it.

export interface Registry {
  network: string;
  issuer: string;
}

export interface Question<Subject extends string, Answer> {
  /** What can be asked about. The prover gives it as the input `asked`, and the proof discloses its place here. */
  subjects: readonly Subject[];
  policy(namespace: string, issuers: Registry[]): object;
  read(outputs: Record<string, unknown>): Answer;
}

/** The fields that both policies share. A proof counts for a quarter of an hour, and none after a revocation. */
export function heading(namespace: string, name: string, type: string, issuers: Registry[]): object {
  return {
    id: `${namespace}.${name}`,
    version: "1.0.0",
    metadata: { namespace },
    credential: { type, issuers, maxRootAge: 0 },
    validity: { ttl: "PT15M" },
  };
}

export const ASKED = { name: "asked", type: "number", disclosed: true, derive: { kind: "SCORE", from: "asked" } };

/** Of the score: a band for each whole number from `first`, and the last band up to `end`. */
export function bandOutput(name: string, labels: readonly string[], first: number, end: number): object {
  const bands = labels.map((label, i) => ({
    label,
    minInclusive: first + i,
    maxExclusive: i === labels.length - 1 ? end : first + i + 1,
  }));
  return { name, type: "enum", disclosed: true, derive: { kind: "BAND", bands } };
}
