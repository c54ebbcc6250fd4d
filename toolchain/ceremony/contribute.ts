import { readBytes } from "../../host/circuit-folder.ts";
import { printable } from "../../host/printable.ts";
import { failure, within } from "../../sdk/errors.ts";
import { type AuditOptions, openAudit } from "./audit.ts";
import { hasStrayPoint } from "./points.ts";
import { addSecret } from "./snarkjs.ts";
import { readOpenCeremony } from "./state.ts";
import { addStep, stepPath } from "./steps.ts";
import { type Contribution, finalBeacon, transcriptOf } from "./transcript.ts";

/** snarkjs would cut a longer one. */
const MAX_NAME_LENGTH = 64;

export interface ContributeOptions extends AuditOptions {
  name?: string;
  /** Trusts whoever had the folder before: with a crafted key, they could forge proofs despite this contribution. */
  skipVerification?: boolean;
}

export interface Contributed extends Contribution {
  file: string;
  /** Whether the key was verified first. */
  verified: boolean;
}

/**
 * Verifies the latest key, mixes a secret from the operating system into it, and keeps that nowhere.
 *
 * Only now can a planted point be seen: its author takes it out again once the secret is applied. The source is
 * optional, since a contribution's hash covers that of the initial key, which verifying ties to the folder's
 * constraints. So a contribution to other constraints is of no use in a key for the right ones.
 */
export async function contribute(dir: string, options: ContributeOptions = {}): Promise<Contributed> {
  const { name = "", onProgress } = options;
  if (name.length > MAX_NAME_LENGTH || printable(name) !== name) {
    throw failure(
      "invalid_request",
      `--name: expected at most ${MAX_NAME_LENGTH} characters, and no control characters`,
    );
  }
  const verified = !options.skipVerification;
  if (!verified && (options.ptau !== undefined || options.circuit !== undefined)) {
    throw failure(
      "invalid_request",
      "--skip-verification: cannot go with --ptau or --circuit, which are for verifying",
    );
  }
  for (let lostPlace = 0; ; ) {
    const ceremony = readOpenCeremony(dir);
    const { latest } = ceremony;
    if (finalBeacon(latest)) {
      const mend = `run proofrail ceremony finalize ${dir} with that beacon`;
      throw failure("invalid_ceremony", `${latest.path}: has its beacon, and takes no more contributions; ${mend}`);
    }
    const number = latest.contributions.length + 1;
    const file = stepPath(dir, number);
    if (number === lostPlace) {
      throw failure("invalid_ceremony", `${file}: has fewer contributions than its name says; rename it`);
    }
    const before = readBytes(latest.path);
    if (within(latest.path, () => hasStrayPoint(before))) {
      throw failure(
        "invalid_ceremony",
        `${latest.path}: has a point that is not on the curve; it is damaged or altered`,
      );
    }
    const fault = verified && (await (await openAudit(ceremony, options)).findFault(before));
    if (fault) throw failure("invalid_ceremony", fault);

    onProgress?.(`Making contribution ${number}`);
    const after = await addSecret(before, name);
    // A contribution made with snarkjs meanwhile may have a name that does not take this one's place.
    const isLatest = readOpenCeremony(dir).latest.contributions.length < number;
    if (isLatest && addStep(dir, number, after)) {
      return { ...(transcriptOf(after).contributions.at(-1) as Contribution), file, verified };
    }
    onProgress?.("Another contribution came first: starting again from it");
    lostPlace = number;
  }
}
