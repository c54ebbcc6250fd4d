// What can go wrong on only one of the chains.
import * as spl from "@solana/spl-token";
import { PublicKey, SystemProgram } from "@solana/web3.js";
import { expect } from "chai";
import { ZERO_HASH } from "../../sdk/crypto/bytes.ts";
import { proofWords, readProof } from "../../sdk/groth16/proof.ts";
import { memberAccounts, tokenAccounts } from "../../sdk/rollup/accounts.ts";
import { submitInstruction } from "../../sdk/rollup/actions/submit.ts";
import { associatedAddress, TOKEN_PROGRAM, WRAPPED_SOL } from "../../sdk/tokens/spl.ts";
import { withAltered } from "../support/altered.ts";
import { evm, solana } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { newMint, oddToken } from "../support/tokens.ts";
import { rawOpen } from "./raw.ts";
import { DELAY, forgeableKey, Rig } from "./rig.ts";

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
      ["open", rig.terms, ZERO_HASH],
      ["join", id, 1, 10],
      ["deposit", id, 10],
      ["submit", id, 1, 0, [], Array(8).fill(0)],
      ["leave", id, 0, 0, []],
      ...["forceExit", "freeze"].map((name) => [name, id]),
      ...["claim", "collect"].map((name) => [name, id, issuer.address]),
    ]) {
      await (await token.plant(rollup.address, rollup.call(...inner).data)).wait();
      await refused(rig.join(issuer, 100n), "transaction_failed", /ReentrancyGuardReentrantCall/);
    }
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
      for (const name of ["forceExit", "claim", "leave"])
        await refused(call(eve, name, { ...accountsOf(rig, eve), member }, rig.leaving(alice)), "unknown_account");
    await refused(call(eve, "freeze", { ...accountsOf(rig, eve), member: memberOf(other, eve) }), "unknown_account");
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
