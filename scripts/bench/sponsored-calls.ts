// The calls that the sponsoring benchmarks send: each as a request for the relayer, and as the bytes that it sends.
import { randomBytes } from "node:crypto";
import { connect, keyWallet, secretKey } from "../../sdk/chains/connect.ts";
import type { EvmChain } from "../../sdk/chains/evm/chain.ts";
import type { EvmCall } from "../../sdk/chains/evm/contract.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { toHex, ZERO_HASH } from "../../sdk/crypto/bytes.ts";
import { randomSalt } from "../../sdk/crypto/field.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { writeKey } from "../../sdk/groth16/key.ts";
import { proofWords, readProof } from "../../sdk/groth16/proof.ts";
import type { ActionName } from "../../sdk/modules/list.ts";
import { prove, releaseProver } from "../../sdk/proving/prove.ts";
import { typedDataOf } from "../../sdk/relay/sponsorship.ts";
import { signedCall } from "../../sdk/vault/step.ts";
import { loadCircuit } from "../../toolchain/keys/load.ts";
import type { Stack } from "../dev/stack.ts";
import { evmOf } from "./serve.ts";

export interface SponsoredCall {
  action: ActionName;
  fields: object;
  call: EvmCall;
}

export type Maker = (count: number) => Promise<SponsoredCall[]>;

/** Registers a key and fills a vault, through the stack's own relayer. Each call made afterwards is a new one. */
export async function callMakers(stack: Stack): Promise<{ records: Maker; transfers: Maker }> {
  const { name, manifest, rpcUrl, accounts } = evmOf(stack);
  const [chain, client] = [connect(manifest, rpcUrl) as EvmChain, new RelayerClient(stack.url).network(name)];
  const [owner, token] = [keyWallet(manifest, rpcUrl, secretKey("evm")), `${manifest.tokens[0]?.address}`];
  const circuit = await loadCircuit("scripts/bench/one-input.circom");
  await client.faucet(owner.address);
  await client.send(owner, "vault/deposit", { token, amount: 10 ** 6 });
  const { keyId } = await client.send(owner, "verifier/register", { key: writeKey(keyInZkey(circuit.zkey)) });

  async function record(): Promise<SponsoredCall> {
    const { proof, publicInputs } = await prove(circuit, { secret: randomSalt() });
    const call = chain
      .contract("verifier")
      .call("record", keyId, proofWords(readProof(proof)), publicInputs, ZERO_HASH, "");
    return { action: "verifier/record", fields: { keyId, proof, publicInputs }, call };
  }
  async function transfer(): Promise<SponsoredCall> {
    const move = { owner: owner.address, token, amount: 1n, to: accounts.deployer.address };
    const signed = signedCall(chain, "Transfer", move);
    const [signer, nonce, deadline] = [owner.address, toHex(randomBytes(32)), 10n ** 10n];
    const signature = (await owner.signTypedData?.(
      typedDataOf(chain, signed, { signer, nonce, deadline }),
    )) as `0x${string}`;
    const authorization = { nonce, deadline, signature };
    return {
      action: "vault/transfer",
      fields: { ...move, from: signer, authorization },
      call: signed.call({ ...authorization, signer }),
    };
  }
  const many =
    (make: () => Promise<SponsoredCall>): Maker =>
    (count) =>
      Promise.all(Array.from({ length: count }, make)).finally(releaseProver);
  return { records: many(record), transfers: many(transfer) };
}
