import * as spl from "@solana/spl-token";
import { PublicKey, SystemProgram } from "@solana/web3.js";
import { expect } from "chai";
import { rentOf } from "../../sdk/chains/solana/prepare.ts";
import { proofWords, readProof } from "../../sdk/groth16/proof.ts";
import { nullifierAddress, orderAccounts, orderAddress, reservationAddress } from "../../sdk/orderbook/accounts.ts";
import { GRACE_SECONDS } from "../../sdk/orderbook/shapes.ts";
import {
  associatedAddress,
  createWithSeed,
  initializeAccount,
  TOKEN_ACCOUNT_SIZE,
  TOKEN_PROGRAM,
  WRAPPED_SOL,
} from "../../sdk/tokens/spl.ts";
import { solana } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { newMint } from "../support/tokens.ts";
import { BOND, Market, newNonce, newPayee, UNIT, WINDOW } from "./market.ts";

const AMOUNT = 25n * UNIT;

describe("the order book program's accounts", () => {
  const market = new Market(solana);
  let alice, bob, eve, mint, deal, evesDeal, args;

  const instruction = (name, accounts) => solana.chain.program("orderbook").instruction(name, accounts, args);
  const send = (wallet, ...instructions) => solana.sendRaw(wallet, { solana: () => [instructions] });
  const fails = (attempt, name) => refused(attempt, "transaction_failed", new RegExp(`with ${name}$`));
  const walletOf = ({ address }) => associatedAddress(mint, address);
  /** For any instruction that pays out. */
  const accountsOf = ({ order, reservationId }, { address }, to) => ({
    ...orderAccounts(solana.chain, order, mint),
    ...{ payer: address, signer: address, seller: address, destination: walletOf(to) },
    reservation: reservationAddress(solana.chain, reservationId),
    used: nullifierAddress(solana.chain, args.nullifier),
  });
  /** Each way out, with who may take it and who is paid. */
  const exits = () => [
    ["fill", eve, bob],
    ["release", alice, bob],
    ["giveUp", bob, bob],
    ["lapse", eve, alice],
    ["cancel", alice, alice],
  ];

  async function secondAccountOf(wallet) {
    const rent = await rentOf(solana.chain, [TOKEN_ACCOUNT_SIZE]);
    const { address, create } = await createWithSeed(wallet.address, newNonce().slice(0, 32), TOKEN_ACCOUNT_SIZE, rent);
    await send(wallet, create, initializeAccount(mint, address, wallet.address));
    return address;
  }

  before(solana.open);
  before(async () => {
    [alice, bob, eve] = [await solana.actor(), await solana.actor(), await solana.actor()];
    mint = { address: market.token, program: TOKEN_PROGRAM };
    deal = await market.reserve(bob, await market.offer(alice));
    evesDeal = await market.reserve(eve, await market.offer(eve));
    const { proof, nullifier } = await market.prove(deal);
    args = { proof: proofWords(readProof(proof)), nullifier: BigInt(nullifier) };
    await solana.advanceTime(WINDOW + GRACE_SECONDS);
  });

  it("pays only out of the order's own escrow, in its own token", async () => {
    const { escrow } = orderAccounts(solana.chain, evesDeal.order, mint);
    for (const [name, wallet, to] of exits()) {
      const attempt = (swaps) => send(wallet, instruction(name, { ...accountsOf(deal, wallet, to), ...swaps }));
      await fails(attempt({ escrow }), "ConstraintHasOne");
      await fails(attempt({ token: WRAPPED_SOL }), "ConstraintHasOne");
      await fails(attempt({ destination: accountsOf(deal, wallet, to).escrow }), "ConstraintDuplicateMutableAccount");
      await fails(attempt({ tokenProgram: solana.manifest.contracts.verifier }), "InvalidProgramId");
    }
  });

  it("pays only the one who is owed, and at another's word only into the associated account", async () => {
    const seconds = new Map([
      [alice, await secondAccountOf(alice)],
      [bob, await secondAccountOf(bob)],
    ]);
    for (const [name, wallet, to] of exits()) {
      const accounts = accountsOf(deal, wallet, to);
      for (const destination of [walletOf(eve), ...(wallet === to ? [] : [seconds.get(to)])])
        await refused(send(wallet, instruction(name, { ...accounts, destination })), "invalid_recipient");
    }
  });

  it("does not let a reservation of one order draw on another", async () => {
    const reservation = reservationAddress(solana.chain, evesDeal.reservationId);
    for (const name of ["fill", "release", "giveUp", "lapse"])
      await refused(send(eve, instruction(name, { ...accountsOf(deal, eve, eve), reservation })), "unknown_order");
  });

  it("takes the key only from its config, and a nullifier only at its own address", async () => {
    const attempt = (swaps) => send(eve, instruction("fill", { ...accountsOf(deal, eve, bob), ...swaps }));
    await fails(attempt({ config: orderAddress(solana.chain, evesDeal.orderId) }), "AccountDiscriminatorMismatch");
    await fails(attempt({ config: walletOf(eve) }), "AccountOwnedByWrongProgram");
    await fails(attempt({ used: nullifierAddress(solana.chain, args.nullifier + 1n) }), "ConstraintSeeds");
  });

  it("needs the signature of whoever is named as acting", async () => {
    for (const [name, wallet, to] of exits().filter(([, by]) => by !== eve)) {
      const unsigned = instruction(name, accountsOf(deal, wallet, to));
      for (const key of unsigned.keys) key.isSigner = false;
      await fails(send(eve, unsigned), "AccountNotSigner");
    }
  });

  it("takes an order or a bond only into the right escrow, under the right id", async () => {
    const { escrow } = orderAccounts(solana.chain, evesDeal.order, mint);
    await fails(market.rawCreate(alice, {}, { escrow }), "ConstraintSeeds");
    await refused(market.rawCreate(alice, { token: WRAPPED_SOL }), "unknown_token");
    await refused(market.rawCreate(alice, {}, { orderId: newNonce() }), "id_mismatch");
    await refused(market.rawCreate(alice, { expiresAt: 2n ** 40n }), "invalid_deadline");
    await refused(market.rawReserve(eve, evesDeal, AMOUNT, { buyer: escrow }), "invalid_recipient");
    for (const swap of [{ escrow }, { token: WRAPPED_SOL }])
      await fails(market.rawReserve(eve, deal, AMOUNT, swap), "ConstraintHasOne");
    const nonce = newNonce();
    const fields = { from: eve.address, orderId: deal.orderId, amount: AMOUNT, nonce };
    const { reservationId: id } = await solana.client.prepare("orderbook/reserve", fields);
    for (const reservationId of [`0x${"00".repeat(5)}${id.slice(12)}`, `${id.slice(0, 12)}${"00".repeat(10)}`])
      await refused(market.rawReserve(eve, deal, AMOUNT, { nonce, reservationId }), "id_mismatch");
  });

  it("still makes every account whose address someone funded first", async () => {
    const fund = (...addresses) => {
      const gift = { fromPubkey: new PublicKey(eve.address), lamports: 10 ** 7 };
      return send(eve, ...addresses.map((it) => SystemProgram.transfer({ ...gift, toPubkey: new PublicKey(it) })));
    };
    const [seller, payee, nonce] = [await solana.actor(), newPayee(), newNonce()];
    const [from, terms] = [seller.address, market.terms(payee, { nonce })];
    const { orderId } = await solana.client.prepare("orderbook/create", { from, ...terms });
    const { order, escrow } = orderAccounts(solana.chain, { orderId, seller: from }, mint);
    await fund(order, escrow);
    await market.send(seller, "create", terms);
    const { reservationId } = await solana.client.prepare("orderbook/reserve", {
      from,
      orderId,
      amount: AMOUNT,
      nonce,
    });
    await fund(reservationAddress(solana.chain, reservationId));
    const fields = await market.prove(await market.reserve(seller, { orderId, payee }, AMOUNT, { nonce }));
    await fund(nullifierAddress(solana.chain, BigInt(fields.nullifier)));
    expect(await market.gains([seller], () => market.send(eve, "fill", fields))).to.deep.equal([AMOUNT + BOND]);
  });

  it("lets a buyer whose associated account has changed hands fill into another of its own", async () => {
    const keys = [walletOf(bob), bob.address, eve.address].map((it) => new PublicKey(it));
    const destination = await secondAccountOf(bob);
    await send(bob, spl.createSetAuthorityInstruction(keys[0], keys[1], spl.AuthorityType.AccountOwner, keys[2]));
    await refused(send(eve, instruction("fill", accountsOf(deal, eve, bob))), "invalid_recipient");
    await send(bob, instruction("fill", { ...accountsOf(deal, bob, bob), destination }));
    expect(await market.held([alice])).to.equal(75n * UNIT);

    const second = await market.reserve(eve, deal, AMOUNT, { buyer: bob.address });
    await market.end(alice, "release", second);
    expect(await market.reservation(second)).to.include({ status: "released", unclaimedBy: bob.address });
  });

  it("refuses a token with a fee, a hook or a permanent delegate, by name and on chain", async () => {
    for (const [name, words] of [
      ["TransferFeeConfig", /a transfer fee/],
      ["TransferHook", /a transfer hook/],
      ["PermanentDelegate", /a permanent delegate/],
    ]) {
      const odd = new Market(solana, (await newMint(alice, { extensions: [name], amount: 100n * UNIT })).address);
      await refused(odd.offer(alice), "unsupported_token", words);
      await refused(odd.rawCreate(alice), "unsupported_token");
    }
  });

  it("names a freeze, takes no reservation on frozen tokens, and pays out after the thaw", async () => {
    const own = await newMint(alice, { amount: 200n * UNIT });
    const frozen = new Market(solana, own.address);
    const offer = await frozen.offer(alice);
    const { escrow } = orderAccounts(solana.chain, await frozen.order(offer), own);
    const keys = [escrow, own.address, alice.address].map((it) => new PublicKey(it));
    await send(alice, spl.createFreezeAccountInstruction(...keys, [], spl.TOKEN_2022_PROGRAM_ID));
    await refused(frozen.reserve(alice, offer), "token_frozen");
    await refused(frozen.cancel(alice, offer), "token_frozen");
    await send(alice, spl.createThawAccountInstruction(...keys, [], spl.TOKEN_2022_PROGRAM_ID));
    expect(await frozen.gains([alice], () => frozen.cancel(alice, offer))).to.deep.equal([100n * UNIT]);
  });
});
