// The instructions that set an app's program up. Each is signed and stored before it is sent, and another is signed only
// once that one can no longer land. So none is sent twice, and none is skipped.
import { walletOf } from "../../../host/signing/sign.ts";
import { sign, waitFor } from "../../../sdk/chains/send.ts";
import type { SolanaChain } from "../../../sdk/chains/solana/chain.ts";
import { prepare } from "../../../sdk/chains/solana/prepare.ts";
import { lookUp } from "../../../sdk/chains/solana/submit.ts";
import type { PreparedSolana } from "../../../sdk/chains/transactions.ts";
import type { AppOrigin, SentCall } from "../../../sdk/deployment/manifest.ts";
import { failure, ProofrailError } from "../../../sdk/errors.ts";
import { stringifyJson } from "../../../sdk/parsing/json.ts";
import { poll } from "../../../sdk/waiting/poll.ts";
import { buildCall, callField } from "../../../toolchain/app/calls.ts";
import { fill, type Known, placeholdersIn } from "../../../toolchain/app/placeholders.ts";
import type { Call } from "../../../toolchain/app/schema.ts";
import type { Site } from "../site.ts";
import { isSameJson } from "./listing.ts";

/** A blockhash's life and the wait for finality, with room to spare. */
const EXPIRY_MS = 180_000;

/** Those sent to the program at this address. */
export function sentTo(record: AppOrigin | undefined, address: string | undefined): SentCall[] {
  return record?.calls?.filter(({ program }) => program === address) ?? [];
}

/** A key's account follows from its id, so both count as the key. */
function pinsOf(call: Call): string[] {
  return placeholdersIn(call).map((placeholder) => placeholder.replace(/^\$keyAccount\./, "$$keyId."));
}

/** By placeholder: the value that the program was last given. */
export function pinnedBy(sent: SentCall[]): Record<string, string> {
  return Object.assign({}, ...sent.map(({ values }) => values));
}

/** What the file now asks that cannot be done: a program keeps its accounts, and so all that it was set up with. */
export function findConflict(sent: SentCall[], calls: Call[], known: Known): string | undefined {
  const edited = sent.findIndex(({ call }, i) => calls[i] && !isSameJson(call, calls[i]));
  if (edited >= 0) return `${callField(edited)}: differs from the instruction that was sent`;
  const renewed = calls.slice(sent.length).flatMap(pinsOf);
  const named = calls.length < sent.length ? [...known.keys()] : calls.flatMap(pinsOf);
  const [stale] =
    Object.entries(pinnedBy(sent)).find(
      ([name, value]) => named.includes(name) && known.get(name) !== value && !renewed.includes(name),
    ) ?? [];
  return stale && `solana.initialize: the program was set up with another value of ${stale}`;
}

/** @param chain It knows the app, at its address. */
export async function sendCall(
  site: Site,
  chain: SolanaChain,
  name: string,
  record: AppOrigin,
  call: Call,
  known: Known,
): Promise<void> {
  const [{ signer }, program] = [site, chain.program(name).address];
  const steps = await buildCall(chain, name, signer.address, fill(call, known, ""));
  const instructions = steps.flatMap((step) => step.instructions);
  const accounts: string[] = [];
  const isFirst = site.manifest.contracts[name] !== program && sentTo(record, program).length === 0;
  for (const { pubkey } of instructions.flatMap(({ keys }) => keys).filter(({ isWritable }) => isWritable)) {
    if ((await chain.account(`${pubkey}`))?.owner !== program) accounts.push(`${pubkey}`);
    else if (isFirst) throw overtaken(`${pubkey}`);
  }
  const [prepared] = await prepare(chain, signer.address, [{ summary: call.instruction, instructions }]);
  const afterSlot = await chain.finalized();
  const { signed, lastValidBlockHeight = 0 } = await sign(chain, walletOf(chain, signer), prepared as PreparedSolana);
  const sent: SentCall = {
    program,
    call: JSON.parse(stringifyJson(call)),
    values: Object.fromEntries(pinsOf(call).map((placeholder) => [placeholder, known.get(placeholder) as string])),
    signature: chain.parse(signed).hash as string,
    accounts: accounts.filter((address) => address !== signer.address),
    pending: { signed, lastValidBlockHeight, afterSlot },
  };
  record.calls = [...(record.calls ?? []), sent];
  site.save();
  await chain.submit(signed);
  const fault = await settle(chain, record, sent);
  site.save();
  if (fault) throw fault;
}

/** No transaction can both deploy a program and call it. With `init_if_needed`, the second set-up would not even fail. */
function overtaken(account: string): Error {
  const mend =
    "let only its upgrade authority send this, and deploy it at a new id; if it was you, give solana.address";
  return failure("not_authority", `someone else has set the program up first, and made ${account}; ${mend}`);
}

/** Takes up the call that a run left pending. @param mayResend It is still wanted, so the same bytes may go again. */
export async function resume(chain: SolanaChain, record: AppOrigin, sent: SentCall, mayResend: boolean): Promise<void> {
  if (mayResend && sent.pending)
    await chain.submit(sent.pending.signed).catch((error) => {
      if (!(error instanceof ProofrailError)) throw error;
    });
  await settle(chain, record, sent);
}

/** Waits for the call's end, and records it as done or forgets it. Gives the reason, if it is not done. */
async function settle(chain: SolanaChain, record: AppOrigin, sent: SentCall): Promise<Error | undefined> {
  const { signature, program, pending } = sent;
  const { lastValidBlockHeight, afterSlot } = pending as NonNullable<SentCall["pending"]>;
  const end = await poll(EXPIRY_MS, ["node_unavailable"], async () => {
    // Before the search, or one that lands between the two would pass for expired.
    const final = await chain.rpc<{ absoluteSlot: number; blockHeight: number }>("getEpochInfo", {
      commitment: "finalized",
    });
    const { seen, slot } = await lookUp(chain, signature);
    if (seen) return "landed";
    return final.blockHeight > lastValidBlockHeight && slot >= final.absoluteSlot ? "expired" : undefined;
  });
  if (!end) throw failure("timeout", `${signature} has neither landed nor expired; run the same command again`);
  const { error } =
    end === "landed"
      ? await waitFor(chain, signature)
      : { error: failure("transaction_expired", "it did not land; run the same command again").toJSON() };
  const made: string[] = [];
  for (const address of sent.accounts) if ((await chain.account(address))?.owner === program) made.push(address);
  if (!error) {
    Object.assign(sent, { accounts: made, pending: undefined });
    return undefined;
  }
  if (end === "expired" && (await chain.rpc<number>("getFirstAvailableBlock")) > afterSlot) {
    const cause = `this node's history is too short to say whether ${signature} landed`;
    if (made.length > 0 || sent.accounts.length === 0)
      throw failure("outcome_unknown", `${cause}; run the same command with a node that reaches slot ${afterSlot}`);
  }
  record.calls = record.calls?.filter((it) => it !== sent);
  return new ProofrailError({ ...error, details: { hash: signature } }, 422);
}
