/** What any proof is given, for starting its process and reading its key. */
const BASE_SECONDS = 120;
/** Some hundred times slower than an idle machine: a prover runs at low priority, so a busy one gives it little. */
const CONSTRAINTS_A_SECOND = 200;
/** The queue gives a job to another prover soon after this. */
export const LONGEST_PROOF_SECONDS = 7200;

/** The operator's limit for a proof if there is one, and otherwise one that follows the circuit's size. */
export function proofTimeout(settings: { timeoutSeconds?: number }, circuit: { constraints: number }): number {
  const bySize = BASE_SECONDS + Math.ceil(circuit.constraints / CONSTRAINTS_A_SECOND);
  return settings.timeoutSeconds ?? Math.min(bySize, LONGEST_PROOF_SECONDS);
}
