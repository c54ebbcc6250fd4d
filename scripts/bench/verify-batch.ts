import { Contract, type Signer } from "ethers";
import type { Chain, Wallet } from "../../sdk/chains/chain.ts";
import { connect, keyWallet } from "../../sdk/chains/connect.ts";
import { evmSigner } from "../../sdk/chains/evm/wallet.ts";
import { FAMILIES } from "../../sdk/chains/families.ts";
import { type SentTransaction, sendAll } from "../../sdk/chains/send.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { randomSalt } from "../../sdk/crypto/field.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { checkKey, keyIdOf, type VerificationKey, writeKey } from "../../sdk/groth16/key.ts";
import { proofWords, readProof, writeProof } from "../../sdk/groth16/proof.ts";
import { prove } from "../../sdk/proving/prove.ts";
import { type Claim, solanaVerifyBatch } from "../../sdk/verifier/batch.ts";
import { loadCircuit } from "../../toolchain/keys/load.ts";
import { solidityVerifier } from "../../toolchain/verifiers/solidity.ts";
import type { Stack } from "../dev/stack.ts";
import { compileSolidity } from "./compile-solidity.ts";
import { deployContract } from "./deploy-contract.ts";
import type { Figure, Figures } from "./figure.ts";
import { GAS_LIMIT, OPTIMISED } from "./verify-evm.ts";

const unitsOf = (sent: SentTransaction[]): number => sent.reduce((sum, { cost }) => sum + (cost?.units ?? 0), 0);

export async function measureEvmBatch(signer: Signer, key: VerificationKey, claims: Claim[]): Promise<Figure> {
  const artifact = compileSolidity(solidityVerifier(key), "Groth16Verifier", OPTIMISED);
  const contract = new Contract(await deployContract(signer, artifact), artifact.abi, signer);
  async function gasOf(name: string, ...args: unknown[]): Promise<number> {
    const call = contract.getFunction(name);
    if ((await call.staticCall(...args, { gasLimit: GAS_LIMIT })) !== true) throw new Error(`${name} gave false`);
    return Number((await (await call.send(...args, { gasLimit: GAS_LIMIT })).wait())?.gasUsed);
  }
  const [proofs, inputs] = [claims.map(({ proof }) => proofWords(proof)), claims.map((it) => it.publicInputs)];
  const { a, b, c } = (claims[0] as Claim).proof;
  return {
    value: Math.ceil((await gasOf("verifyBatch", proofs, inputs)) / claims.length),
    unit: "gas",
    baseline: await gasOf("verifyProof", a, [b.slice(0, 2), b.slice(2)], c, inputs[0]),
    baselineName: "one proof alone",
    method:
      `A transaction that calls the generated contract's \`verifyBatch\` on anvil, divided by its ${claims.length} ` +
      "proofs, each with one public input. Compiled as for `verify.evm`.",
  };
}

/** Compute units for each proof: of the transaction that verifies, and of all with the upload. The key is registered. */
export async function measureSolanaBatch(
  chain: Chain,
  wallet: Wallet,
  key: VerificationKey,
  claims: Claim[],
): Promise<{ verifying: number; all: number; uploads: number }> {
  const instructions = chain.match({
    evm: () => [],
    solana(solana) {
      const { parts, last } = solanaVerifyBatch(solana, wallet.address, keyIdOf(key), claims);
      return [...parts.map((part) => part.instructions), [last]];
    },
  });
  const sent: SentTransaction[] = [];
  for (const step of instructions) {
    const steps = { evm: async () => [], solana: async () => [{ summary: "", instructions: step }] };
    sent.push(...(await sendAll(chain, wallet, await chain.prepare(wallet.address, steps))));
  }
  const each = (some: SentTransaction[]): number => Math.ceil(unitsOf(some) / claims.length);
  return { verifying: each(sent.slice(-1)), all: each(sent), uploads: sent.length - 1 };
}

export async function measureBatches(stack: Stack): Promise<Figures> {
  const circuit = await loadCircuit("scripts/bench/one-input.circom");
  const [key, claims] = [checkKey(keyInZkey(circuit.zkey)), [] as Claim[]];
  while (claims.length < 17) {
    const { proof, publicInputs } = await prove(circuit, { secret: randomSalt() });
    claims.push({ proof: readProof(proof), publicInputs: publicInputs.map(BigInt) });
  }
  const records = claims.map(({ proof, publicInputs }) => ({ proof: writeProof(proof), publicInputs }));

  const figures: Figures = {};
  for (const { name, family, manifest, rpcUrl, accounts } of stack.networks) {
    const [secret, client] = [accounts.deployer.secretKey, new RelayerClient(stack.url).network(name)];
    const [wallet, size] = [keyWallet(manifest, rpcUrl, secret), { evm: 16, solana: 8 }[family]];
    const { keyId } = await client.send(wallet, "verifier/register", { key: writeKey(key) });
    const batch = await client.send(wallet, "verifier/record-batch", { keyId, records: records.slice(0, size) });
    const alone = await client.send(wallet, "verifier/record", { keyId, ...(records[16] as (typeof records)[0]) });
    figures[`verifier.record.batch${size}.${family}`] = {
      value: Math.ceil(unitsOf(batch.transactions) / size),
      unit: FAMILIES[family].costUnit,
      baseline: unitsOf(alone.transactions),
      baselineName: "one record alone",
      method: `Every transaction of one \`verifier/record-batch\`, divided by its ${size} records, each with one public input.`,
    };
    const some = claims.slice(0, size);
    const verified = connect(manifest, rpcUrl).match<Promise<Figures>>({
      evm: async () => ({
        "verify.batch16.evm": await measureEvmBatch(evmSigner(secret, rpcUrl, manifest.chainId), key, some),
      }),
      solana: async (solana) => solanaFigures(await measureSolanaBatch(solana, wallet, key, some)),
    });
    Object.assign(figures, await verified);
  }
  return figures;
}

function solanaFigures({ verifying, all, uploads }: Awaited<ReturnType<typeof measureSolanaBatch>>): Figures {
  const shared = { unit: "compute units", baseline: 78_293, baselineName: "groth16-solana, as published" };
  return {
    "verify.batch8.solana": {
      ...shared,
      value: verifying,
      method:
        "The transaction that runs the `verifier` program's `verify_batch` and closes its buffer, divided by its 8 " +
        "proofs, each with one public input. The baseline is not measured here.",
    },
    "verify.batch8.solana.uploaded": {
      ...shared,
      value: all,
      method: `The same, with the ${uploads} transactions that fill the buffer. It varies with the buffer's bump.`,
    },
  };
}
