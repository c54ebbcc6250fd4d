// Semaphore's contracts and its ceremony's key, as npm has them. They take 110 MB, so only this run installs them.
import { execFile } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect } from "chai";
import { keccak256, toBeHex } from "ethers";
import solc from "solc";
import { packagePath } from "../../host/paths.ts";
import { keyWallet } from "../../sdk/chains/connect.ts";
import { proofWords, readProof } from "../../sdk/groth16/proof.ts";
import { prove, RelayerClient, releaseProver } from "../../sdk/index.ts";
import { scratchDir } from "../support/cli.ts";
import { inProcess } from "../support/in-process.ts";
import { refused } from "../support/refusal.ts";
import { testStack } from "../support/stack.ts";
import { story } from "../support/story.ts";

const DEPTH = 10;
const SOURCES = {
  Semaphore: "@semaphore-protocol/contracts/Semaphore.sol",
  SemaphoreVerifier: "@semaphore-protocol/contracts/base/SemaphoreVerifier.sol",
  PoseidonT3: "poseidon-solidity/PoseidonT3.sol",
};

const changes = (event, leaf, index = "index") => ({ event, leaf, index, root: "merkleTreeRoot" });
const APP = {
  formatVersion: 1,
  name: "semaphore",
  circuits: { member: "keys" },
  evm: {
    artifact: "out/Semaphore.json",
    libraries: { PoseidonT3: "out/PoseidonT3.json" },
    contracts: { SemaphoreVerifier: { artifact: "out/SemaphoreVerifier.json" } },
    args: ["$contract.SemaphoreVerifier"],
  },
  sponsor: { "validate-proof": { once: ["groupId", "proof.nullifier"] } },
  trees: {
    members: {
      kind: "lean-imt",
      by: "groupId",
      events: [
        changes("MemberAdded", "identityCommitment"),
        changes("MembersAdded", "identityCommitments", "startIndex"),
        changes("MemberUpdated", "newIdentityCommitment"),
        changes("MemberRemoved"),
      ],
      current: { read: "get-merkle-tree-root", field: "value" },
      size: { read: "get-merkle-tree-size", field: "value" },
    },
  },
};

/** Into artifacts as Hardhat writes them. */
function compile(dir) {
  const read = (path) => readFileSync(join(dir, "node_modules", path), "utf8");
  const outputs = ["abi", "evm.bytecode.object", "evm.bytecode.linkReferences"];
  const input = {
    language: "Solidity",
    sources: Object.fromEntries(Object.values(SOURCES).map((path) => [path, { content: read(path) }])),
    settings: {
      optimizer: { enabled: true, runs: 200 },
      evmVersion: "cancun",
      outputSelection: Object.fromEntries(Object.entries(SOURCES).map(([name, path]) => [path, { [name]: outputs }])),
    },
  };
  const { contracts, errors } = JSON.parse(
    solc.compile(JSON.stringify(input), { import: (path) => ({ contents: read(path) }) }),
  );
  expect(errors?.filter(({ severity }) => severity === "error") ?? []).to.deep.equal([]);
  mkdirSync(join(dir, "out"));
  for (const [contractName, sourceName] of Object.entries(SOURCES)) {
    const { abi, evm } = contracts[sourceName][contractName];
    const { object, linkReferences } = evm.bytecode;
    const artifact = { contractName, sourceName, abi, bytecode: `0x${object}`, linkReferences };
    writeFileSync(join(dir, `out/${contractName}.json`), JSON.stringify(artifact));
  }
}

describe("Semaphore, as an app", () => {
  const step = story();
  const groupId = 1;
  let dir, stack, client, admin, Identity, member, signal;
  const send = (name, fields) => client.send(admin, `semaphore/${name}`, fields);
  const members = () => client.tree("semaphore/members", { by: groupId });

  before(async () => {
    dir = scratchDir();
    cpSync(packagePath("test/conformance/semaphore"), dir, { recursive: true });
    await promisify(execFile)("npm", ["ci", "--ignore-scripts", "--no-audit", "--prefer-offline"], { cwd: dir });
    ({ Identity } = createRequire(join(dir, "package.json"))("@semaphore-protocol/identity"));
    compile(dir);
  });
  after(() => Promise.all([stack?.stop(), releaseProver()]));

  step("is deployed with its ceremony's key, from one file", async () => {
    const files = `node_modules/@zk-kit/semaphore-artifacts/semaphore-${DEPTH}`;
    const { code, stderr } = await inProcess(["import", `${files}.zkey`, "--wasm", `${files}.wasm`, "--out", "keys"], {
      cwd: dir,
    });
    expect(code, stderr).to.equal(0);
    writeFileSync(join(dir, "proofrail.app.json"), JSON.stringify(APP));
    stack = await testStack({ apps: [join(dir, "proofrail.app.json")] });
    const { manifest, rpcUrl, accounts } = stack.networks.find(({ family }) => family === "evm");
    client = new RelayerClient(stack.url).network(manifest.name, { deployment: manifest, node: rpcUrl });
    admin = keyWallet(manifest, rpcUrl, accounts.users[0].secretKey);
    expect(manifest.circuits["semaphore/member"].setup).to.equal("imported");
  });

  step("has members added, changed and removed, and its tree rebuilt from the index", async () => {
    await send("create-group", {});
    await send("create-group-address", { admin: admin.address });
    await send("add-member", { groupId: 0, identityCommitment: 99 });
    member = new Identity();
    await send("add-members", { groupId, identityCommitments: [11, 12, member.commitment] });
    for (const identityCommitment of [14, 15]) await send("add-member", { groupId, identityCommitment });
    const siblingsOf = async (leaf) => (await members()).path(leaf).siblings;
    await send("update-member", {
      groupId,
      identityCommitment: 12,
      newIdentityCommitment: 22,
      merkleProofSiblings: await siblingsOf(12n),
    });
    await send("remove-member", { groupId, identityCommitment: 14, merkleProofSiblings: await siblingsOf(14n) });

    const { leaves, root } = await members();
    expect(leaves).to.deep.equal([11n, 22n, member.commitment, 0n, 15n]);
    expect(await client.read("semaphore/get-merkle-tree-root", { groupId })).to.deep.equal({ value: `${root}` });
  });

  step("has a member's proof sponsored, for the gas of a direct call", async () => {
    const [{ root, index, siblings }, message, scope] = [(await members()).path(member.commitment), 7n, 8n];
    const hash = (value) => BigInt(keccak256(toBeHex(value, 32))) >> 8n;
    const { keyId } = (await client.info()).circuits["semaphore/member"];
    const input = {
      secret: member.secretScalar,
      merkleProofLength: siblings.length,
      merkleProofIndex: index,
      merkleProofSiblings: [...siblings, ...Array(DEPTH - siblings.length).fill(0)],
      message: hash(message),
      scope: hash(scope),
    };
    const { proof, publicInputs } = await prove(await client.circuit(keyId), input);
    const byRelayer = await client.relayer.waitForJob(
      await client.relayer.prove({ circuit: "semaphore/member", input }),
    );
    expect(byRelayer).to.deep.include({ keyId, publicInputs });
    signal = {
      merkleTreeDepth: DEPTH,
      merkleTreeRoot: root,
      nullifier: publicInputs[1],
      message,
      scope,
      points: proof,
    };

    const { rpc } = await client.chain();
    const [{ to, data }] = (
      await client.prepare("semaphore/validate-proof", { from: admin.address, groupId, proof: signal })
    ).transactions;
    const direct = await rpc("debug_traceCall", { from: admin.address, to, data }, "latest", { tracer: "callTracer" });
    const { cost } = await client.relayer.waitForJob(
      await client.relay("semaphore/validate-proof", { groupId, proof: signal }),
    );
    expect(cost.units).to.equal(Number(direct.gasUsed));
    const { items } = await client.events({ module: "semaphore", name: "ProofValidated", fields: { groupId } });
    expect(items.map(({ fields }) => [fields.nullifier, fields.message])).to.deep.equal([[publicInputs[1], "7"]]);
  });

  step("refuses that nullifier again, from the relayer and from the contract", async () => {
    // As Semaphore's own library writes a proof.
    const proof = { ...signal, points: proofWords(readProof(signal.points)) };
    await refused(client.relay("semaphore/validate-proof", { groupId, proof }), "duplicate_job");
    await refused(send("validate-proof", { groupId, proof }), "semaphore_you_are_using_the_same_nullifier_twice");
  });
});
