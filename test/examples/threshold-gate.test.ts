import { expect } from "chai";
import { keccak } from "../../sdk/crypto/bytes.ts";
import { FIELD_ORDER, randomSalt } from "../../sdk/crypto/field.ts";
import { accountBinding } from "../../sdk/deployment/binding.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { writeKey } from "../../sdk/groth16/key.ts";
import { prove } from "../../sdk/proving/prove.ts";
import { statementAddress } from "../../sdk/verifier/addresses.ts";
import { thresholdCommitment } from "../../sdk/verifier/threshold.ts";
import { loadCircuit } from "../../toolchain/keys/load.ts";
import { chains, solana } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { trapdoorKey } from "../support/trapdoor.ts";
import { deployer, lockAccounts, prefund, programData, SYSTEM_PROGRAM } from "./calls.ts";
import { approvingOwner, balanceOf, DEPOSIT, locksOf, tokenOf } from "./owners.ts";
import { MARGIN_VENUE } from "./programs.ts";
import { contextOf, GATE, gates, initializeGate } from "./threshold-gate-calls.ts";

const [AMOUNT, SECONDS] = [400, 3600];
// Wider than 64 bits, so that a threshold cut short would show.
const THRESHOLD = 2n ** 100n + 50_000n;
const VALUE = THRESHOLD + 1n;

for (const on of chains) {
  describe(`the threshold gate on ${on.name}`, () => {
    // Anchor refuses an absent account before the program's own code runs.
    const absent = (code) => (on === solana ? "account_not_initialized" : code);
    const otherChain = chains.find((it) => it !== on);
    let circuit, keyId, keeper, token;
    before(on.openForRules);
    before(otherChain.open);
    before(async () => {
      [circuit, keeper, token] = [await loadCircuit("circuits/threshold.circom"), await on.actor(), tokenOf(on)];
      ({ keyId } = await on.client.send(keeper, "verifier/register", { key: writeKey(keyInZkey(circuit.zkey)) }));
      if (on === solana) await on.client.faucet(deployer.address);
    });

    describe("before it is set up", () => {
      it("refuses a key that is not registered", async () => {
        await refused(gates[on.name](keccak(Buffer.from("no key"))), "unknown_key");
      });

      if (on !== solana) return;
      before(() => prefund(GATE));

      it("refuses anyone but the upgrade authority", async () => {
        await refused(initializeGate(keeper, keyId), "not_upgrade_authority");
      });

      it("refuses the upgrade authority of another program", async () => {
        const substitutes = { programData: programData(MARGIN_VENUE) };
        await refused(initializeGate(deployer, keyId, substitutes), "constraint_seeds");
      });
    });

    describe("with funds locked", () => {
      let gate, owner, salt, terms, lockId;
      before(async () => {
        gate = await gates[on.name](keyId);
      });
      beforeEach(async () => {
        [owner, salt] = [await approvingOwner(on, gate.operator), randomSalt()];
        const deadline = (await on.now()) + SECONDS;
        terms = { amount: AMOUNT, deadline, commitment: thresholdCommitment(VALUE, salt), threshold: THRESHOLD };
        lockId = gate.lockId(owner, terms);
        await gate.lock(owner, terms);
      });

      const bindingOf = ({ address }, changes) =>
        accountBinding(on.manifest, gate.contract, address, contextOf(on, { ...terms, ...changes }));

      /** Proves and records the lock's statement, or one that differs from it by `changes`. */
      async function record(changes = {}) {
        const input = { value: VALUE, salt, threshold: THRESHOLD, account: bindingOf(owner), ...changes };
        const { proof, publicInputs } = await prove(circuit, input);
        return (await on.client.send(keeper, "verifier/record", { keyId, proof, publicInputs })).statementId;
      }

      /** On Solana the sender names the statement's account, so the other statement's is offered too. */
      async function staysLockedDespite(statementId) {
        await refused(gate.unlock(owner, owner, lockId), "unknown_record");
        if (on !== solana) return;
        const statement = statementAddress(on.chain, statementId);
        await refused(gate.unlock(owner, owner, lockId, { statement }), "unknown_record");
      }

      it("has named the lock for the statement that the SDK computes", async () => {
        const lock = { token, operator: gate.operator, lockId, amount: `${AMOUNT}`, deadline: terms.deadline };
        expect(await locksOf(on, owner)).to.deep.equal([lock]);
      });

      it("unlocks for the owner once the statement is recorded, whoever records and sends", async () => {
        await refused(gate.unlock(keeper, owner, lockId), "unknown_record");
        expect(await record()).to.equal(lockId);
        await gate.unlock(keeper, owner, lockId);
        expect(await balanceOf(on, owner)).to.deep.equal({ total: DEPOSIT, locked: 0 });
      });

      it("unlocks once, and only the lock whose statement is proved", async () => {
        await gate.lock(owner, { ...terms, amount: 100, threshold: THRESHOLD + 2n });
        await gate.unlock(owner, owner, await record());
        await refused(gate.unlock(keeper, owner, lockId), absent("unknown_lock"));
        expect(await balanceOf(on, owner)).to.deep.equal({ total: DEPOSIT, locked: 100 });
      });

      for (const [name, changes] of Object.entries({
        "a lower threshold": () => ({ threshold: THRESHOLD - 1n }),
        "another commitment": () => ({ salt: randomSalt() }),
        "another owner": () => ({ account: bindingOf(keeper) }),
        "another token": () => ({ account: bindingOf(owner, { token: on.manifest.tokens[1].address }) }),
        "another amount": () => ({ account: bindingOf(owner, { amount: 1 }) }),
        "an earlier lock's deadline": () => ({ account: bindingOf(owner, { deadline: terms.deadline - 1 }) }),
        "another contract": () => ({
          account: accountBinding(on.manifest, on.manifest.contracts.verifier, owner.address, contextOf(on, terms)),
        }),
        "the same addresses on another network of this kind": () => {
          const chainId = on === solana ? on.stranger().address : "1";
          return {
            account: accountBinding({ family: on.family, chainId }, gate.contract, owner.address, contextOf(on, terms)),
          };
        },
        "the other chain": () => {
          const [contract, account] = [otherChain.stranger().address, otherChain.stranger().address];
          return { account: accountBinding(otherChain.manifest, contract, account) };
        },
      })) {
        it(`stays locked after a proof for ${name}`, async () => staysLockedDespite(await record(changes())));
      }

      it("stays locked after a proof of the same inputs under another key", async () => {
        const [forger, publicInputs] = [trapdoorKey(3), [terms.commitment, THRESHOLD, bindingOf(owner)]];
        const { keyId } = await on.client.send(owner, "verifier/register", { key: forger.key });
        const fields = { keyId, proof: forger.prove(publicInputs), publicInputs };
        await staysLockedDespite((await on.client.send(owner, "verifier/record", fields)).statementId);
      });

      it("opens no other owner's lock on the same terms", async () => {
        const other = await approvingOwner(on, gate.operator);
        await gate.lock(other, terms);
        await record();
        await refused(gate.unlock(other, other, gate.lockId(other, terms)), "unknown_record");
        await refused(gate.unlock(other, other, lockId), absent("unknown_lock"));
      });

      it("refuses a commitment at the field order, and takes the one below", async () => {
        await refused(gate.lock(owner, { ...terms, commitment: FIELD_ORDER }), "input_out_of_field");
        await gate.lock(owner, { ...terms, commitment: FIELD_ORDER - 1n });
      });

      it("refuses a second lock on the same terms", async () => {
        await refused(gate.lock(owner, terms), "lock_exists");
      });

      it("locks only the caller's own funds", async () => {
        await refused(gate.lock(keeper, terms), absent("operator_not_approved"));
      });

      it("lets the owner release the funds with no proof, from the deadline on", async () => {
        const release = () => on.client.send(owner, "vault/release", { token, operator: gate.operator, lockId });
        await refused(release, "lock_not_expired");
        await on.advanceTime(SECONDS);
        await release();
        expect(await balanceOf(on, owner)).to.deep.equal({ total: DEPOSIT, locked: 0 });
      });

      if (on !== solana) return;

      it("is initialised once", async () => {
        await refused(initializeGate(deployer, keyId), "already_in_use");
      });

      it("refuses to lock with another owner's accounts, or without that owner's signature", async () => {
        const theirs = lockAccounts(owner.address, token, GATE, gate.lockId(keeper, terms));
        await refused(gate.lock(keeper, terms, theirs), "not_owner");
        await refused(gate.lock(keeper, terms, { ...theirs, owner: owner.address }), "account_not_signer");
      });

      it("gives the lock's rent to the owner alone", async () => {
        await record();
        await refused(gate.unlock(keeper, owner, lockId, { owner: keeper.address }), "not_owner");
        const rent = await on.chain.balance(lockAccounts(owner.address, token, GATE, lockId).lock);
        const held = await on.chain.balance(owner.address);
        await gate.unlock(keeper, owner, lockId);
        expect(await on.chain.balance(owner.address)).to.equal(held + rent);
      });

      it("refuses another operator's lock, though its id is a proved statement's", async () => {
        await on.client.send(owner, "vault/approve-operator", { token, operator: keeper.address, limit: "1" });
        const lock = { owner: owner.address, token, lockId: await record(), amount: "1", deadline: terms.deadline };
        await on.client.send(keeper, "vault/lock", lock);
        const accounts = lockAccounts(owner.address, token, keeper.address, lockId);
        await refused(gate.unlock(owner, owner, lockId, accounts), "unknown_lock");
      });

      it("refuses another program for the vault", async () => {
        const substitutes = { vaultProgram: SYSTEM_PROGRAM };
        await refused(gate.lock(owner, terms, substitutes), "invalid_program_id");
        await refused(gate.unlock(owner, owner, lockId, substitutes), "invalid_program_id");
      });
    });
  });
}
