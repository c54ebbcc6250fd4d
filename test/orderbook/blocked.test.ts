import * as spl from "@solana/spl-token";
import { PublicKey, SystemProgram } from "@solana/web3.js";
import { expect } from "chai";
import { ZeroAddress } from "ethers";
import { rentOf } from "../../sdk/chains/solana/prepare.ts";
import { payingOut, reservationAddress } from "../../sdk/orderbook/accounts.ts";
import { GRACE_SECONDS } from "../../sdk/orderbook/shapes.ts";
import { askToken } from "../../sdk/tokens/erc20.ts";
import { associatedAddress, TOKEN_2022_PROGRAM, TOKEN_ACCOUNT_SIZE, tokenAmount } from "../../sdk/tokens/spl.ts";
import { chains, evm, solana } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { blockingToken } from "./blocking.ts";
import { BOND, Market, newNonce, UNIT, WINDOW } from "./market.ts";

const [AMOUNT, FUNDS] = [25n * UNIT, 1000n * UNIT];
const programId = spl.TOKEN_2022_PROGRAM_ID;

for (const on of chains) {
  describe(`a party whom the token blocks on ${on.name}`, () => {
    let alice, bob, token, market, offer, deal;
    const mint = () => ({ address: market.token, program: TOKEN_2022_PROGRAM });
    const keyOf = (address) => new PublicKey(address);
    const accountOf = ({ address }) => keyOf(associatedAddress(mint(), address));
    const run = (wallet, ...instructions) => on.sendRaw(wallet, { solana: () => [instructions] });

    const block = ({ address }) => token.setBlocked(address, true);

    /** What a new address of the wallet's gets from `work`, which is given that address. */
    async function paidElsewhere(wallet, work) {
      if (on === evm) {
        const to = on.stranger().address;
        await work(to);
        return askToken(on.chain, market.token, "balanceOf", to);
      }
      const [owner, seed, space] = [keyOf(wallet.address), newNonce().slice(0, 32), TOKEN_ACCOUNT_SIZE];
      const to = await PublicKey.createWithSeed(owner, seed, programId);
      const lamports = Number(await rentOf(on.chain, [space]));
      const account = { fromPubkey: owner, basePubkey: owner, newAccountPubkey: to, seed, space, programId, lamports };
      const opening = spl.createInitializeAccount3Instruction(to, keyOf(market.token), owner, programId);
      await run(wallet, SystemProgram.createAccountWithSeed(account), opening);
      await work(`${to}`);
      return tokenAmount((await on.chain.account(`${to}`)).data);
    }

    /** Past the SDK's checks. On Solana it pays `wallet`, and `more` follow its accounts. */
    const raw = (wallet, name, { to = wallet.address, more = [] } = {}) =>
      on.sendRaw(wallet, {
        evm: (chain) => [chain.contract("orderbook").call(name, deal.reservationId, to)],
        async solana(chain) {
          const { accounts } = await payingOut(chain, deal.order, wallet.address, wallet.address);
          const own = { signer: wallet.address, reservation: reservationAddress(chain, deal.reservationId) };
          const instruction = chain.program("orderbook").instruction(name, { ...accounts, ...own });
          instruction.keys.push(...more.map((pubkey) => ({ pubkey, isSigner: false, isWritable: true })));
          return [instruction];
        },
      });

    async function expectClaims(wallet, other, amount) {
      const listed = async () => (await on.client.read("orderbook/reservations", { orderId: offer.orderId })).items;
      const reservation = await market.reservation(deal);
      expect(reservation.unclaimedBy).to.equal(wallet.address);
      expect(await listed()).to.deep.equal([reservation]);
      await refused(market.end(other, "claim", deal), "nothing_to_claim");
      await refused(raw(other, "claim"), "nothing_to_claim");
      if (on === evm) await refused(raw(wallet, "claim", { to: ZeroAddress }), "invalid_recipient");
      expect(await paidElsewhere(wallet, (to) => market.end(wallet, "claim", deal, to))).to.equal(amount);
      expect((await listed())[0]).not.to.have.property("unclaimedBy");
    }

    before(on.open);
    before(async () => {
      [alice, bob] = [await on.actor(), await on.actor()];
    });
    beforeEach(async () => {
      token = await blockingToken(on, [alice, bob], FUNDS);
      market = new Market(on, token.address);
      offer = await market.offer(alice);
      deal = await market.reserve(bob, offer);
    });

    it("fills into another address of its own, which nobody else can name", async () => {
      await block(bob);
      const fields = await market.prove(deal);
      await refused(market.send(alice, "fill", { ...fields, to: alice.address }), "not_buyer");
      if (on === evm) {
        const fillTo = (wallet, to) =>
          on.sendRaw(wallet, {
            evm: (chain) => [chain.contract("orderbook").call("fillTo", deal.reservationId, Array(8).fill(0), 1, to)],
          });
        await refused(fillTo(alice, alice.address), "not_buyer");
        await refused(fillTo(bob, market.token), "invalid_recipient");
      } else await refused(market.send(bob, "fill", { ...fields, to: `${accountOf(alice)}` }), "invalid_recipient");
      expect(await paidElsewhere(bob, (to) => market.send(bob, "fill", { ...fields, to }))).to.equal(AMOUNT + BOND);
    });

    it("does not stop the seller's release, and claims once", async () => {
      await block(bob);
      await market.end(alice, "release", deal);
      await expectClaims(bob, alice, AMOUNT + BOND);
      await refused(raw(bob, "claim"), "nothing_to_claim");
    });

    it("cancels and gives up into other addresses, though both are blocked", async () => {
      await block(alice);
      await block(bob);
      if (on === evm) {
        await refused(market.send(alice, "cancel", { orderId: offer.orderId, to: ZeroAddress }), "invalid_recipient");
        await refused(market.end(bob, "give-up", deal, ZeroAddress), "invalid_recipient");
      }
      const cancelling = (to) => market.send(alice, "cancel", { orderId: offer.orderId, to });
      expect(await paidElsewhere(alice, cancelling)).to.equal(75n * UNIT);
      const refund = await paidElsewhere(bob, (to) => market.end(bob, "give-up", deal, to));
      expect(Number(refund)).to.be.within(0.999 * Number(BOND), Number(BOND));
      await expectClaims(alice, bob, AMOUNT);
    });

    it("does not stop a lapse", async () => {
      await market.cancel(alice, offer);
      await block(alice);
      await on.advanceTime(WINDOW + GRACE_SECONDS);
      await market.end(bob, "lapse", deal);
      await expectClaims(alice, bob, AMOUNT);
    });

    if (on === solana) {
      it("lets no buyer give up on a cancelled order without naming the seller's associated account", async () => {
        await market.cancel(alice, offer);
        for (const more of [[], [keyOf(alice.address)]])
          await refused(raw(bob, "giveUp", { more }), "invalid_recipient");
      });

      for (const [how, spoil] of Object.entries({
        closes: (account, owner) => [
          spl.createBurnInstruction(account, keyOf(market.token), owner, FUNDS - AMOUNT, [], programId),
          spl.createCloseAccountInstruction(account, owner, owner, [], programId),
        ],
        "demands a memo for": (account, owner) => [
          spl.createReallocateInstruction(account, owner, [spl.ExtensionType.MemoTransfer], owner, [], programId),
          spl.createEnableRequiredMemoTransfersInstruction(account, owner, [], programId),
        ],
      }))
        it(`cannot, as a seller who ${how} its token account, keep a buyer from giving up`, async () => {
          await market.cancel(alice, offer);
          await run(alice, ...spoil(accountOf(alice), keyOf(alice.address)));
          await market.end(bob, "give-up", deal);
          await expectClaims(alice, bob, AMOUNT);
        });
    }
  });
}
