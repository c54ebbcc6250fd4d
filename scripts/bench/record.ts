import { keyWallet } from "../../sdk/chains/connect.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { randomSalt } from "../../sdk/crypto/field.ts";
import type { CircuitFiles } from "../../sdk/proving/manifest.ts";
import { prove } from "../../sdk/proving/prove.ts";
import type { Stack } from "../dev/stack.ts";
import type { Figures } from "./figure.ts";

export async function measureRecord(stack: Stack, threshold: CircuitFiles): Promise<Figures> {
  const figures: Figures = {};
  const statement = await prove(threshold, { value: 2, salt: randomSalt(), threshold: 1, account: randomSalt() });
  for (const { name, family, manifest, rpcUrl, accounts } of stack.networks) {
    const wallet = keyWallet(manifest, rpcUrl, accounts.faucet.secretKey);
    const client = new RelayerClient(stack.url).network(name);
    const { transactions } = await client.send(wallet, "verifier/record", {
      keyId: threshold.manifest.keyId,
      ...statement,
    });
    const cost = transactions[0]?.cost;
    if (!cost) throw new Error("nothing was recorded");
    figures[`verifier.record.${family}`] = {
      value: cost.units,
      unit: cost.unit,
      method:
        "The first record of a `threshold` proof (three public inputs), with no document or CID, through the relayer. " +
        "It varies with the proof's zero bytes on EVM, and with the addresses' bumps on Solana.",
    };
  }
  return figures;
}
