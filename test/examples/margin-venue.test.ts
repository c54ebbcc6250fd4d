import { PublicKey, SystemProgram } from "@solana/web3.js";
import { expect } from "chai";
import { keccak } from "../../sdk/crypto/bytes.ts";
import { WRAPPED_SOL } from "../../sdk/tokens/spl.ts";
import { chains, solana } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { deployer, lockAccounts, prefund, programData, SYSTEM_PROGRAM } from "./calls.ts";
import { initializeVenue, treasuryAccounts, VENUE, venues } from "./margin-venue-calls.ts";
import { approvingOwner, balanceOf, DEPOSIT, locksOf, tokenOf } from "./owners.ts";
import { MARGIN_VENUE, THRESHOLD_GATE } from "./programs.ts";

const [MARGIN, TERM_SECONDS] = [400, 3600];
const [ID, OTHER_ID] = ["one", "two"].map((text) => keccak(Buffer.from(text)));

for (const on of chains) {
  describe(`the margin venue on ${on.name}`, () => {
    // Anchor refuses an absent account before the program's own code runs.
    const absent = (code) => (on === solana ? "account_not_initialized" : code);
    let authority, treasury, config, token;
    before(on.openForRules);
    before(async () => {
      [authority, treasury, token] = [await on.actor(), await on.actor(), tokenOf(on)];
      await on.client.send(treasury, "vault/deposit", { token, amount: "1" });
      config = { authority, treasury, termSeconds: TERM_SECONDS };
      if (on === solana) await on.client.faucet(deployer.address);
    });

    if (on === solana) {
      describe("before it is initialised", () => {
        before(() => prefund(VENUE));

        it("refuses anyone but the upgrade authority", async () => {
          await refused(initializeVenue(authority, config), "not_upgrade_authority");
        });

        it("refuses the upgrade authority of another program", async () => {
          const substitutes = { programData: programData(THRESHOLD_GATE) };
          await refused(initializeVenue(deployer, config, substitutes), "constraint_seeds");
        });
      });
    }

    describe("with a position open", () => {
      let venue, trader, gained;
      before(async () => {
        venue = await venues[on.name](config);
      });
      beforeEach(async () => {
        trader = await approvingOwner(on, venue.operator);
        await venue.open(trader, ID, MARGIN);
        const { total } = await balanceOf(on, treasury);
        gained = async () => (await balanceOf(on, treasury)).total - total;
      });

      it("has locked the margin in the trader's vault, for the venue's term", async () => {
        expect(await balanceOf(on, trader)).to.deep.equal({ total: DEPOSIT, locked: MARGIN });
        const [lock] = await locksOf(on, trader);
        expect(lock).to.include({ operator: venue.operator, lockId: ID, amount: `${MARGIN}` });
        expect(lock.deadline - (await on.now())).to.be.within(TERM_SECONDS - 60, TERM_SECONDS);
      });

      for (const [name, loss, taken] of [
        ["unlocks the whole margin when there is no loss", 0, 0],
        ["settles a loss to the treasury, and unlocks the rest", 150, 150],
        ["settles the whole margin when the loss equals it", MARGIN, MARGIN],
        ["takes no more than the margin when the loss is greater", DEPOSIT, MARGIN],
      ]) {
        it(name, async () => {
          await venue.close(authority, trader, ID, loss);
          expect(await balanceOf(on, trader)).to.deep.equal({ total: DEPOSIT - taken, locked: 0 });
          expect(await gained()).to.equal(taken);
          expect(await locksOf(on, trader)).to.deep.equal([]);
        });
      }

      it("leaves the trader's other position alone", async () => {
        await venue.open(trader, OTHER_ID, 100);
        await venue.close(authority, trader, ID, DEPOSIT);
        expect(await balanceOf(on, trader)).to.deep.equal({ total: DEPOSIT - MARGIN, locked: 100 });
      });

      it("is closed by the authority alone", async () => {
        await refused(venue.close(trader, trader, ID, 0), "not_authority");
        await refused(venue.close(treasury, trader, ID, MARGIN), "not_authority");
      });

      it("closes a position once", async () => {
        await venue.close(authority, trader, ID, 150);
        await refused(venue.close(authority, trader, ID, 100), absent("unknown_position"));
      });

      it("refuses an id that is in use, and a margin above the trader's approval", async () => {
        await refused(venue.open(trader, ID, 1), "lock_exists");
        await refused(venue.open(trader, OTHER_ID, DEPOSIT - MARGIN + 1), "operator_limit_exceeded");
      });

      it("opens only on the caller's own vault, for the authority too", async () => {
        await refused(venue.open(authority, OTHER_ID, 1), absent("operator_not_approved"));
      });

      it("still takes a loss after the trader revokes the venue", async () => {
        await on.client.send(trader, "vault/revoke-operator", { token, operator: venue.operator });
        await venue.close(authority, trader, ID, 150);
        expect(await gained()).to.equal(150);
      });

      it("takes no loss after the term, when the trader can release the margin", async () => {
        const release = () => on.client.send(trader, "vault/release", { token, operator: venue.operator, lockId: ID });
        await refused(release, "lock_not_expired");
        await on.advanceTime(TERM_SECONDS);
        await refused(venue.close(authority, trader, ID, 1), "lock_expired");
        await release();
        expect(await balanceOf(on, trader)).to.deep.equal({ total: DEPOSIT, locked: 0 });
      });

      if (on !== solana) return;

      it("is initialised once", async () => {
        await refused(initializeVenue(deployer, { ...config, authority: deployer }), "already_in_use");
      });

      it("refuses to open with another trader's accounts, or without that trader's signature", async () => {
        const theirs = lockAccounts(trader.address, token, VENUE, OTHER_ID);
        await refused(venue.open(authority, OTHER_ID, 1, theirs), "not_owner");
        await refused(venue.open(authority, OTHER_ID, 1, { ...theirs, trader: trader.address }), "account_not_signer");
      });

      it("refuses margin in another token", async () => {
        const other = await approvingOwner(on, VENUE, "native");
        const accounts = lockAccounts(other.address, WRAPPED_SOL, VENUE, ID);
        await refused(venue.open(other, ID, MARGIN, accounts), "wrong_token");
      });

      it("refuses to close without the authority's signature", async () => {
        await refused(venue.close(trader, trader, ID, 0, { authority: authority.address }), "account_not_signer");
      });

      it("refuses another vault, or another token account, for the treasury's", async () => {
        const theirs = treasuryAccounts(await approvingOwner(on, VENUE));
        await refused(venue.close(authority, trader, ID, 150, theirs), "wrong_treasury");
        const { treasuryTokens } = theirs;
        await refused(venue.close(authority, trader, ID, 150, { treasuryTokens }), "constraint_address");
      });

      it("refuses another operator's lock", async () => {
        const owner = await approvingOwner(on, authority.address);
        const lock = { owner: owner.address, token, lockId: ID, amount: "1", deadline: (await on.now()) + 600 };
        await on.client.send(authority, "vault/lock", lock);
        const accounts = lockAccounts(owner.address, token, authority.address, ID);
        await refused(venue.close(authority, owner, ID, 1, accounts), "unknown_lock");
      });

      it("refuses another program for the vault", async () => {
        const substitutes = { vaultProgram: SYSTEM_PROGRAM };
        await refused(venue.open(trader, OTHER_ID, 1, substitutes), "invalid_program_id");
        await refused(venue.close(authority, trader, ID, 0, substitutes), "invalid_program_id");
      });

      it("takes a loss from a trader who has handed their account to a program", async () => {
        const assign = { accountPubkey: new PublicKey(trader.address), programId: new PublicKey(MARGIN_VENUE) };
        await on.sendRaw(trader, { solana: () => [SystemProgram.assign(assign)] });
        await venue.close(authority, trader, ID, 150, { rentRecipient: authority.address });
        expect(await gained()).to.equal(150);
      });
    });
  });
}
