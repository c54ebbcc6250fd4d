// Real batches of each kind on a local chain, and the plain transfer that they are held against.

import { createTransferInstruction } from "@solana/spl-token";
import { PublicKey } from "@solana/web3.js";
import { Interface } from "ethers";
import type { Wallet } from "../../sdk/chains/chain.ts";
import { connect, keyWallet, secretKey } from "../../sdk/chains/connect.ts";
import { sendAll } from "../../sdk/chains/send.ts";
import { memoryJournal } from "../../sdk/client/journal.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { randomSalt } from "../../sdk/crypto/field.ts";
import { RollupAccount } from "../../sdk/rollup/account.ts";
import { batchInput } from "../../sdk/rollup/batch.ts";
import { lockOf } from "../../sdk/rollup/keys.ts";
import type { Kind, Line } from "../../sdk/rollup/operation.ts";
import { AccountTree } from "../../sdk/rollup/tree.ts";
import { resolveMint } from "../../sdk/tokens/resolve.ts";
import { associatedAddress } from "../../sdk/tokens/spl.ts";
import type { Stack } from "../dev/stack.ts";
import type { TimedProver } from "./timed-prover.ts";

const [USERS, DEPTH] = [4, 20];
const [DEPOSIT, PAYMENT, FEE] = [100_000_000n, 1_250_000n, 10_000n];
const TRANSFER = new Interface(["function transfer(address, uint256)"]);

type Network = Stack["networks"][number];

export interface BatchCosts {
  /** By what the batch holds. */
  batches: Record<string, number>;
  plainTransfer: number;
}

/** @param options.everyKind Also a batch each of deposits, withdrawals, new keys and exits. The size must then be 4. */
export async function batchCosts(
  stack: Stack,
  network: Network,
  prover: TimedProver,
  { key, batchSize, everyKind }: { key: object; batchSize: number; everyKind: boolean },
): Promise<BatchCosts> {
  const { name, family, manifest, rpcUrl } = network;
  const client = new RelayerClient(stack.url).network(name, { journal: memoryJournal() });
  const wallets = Array.from({ length: USERS }, () => keyWallet(manifest, rpcUrl, secretKey(family)));
  for (const { address } of wallets) await client.faucet(address);
  const [operator, secret, tree] = [wallets[0] as Wallet, randomSalt(), new AccountTree(DEPTH, [])];
  const { keyId } = await client.send(operator, "verifier/register", { key });
  const terms = { token: "tUSD", keyId, lock: lockOf(secret), minDeposit: 1 };
  const { rollupId } = await client.send(operator, "rollup/open", terms);
  const users = await Promise.all(
    wallets.map((it) => RollupAccount.connect(client, it, rollupId, { keyId, keys: memoryJournal() })),
  );

  const batches: BatchCosts["batches"] = {};
  let sequence = 0;
  async function apply(what: string, all: Line[]): Promise<void> {
    for (let lines = all.splice(0, batchSize); lines.length > 0; lines = all.splice(0, batchSize)) {
      const input = batchInput(tree, { rollupId, batchSize, sequence: ++sequence }, secret, lines);
      const operations = lines.map(({ kind, account, to, amount, fee }) => ({ kind, account, to, amount, fee }));
      const fields = { rollupId, sequence, newRoot: input.newRoot, operations };
      const sent = await client.send(operator, "rollup/submit", { ...fields, proof: await prover.prove(input) });
      batches[what] = Math.max(batches[what] ?? 0, sent.transactions[0]?.cost?.units ?? Number.NaN);
    }
  }
  const entry = (kind: Kind, account: number, amount = 0n): Line => ({ kind, account, to: 0, amount, fee: 0n });
  function signed(kind: "transfer" | "withdraw"): Promise<Line[]> {
    const each = Array.from({ length: batchSize }, (_, i) => {
      const [to, nonce] = [wallets[(i + 1) % USERS]?.address, tree.get(i % USERS).nonce + Math.floor(i / USERS)];
      return (users[i % USERS] as RollupAccount).sign(kind, { to, amount: PAYMENT, fee: FEE, nonce });
    });
    return Promise.all(each);
  }

  for (const user of users) await user.deposit(DEPOSIT);
  await apply(
    "openings with their deposits",
    users.flatMap(({ key }, i) => [{ ...entry("open", i), key }, entry("deposit", i, DEPOSIT)]),
  );
  await apply("transfers", await signed("transfer"));
  if (everyKind) {
    for (const user of users) await user.deposit(DEPOSIT);
    await apply(
      "deposits",
      users.map((_, i) => entry("deposit", i, DEPOSIT)),
    );
    await apply("withdrawals", await signed("withdraw"));
    for (const user of users) await user.replaceKey();
    await apply(
      "new keys",
      users.map(({ key }, i) => ({ ...entry("rekey", i), key })),
    );
    for (const wallet of wallets) await client.send(wallet, "rollup/force-exit", { rollupId });
    await apply(
      "exits",
      users.map((_, i) => entry("exit", i, tree.get(i).balance)),
    );
  }
  return { batches, plainTransfer: await plainTransfer(network, operator, `${wallets[1]?.address}`) };
}

async function plainTransfer({ manifest, rpcUrl }: Network, wallet: Wallet, to: string): Promise<number> {
  const [chain, token, from] = [connect(manifest, rpcUrl), `${manifest.tokens[0]?.address}`, wallet.address];
  const prepared = await chain.prepare(from, {
    evm: async () => [{ summary: "", to: token, data: TRANSFER.encodeFunctionData("transfer", [to, PAYMENT]) }],
    async solana(solana) {
      const mint = await resolveMint(solana, token);
      const accountOf = (owner: string): PublicKey => new PublicKey(associatedAddress(mint, owner));
      const transfer = createTransferInstruction(accountOf(from), accountOf(to), new PublicKey(from), PAYMENT);
      return [{ summary: "", instructions: [transfer] }];
    },
  });
  return (await sendAll(chain, wallet, prepared))[0]?.cost?.units ?? Number.NaN;
}
