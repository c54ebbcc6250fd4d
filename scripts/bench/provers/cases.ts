// A key and a witness for each circuit that the provers are timed on.
import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { CIRCUIT_FILES, readCircuitFolder } from "../../../host/circuit-folder.ts";
import { packagePath } from "../../../host/paths.ts";
import { issueCredential, openCredential } from "../../../sdk/credential/credential.ts";
import { CredentialKey } from "../../../sdk/credential/keys.ts";
import { querySignals } from "../../../sdk/credential/query.ts";
import { type GapSignals, RevocationTree } from "../../../sdk/credential/revocation.ts";
import { credentialSignals } from "../../../sdk/credential/witness.ts";
import { toHex } from "../../../sdk/crypto/bytes.ts";
import { publicKeyOf, sign } from "../../../sdk/crypto/eddsa.ts";
import { randomSalt } from "../../../sdk/crypto/field.ts";
import { readCircuitInput } from "../../../sdk/proving/input.ts";
import { computeWitness } from "../../../sdk/proving/witness.ts";
import { batchInput } from "../../../sdk/rollup/batch.ts";
import { accountKeyOf } from "../../../sdk/rollup/keys.ts";
import { operationMessage } from "../../../sdk/rollup/operation.ts";
import { AccountTree } from "../../../sdk/rollup/tree.ts";
import { type SetupOptions, setupCircuit } from "../../../toolchain/keys/setup.ts";
import { CLAIMS, USUAL } from "../credential.ts";

const [SIZE, DEPTH] = [4, 20];

/** The paths of its two files. */
export interface Case {
  zkey: string;
  witness: string;
  constraints: number;
}

export const CASES = {
  rollup: (dir: string): Promise<Case> => prepare(dir, "circuits/rollup.circom", fourTransfers()),
  credential: (dir: string): Promise<Case> => prepare(dir, "circuits/credential.circom", fourConditions()),
};

export function chainCase(dir: string, constraints: number): Promise<Case> {
  const options = { template: `Chain(${constraints / 1000})`, optimize: 1 } as const;
  return prepare(dir, "scripts/bench/provers/chain.circom", { seed: [randomSalt(), randomSalt()] }, options);
}

async function prepare(dir: string, source: string, input: object, options?: SetupOptions): Promise<Case> {
  const { constraints, inputs } = await setupCircuit(packagePath(source), dir, options);
  const witness = join(dir, "witness.wtns");
  const { wasm } = readCircuitFolder(dir);
  writeFileSync(witness, await computeWitness({ wasm, definitions: {} }, readCircuitInput(inputs, input)));
  return { zkey: join(dir, CIRCUIT_FILES.zkey), witness, constraints };
}

function fourTransfers(): object {
  const [rollupId, secret] = [toHex(randomBytes(32)), randomBytes(32)];
  const publicKey = publicKeyOf(secret);
  const account = { key: accountKeyOf(publicKey), epoch: 0, nonce: 0, balance: 100n };
  const lines = Array.from({ length: SIZE }, (_, nonce) => {
    const operation = {
      kind: "transfer",
      account: 0,
      to: 1,
      amount: 10n,
      fee: 1n,
      nonce,
      epoch: 0,
      lastSequence: 1,
    } as const;
    return { ...operation, publicKey, signature: sign(secret, operationMessage(rollupId, operation)) };
  });
  return batchInput(
    new AccountTree(DEPTH, [account, account]),
    { rollupId, batchSize: SIZE, sequence: 1 },
    randomSalt(),
    lines,
  );
}

function fourConditions(): object {
  const [key, query] = [new CredentialKey(), { type: "ResidenceCredential", conditions: USUAL, scope: "benchmark" }];
  const registries = [{ network: "evm-local", issuer: toHex(randomBytes(20)) }];
  const issuance = { type: query.type, holder: key.holder, claims: CLAIMS, registries };
  const held = openCredential(issueCredential(new CredentialKey(), issuance));
  const tree = new RevocationTree([1n]);
  const setting = { asked: querySignals(query, randomBytes(32)), binding: randomSalt(), revocationRoot: tree.root };
  const showing = { held, key, query, provedAt: Math.floor(Date.now() / 1000) };
  return credentialSignals(showing, { ...setting, ...(tree.gapOf(held.facts.serial) as GapSignals) });
}
