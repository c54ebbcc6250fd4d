import { publicKeyOf, sign } from "../crypto/eddsa.ts";
import { lockOf } from "./keys.ts";
import { type Account, recipientAfter, senderAfter, signerOf } from "./ledger.ts";
import { domainOf, type Line, packOperation } from "./operation.ts";
import type { AccountTree } from "./tree.ts";

export type BatchInput = Record<"domain" | "lock" | "sequence" | "oldRoot" | "newRoot" | "secret", bigint> &
  Record<"senders" | "senderSiblings" | "recipients" | "recipientSiblings", bigint[][]> &
  Record<"publicKeys" | "signatures", (readonly bigint[])[]> &
  Record<"operations" | "lastSequences", bigint[]>;

const signalsOf = (it: Account): bigint[] => [signerOf(it), BigInt(it.nonce), it.balance];

/**
 * Applies the lines to the tree, and gives the circuit's input for that. It checks nothing: the circuit does.
 * `sequence` is this batch's number, from 1.
 */
export function batchInput(
  tree: AccountTree,
  { rollupId, batchSize, sequence }: { rollupId: string; batchSize: number; sequence: number },
  secret: bigint,
  lines: readonly Line[],
): BatchInput {
  const oldRoot = tree.root;
  // The circuit wants points of the curve even where it checks no signature.
  const unsigned = { publicKey: publicKeyOf(new Uint8Array(32)), signature: sign(new Uint8Array(32), 0n) };
  function visit(account: number, line: Line | undefined, after: typeof senderAfter): [bigint[], bigint[]] {
    const [before, siblings] = [tree.get(account), tree.siblings(account)];
    if (line) tree.set(account, after(before, line));
    return [signalsOf(before), siblings];
  }
  const rows = Array.from({ length: batchSize }, (_, i) => {
    const line = lines[i];
    return {
      ...unsigned,
      ...line,
      packed: line ? packOperation(line) : 0n,
      sender: visit(line?.account ?? 0, line, senderAfter),
      recipient: visit(line?.to ?? 0, line, recipientAfter),
    };
  });
  return {
    domain: domainOf(rollupId),
    lock: lockOf(secret),
    sequence: BigInt(sequence),
    oldRoot,
    newRoot: tree.root,
    operations: rows.map((it) => it.packed),
    secret,
    senders: rows.map((it) => it.sender[0]),
    senderSiblings: rows.map((it) => it.sender[1]),
    recipients: rows.map((it) => it.recipient[0]),
    recipientSiblings: rows.map((it) => it.recipient[1]),
    lastSequences: rows.map((it) => BigInt(it.lastSequence ?? 0)),
    publicKeys: rows.map((it) => it.publicKey),
    signatures: rows.map((it) => it.signature),
  };
}
