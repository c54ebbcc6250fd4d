// App files for tests. `testStack({ apps: [file] })` gives both chains with them on, for a few transactions.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../host/paths.ts";
import { idlAt } from "../../toolchain/app/program.ts";
import { writeIds } from "../../toolchain/programs/own-ids.ts";
import { sha256 } from "../../toolchain/programs/record.ts";
import { THRESHOLD_GATE } from "../examples/programs.ts";
import { scratchDir } from "./cli.ts";

export const BALLOT = packagePath("examples/ballot");

/** Writes a file in a new folder, and gives its path. Anything but text or bytes is written as JSON. */
export function saved(name, content, dir = scratchDir()) {
  const isRaw = typeof content === "string" || content instanceof Uint8Array;
  writeFileSync(join(dir, name), isRaw ? content : JSON.stringify(content));
  return join(dir, name);
}

export const jsonAt = (path) => JSON.parse(readFileSync(path, "utf8"));

export const appFile = (fields) => saved("proofrail.app.json", { formatVersion: 1, ...fields });

/** The path of the artifact of a contract in test/contracts. */
export const testArtifact = (file, name = file) => packagePath(`artifacts/test/contracts/${file}.sol/${name}.json`);

/** The ballot's app file, after `edit` has changed its fields. */
export function ballotFile(edit = () => {}) {
  const absolute = (_, value) =>
    typeof value === "string" && /^(out\/|circuits\/|web$)/.test(value) ? join(BALLOT, value) : value;
  const fields = JSON.parse(readFileSync(join(BALLOT, "proofrail.app.json"), "utf8"), absolute);
  edit(fields);
  return appFile(fields);
}

/** An app of examples/threshold-gate's program, which Anchor's macros tied to the local ids. It has no keypair. */
export function gateFile(edit = () => {}) {
  const idl = {
    address: THRESHOLD_GATE,
    metadata: { name: "gate", version: "0.1.0", spec: "0.1.0" },
    instructions: [],
  };
  const program = packagePath("examples/threshold-gate/program/threshold_gate.so");
  const fields = { name: "gate", solana: { idl: saved("gate.json", idl), program } };
  edit(fields);
  return appFile(fields);
}

/** The same for an app with no circuit, on EVM only: test/contracts/Tagged.sol. */
export function taggedFile(edit = () => {}) {
  const of = (name) => testArtifact("Tagged", name);
  const evm = {
    artifact: of("Tagged"),
    libraries: { Quadrupling: of("Quadrupling"), Doubling: of("Doubling") },
    contracts: { Source: { artifact: of("Source"), args: [5] } },
    args: ["$contract.Source", { tag: "$$5", owner: "$deployer" }],
  };
  const fields = { name: "tagged", evm };
  edit(fields);
  return appFile(fields);
}

/**
 * The ballot's `solana` paths, for another build of its program.
 * @param keypair As Anchor would build it, for this keypair's address.
 * @param isEdited With other code.
 */
export function rebuiltBallot({ keypair, isEdited } = {}) {
  const [dir, ids] = [scratchDir(), jsonAt(join(BALLOT, "out/ballot.ids.json"))];
  let [bytes, idl] = [readFileSync(join(BALLOT, "out/ballot.so")), jsonAt(join(BALLOT, "out/ballot.idl.json"))];
  if (isEdited) bytes.write("a", bytes.indexOf("AnchorError"));
  if (keypair) {
    const self = `${keypair.publicKey}`;
    [bytes, idl] = [writeIds(bytes, ids.places, { self }), idlAt(idl, self, {})];
    saved("ballot-keypair.json", [...keypair.secretKey], dir);
  } else saved("ballot.ids.json", { ...ids, sha256: sha256(bytes) }, dir);
  return { program: saved("ballot.so", bytes, dir), idl: saved("ballot.json", idl, dir) };
}
