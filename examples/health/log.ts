// A desk's record of its checks: a state-root track that only the desk can advance, with a hash for each check.
import { createHash } from "node:crypto";
import {
  type Chain,
  commitMessage,
  type NetworkClient,
  runRead,
  type SentTransaction,
  signAsValidator,
  validatorAddress,
  voteDeadline,
  type Wallet,
} from "proofrail";

/** What a desk keeps of one check, to show an auditor. A random challenge is hashed into the inputs, and salts them. */
export interface Statement {
  keyId: string;
  publicInputs: string[];
}

export interface Entry {
  trackId: string;
  sequence: number;
}

const hashOf = (...parts: unknown[]): string =>
  `${BigInt(`0x${createHash("sha256").update(JSON.stringify(parts)).digest("hex")}`)}`;

const dataOf = ({ keyId, publicInputs }: Statement): string => hashOf("health/check/v1", keyId, publicInputs);

export interface Keeper {
  client: NetworkClient;
  wallet: Wallet;
  /** A secp256k1 key, in hex: the track's one validator. */
  signingKey: string;
}

export function openLog({
  client,
  wallet,
  signingKey,
}: Keeper): Promise<{ trackId: string; transactions: SentTransaction[] }> {
  return client.send(wallet, "state-root/open", {
    root: "0",
    validators: [validatorAddress(signingKey)],
    threshold: 1,
  });
}

/** One at a time for a track. */
export async function append(
  { client, wallet, signingKey }: Keeper,
  trackId: string,
  statement: Statement,
): Promise<{ entry: Entry; transactions: SentTransaction[] }> {
  const chain = await client.chain();
  const [{ root: oldRoot, sequence, epoch }, data] = [
    await runRead(chain, "state-root/track", { trackId }),
    dataOf(statement),
  ];
  const entry = { trackId, sequence: sequence + 1 };
  const step = {
    ...entry,
    newRoot: hashOf("health/log/v1", oldRoot, data),
    data,
    deadline: voteDeadline(await chain.now()),
  };
  const signatures = [signAsValidator(signingKey, commitMessage(chain.deployment, { ...step, oldRoot, epoch }))];
  return { entry, ...(await client.send(wallet, "state-root/commit-signed", { ...step, signatures })) };
}

export async function isLogged(chain: Chain, entry: Entry, statement: Statement): Promise<boolean> {
  return (await runRead(chain, "state-root/root", entry)).data === dataOf(statement);
}
