// What can go wrong on only one of the chains.

import * as spl from "@solana/spl-token";
import { PublicKey, SystemProgram } from "@solana/web3.js";
import { expect } from "chai";
import { ZERO_HASH } from "../../sdk/crypto/bytes.ts";
import { proofWords, readProof } from "../../sdk/groth16/proof.ts";
import { memberAccounts, tokenAccounts } from "../../sdk/rollup/accounts.ts";
import { submitInstruction } from "../../sdk/rollup/actions/submit.ts";
import { packOperation } from "../../sdk/rollup/operation.ts";
import { associatedAddress, TOKEN_PROGRAM, WRAPPED_SOL } from "../../sdk/tokens/spl.ts";
import { withAltered } from "../support/altered.ts";
import { evm, solana } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { newMint, oddToken } from "../support/tokens.ts";
import { rawOpen, retire } from "./raw.ts";
import { DELAY, ENTRY_FEE, forgeableKey, Rig } from "./rig.ts";

describe("the rollup contract and odd tokens", () => {
  before(evm.openForRules);

  for (const way of ["FeeFromAmount", "FeeOnTop", "MovesNothing"])
    it(`refuses a deposit of one that is ${way}`, async () => {
      const issuer = await evm.actor();
      const token = await oddToken(issuer, way);
      const rig = await Rig.open(evm, issuer, forgeableKey(), { token: token.target });
      await (await token.approve(evm.manifest.contracts.rollup, 1000)).wait();
      await refused(rig.join(issuer, 1000n), "unsupported_token");
    });

  it("refuses an address that is no token", async () => {
    const operator = await evm.actor();
    const { terms } = await Rig.open(evm, operator, forgeableKey());
    const opening = rawOpen(operator.address, { ...terms, token: operator.address });
    await refused(evm.sendRaw(operator, opening), "unknown_token");
  });

  it("refuses a token's call back into any function", async () => {
    const [issuer, rollup] = [await evm.actor(), evm.chain.contract("rollup")];
    const token = await oddToken(issuer, "CallsBack");
    const rig = await Rig.open(evm, issuer, forgeableKey(), { token: token.target });
    await (await token.approve(rollup.address, 1000)).wait();
    const id = rig.rollupId;
    for (const inner of [
      ["open", rig.terms, 1, ZERO_HASH],
      ["replaceKey", id, 1],
      ["join", id, 1, 10],
      ["deposit", id, 10],
      ["submit", id, 1, 0, [], Array(8).fill(0)],
      ["leave", id, 0, 0, []],
      ...["forceExit", "freeze"].map((name) => [name, id]),
      ...["claim", "collect", "claimEntryFees"].map((name) => [name, id, issuer.address]),
    ]) {
      await (await token.plant(rollup.address, rollup.call(...inner).data)).wait();
      await refused(rig.join(issuer, 100n), "transaction_failed", /ReentrancyGuardReentrantCall/);
    }
  });

  it("pays entry fees to the address that their owner names, for a contract that takes no coin", async () => {
    const [operator, rollup, { address: to }] = [await evm.actor(), evm.chain.contract("rollup"), await evm.actor()];
    const rig = await Rig.open(evm, operator, forgeableKey());
    await rig.apply(...(await rig.join(operator, 100n)).entries);
    const claim = (to) => evm.sendRaw(operator, { evm: () => [rollup.call("claimEntryFees", rig.rollupId, to)] });
    await refused(claim(rollup.address), "invalid_recipient");
    const before = await evm.chain.balance(to);
    await claim(to);
    expect((await evm.chain.balance(to)) - before).to.equal(2n * ENTRY_FEE);
  });

  it("names a rollup that it does not have", async () => {
    const freezing = { evm: (chain) => [chain.contract("rollup").call("freeze", ZERO_HASH)] };
    await refused(evm.sendRaw(await evm.actor(), freezing), "unknown_rollup");
  });

  it("takes an entry only with exactly its fee", async () => {
    const [issuer, rollup] = [await evm.actor(), evm.chain.contract("rollup")];
    const [rig, stranger] = [await Rig.open(evm, issuer, forgeableKey()), await evm.actor()];
    await rig.apply(...(await rig.join(issuer, 100n)).entries);
    const paying = (wallet, value, name, ...args) =>
      evm.sendRaw(wallet, { evm: () => [{ ...rollup.call(name, rig.rollupId, ...args), value }] });
    await refused(paying(stranger, ENTRY_FEE, "join", 1, 10), "wrong_entry_fee");
    for (const call of [["deposit", 10], ["forceExit"], ["replaceKey", 1]])
      for (const value of [0n, ENTRY_FEE + 1n]) await refused(paying(issuer, value, ...call), "wrong_entry_fee");
  });

  it("takes and pays one that returns nothing", async () => {
    const issuer = await evm.actor();
    const rig = await Rig.open(evm, issuer, forgeableKey(), { token: (await oddToken(issuer, "Tether")).target });
    await rig.join(issuer, 1000n);
    await rig.freeze();
    await rig.expectPaid(issuer, "claim", 1000n);
  });
});

describe("the rollup program's accounts", () => {
  let chain, ann, eve, rig, other, alice, mint;
  const send = (wallet, ...instructions) => solana.sendRaw(wallet, { solana: () => [instructions] });
  const call = (wallet, name, accounts, args) =>
    send(wallet, chain.program("rollup").instruction(name, accounts, args));
  const memberOf = ({ rollupId }, { address }) => memberAccounts(chain, rollupId, address).member;
  const accountsOf = ({ rollupId }, { address }) => ({
    ...memberAccounts(chain, rollupId, address),
    ...tokenAccounts(chain, rollupId, mint),
    ...{ signer: address, source: associatedAddress(mint, address), destination: associatedAddress(mint, address) },
  });

  before(solana.openForRules);
  before(async () => {
    chain = solana.chain;
    [ann, eve] = [await solana.actor(), await solana.actor()];
    [rig, other] = [await Rig.open(solana, eve, forgeableKey()), await Rig.open(solana, eve, forgeableKey())];
    mint = { address: rig.terms.token, program: TOKEN_PROGRAM };
    const toPubkey = new PublicKey(memberOf(rig, ann));
    await send(eve, SystemProgram.transfer({ fromPubkey: new PublicKey(eve.address), toPubkey, lamports: 10 ** 6 }));
    alice = await rig.join(ann, 100n);
    await other.join(eve, 100n);
  });

  it("opens a member whose address someone funded first", async () =>
    expect(await rig.member(alice)).to.include({ queued: "100" }));

  it("takes no look-alike of a member, of another program or another type", async () => {
    const [{ fields }, member] = [await rig.prove(alice.entries), memberOf(rig, ann)];
    const instruction = submitInstruction(chain, fields, proofWords(readProof(fields.proof)), [member]);
    const submit = (alter) => withAltered("rollup", instruction, member, alter);
    expect(await submit(() => {})).to.equal("accepted");
    expect(await submit((it) => Object.assign(it, { owner: eve.address }))).to.equal("QueueMismatch");
    expect(await submit(({ data }) => data.fill(1, 0, 8))).to.equal("QueueMismatch");
  });

  it("takes a batch's members only from its own rollup, and one passed twice counts once", async () => {
    const { fields, adopt } = await rig.prove(alice.entries);
    const submit = (...members) =>
      send(eve, submitInstruction(chain, fields, proofWords(readProof(fields.proof)), members));
    await refused(submit(), "queue_mismatch");
    await refused(submit(memberOf(other, eve)), "queue_mismatch");
    await submit(memberOf(rig, ann), memberOf(rig, ann));
    adopt();
    expect(await rig.state()).to.include({ pooled: "100", queueHead: 2 });
    await rig.apply(rig.signed("withdraw", alice, alice, 50n));
  });

  it("acts only on the signer's own member, of the same rollup", async () => {
    await solana.advanceTime(DELAY);
    for (const member of [memberOf(rig, ann), memberOf(other, eve)])
      for (const name of ["forceExit", "replaceKey", "claim", "leave", "claimEntryFees"]) {
        const args = { ...rig.leaving(alice), key: 1 };
        await refused(call(eve, name, { ...accountsOf(rig, eve), member }, args), "unknown_account");
      }
    await refused(call(eve, "freeze", { ...accountsOf(rig, eve), member: memberOf(other, eve) }), "unknown_account");
  });

  it("lets a retired rollup's owners out at once, and takes nothing else", async () => {
    const [accounts, { fields }] = [accountsOf(rig, ann), await rig.prove([rig.signed("withdraw", alice, alice, 1n)])];
    const retired = (instruction) => withAltered("rollup", instruction, accounts.rollup, retire);
    const named = (name) => chain.program("rollup").instruction(name, accounts, { amount: 10, key: 1 });
    const batch = submitInstruction(chain, fields, proofWords(readProof(fields.proof)), [accounts.member]);
    for (const instruction of [batch, named("deposit"), named("replaceKey")])
      expect(await retired(instruction)).to.equal("RollupRetired");
    for (const name of ["forceExit", "freeze"]) expect(await retired(named(name))).to.equal("accepted");
  });

  it("opens no account past those whose balances fit its own", async () => {
    const [deep, key] = [await Rig.open(solana, eve, forgeableKey(), { depth: 21 }), 1];
    const accounts = accountsOf(deep, ann);
    const joining = chain.program("rollup").instruction("join", accounts, { key, amount: 10 });
    // After the format, the id, the root, five totals, the sequence, three flags and the token.
    const full = ({ data }) => data.writeUInt32LE(1_300_000, 9 + 64 + 40 + 4 + 3 + 32);
    expect(await withAltered("rollup", joining, accounts.rollup, full)).to.equal("RollupFull");
  });

  it("lets no forged proof overdraw a balance that it keeps, or name one that it lacks", async () => {
    const forged = await Rig.open(solana, eve, forgeableKey());
    await forged.apply(...(await forged.join(ann, 10n)).entries, ...(await forged.join(eve, 10n)).entries);
    const { input, fields } = forged.plan([]);
    const submit = (line) =>
      forged.submit({
        ...fields,
        operations: [line],
        proof: forged.proofOf({ ...input, operations: [packOperation(line), 0n, 0n, 0n] }),
      });
    await refused(submit({ kind: "transfer", account: 0, to: 1, amount: 11n, fee: 0n }), "pool_exceeded");
    await refused(submit({ kind: "transfer", account: 0, to: 2, amount: 1n, fee: 0n }), "unknown_account");
  });

  it("moves tokens only through the rollup's own escrow, and never to an escrow", async () => {
    const [own, { escrow }] = [accountsOf(rig, ann), accountsOf(other, ann)];
    for (const name of ["deposit", "claim", "collect"])
      for (const swap of [{ escrow }, { token: WRAPPED_SOL }])
        await refused(call(ann, name, { ...own, ...swap }, { amount: 10 }), "transaction_failed", /ConstraintHasOne/);
    await refused(call(ann, "claim", { ...own, destination: escrow }), "invalid_recipient");
    await refused(call(ann, "claim", { ...own, destination: own.escrow }), "transaction_failed", /Duplicate/);
    await refused(
      call(ann, "deposit", { ...own, source: own.escrow }, { amount: 10 }),
      "transaction_failed",
      /Duplicate/,
    );
  });

  it("opens a rollup only under its terms' id, with their key, and for a plain token", async () => {
    const open = (changes, options) =>
      solana.sendRaw(eve, rawOpen(eve.address, { ...rig.terms, ...changes }, { token: mint, ...options }));
    const taxed = await newMint(eve, { extensions: ["TransferFeeConfig"] });
    await refused(open({}, { id: `0x${"03".repeat(32)}` }), "id_mismatch");
    await refused(open({}, { keyId: solana.manifest.circuits.payment.keyId }), "unknown_key");
    await refused(open({ token: taxed.address }), "unknown_token");
    await refused(open({ token: taxed.address }, { token: taxed }), "unsupported_token");
    await refused(open({ depth: 24 }), "invalid_terms");
    await refused(Rig.open(solana, eve, forgeableKey(17)), "invalid_terms");
  });

  it("goes on when an issuer freezes a recipient, who can claim to another wallet", async () => {
    const token = await newMint(eve, { holders: [ann] });
    const frozen = await Rig.open(solana, eve, forgeableKey(), { token: token.address });
    const holder = await frozen.join(ann, 100n);
    const keys = [associatedAddress(token, ann.address), token.address, eve.address].map((it) => new PublicKey(it));
    await send(eve, spl.createFreezeAccountInstruction(...keys, [], spl.TOKEN_2022_PROGRAM_ID));
    await frozen.apply(...holder.entries, frozen.signed("withdraw", holder, holder, 60n));
    await refused(frozen.send(ann, "claim"), "token_frozen");
    const accounts = { ...memberAccounts(chain, frozen.rollupId, ann.address), source: `${keys[0]}` };
    const depositing = { ...accounts, ...tokenAccounts(chain, frozen.rollupId, token) };
    await refused(call(ann, "deposit", depositing, { amount: 10 }), "token_frozen");
    await frozen.expectPaid(ann, "claim", 60n, { to: solana.stranger() });
  });
});
