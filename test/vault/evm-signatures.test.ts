import { expect } from "chai";
import { ZeroAddress } from "ethers";
import { deployContract } from "../../scripts/bench/deploy-contract.ts";
import { typedDataOf } from "../../sdk/relay/sponsorship.ts";
import { signedCall } from "../../sdk/vault/step.ts";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { evm } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { HOUR, newLockId as newNonce, Vaults } from "../support/vaults.ts";

describe("the vault contract's signed actions", () => {
  const vaults = new Vaults(evm);
  let alice, carrier, fields, terms;

  /** Signs `fields` and `terms`, or those with `changes`. */
  function sign(type, changes = {}, wallet = alice) {
    const typedData = typedDataOf(evm.chain, signedCall(evm.chain, type, { ...fields, ...changes }), {
      ...terms,
      ...changes,
    });
    return wallet.signTypedData({ ...typedData, domain: { ...typedData.domain, ...changes.domain } });
  }
  const carry = (type, signature, changes = {}) =>
    evm.sendRaw(carrier, {
      evm: (chain) => [signedCall(chain, type, { ...fields, ...changes }).call({ ...terms, ...changes, signature })],
    });

  before(evm.open);
  before(async () => {
    carrier = await evm.actor();
  });
  beforeEach(async () => {
    alice = await vaults.owner(1000);
    fields = { owner: alice.address, token: vaults.token, amount: 100n, to: evm.stranger().address };
    terms = { signer: alice.address, nonce: newNonce(), deadline: BigInt((await evm.now()) + HOUR) };
  });

  for (const type of ["Withdraw", "Transfer"]) {
    it(`runs a ${type} once, as its signer, whoever sends it`, async () => {
      const signature = await sign(type);
      const [{ events }] = await carry(type, signature);
      expect(events[1].fields).to.include({ actor: alice.address, to: fields.to, amount: "100" });
      await refused(carry(type, signature), "nonce_used");
      await vaults.expect(alice, 900);
    });
  }

  it("refuses a signature of any other field, chain, contract or action", async () => {
    const other = evm.stranger().address;
    for (const changes of [
      { owner: other },
      { token: other },
      { amount: 99n },
      { to: other },
      { signer: other },
      { nonce: newNonce() },
      { deadline: terms.deadline + 1n },
      { domain: { chainId: 1 } },
      { domain: { verifyingContract: other } },
    ])
      await refused(carry("Withdraw", await sign("Withdraw", changes)), "invalid_signature");
    await refused(carry("Withdraw", await sign("Transfer")), "invalid_signature");
    const wrapped = { token: evm.manifest.tokens[1].address };
    await refused(carry("WithdrawNative", await sign("Withdraw", wrapped), wrapped), "invalid_signature");
  });

  it("refuses another's signature, no signature, and one for the zero address", async () => {
    await refused(carry("Withdraw", await sign("Withdraw", {}, carrier)), "invalid_signature");
    await refused(carry("Withdraw", "0x"), "invalid_signature");
    await refused(carry("Withdraw", `0x${"00".repeat(65)}`, { signer: ZeroAddress }), "invalid_signature");
    const asStranger = { signer: carrier.address };
    await refused(carry("Withdraw", await sign("Withdraw", asStranger, carrier), asStranger), "unknown_session");
  });

  it("refuses one that has expired, or that its signer has cancelled", async () => {
    const past = { deadline: BigInt(await evm.now()) };
    await refused(carry("Withdraw", await sign("Withdraw", past), past), "authorization_expired");
    const cancelling = { evm: (chain) => [chain.contract("vault").call("cancelAuthorization", terms.nonce)] };
    await evm.sendRaw(alice, cancelling);
    await refused(evm.sendRaw(alice, cancelling), "nonce_used");
    await refused(carry("Withdraw", await sign("Withdraw")), "nonce_used");
  });

  it("asks a contract wallet, and does not take one wallet's signature for its twin's", async () => {
    const deploy = () => deployContract(evm.signer(alice), readArtifact("test/contracts/OwnedWallet"));
    const [wallet, twin] = [await deploy(), await deploy()];
    for (const to of [wallet, twin]) await vaults.send(alice, "transfer", { amount: 200, to });
    const as = (address) => ({ owner: address, signer: address });
    const signature = await sign("Withdraw", as(wallet));
    await refused(carry("Withdraw", signature, as(twin)), "invalid_signature");
    await refused(carry("Withdraw", await sign("Withdraw", as(wallet), carrier), as(wallet)), "invalid_signature");
    await carry("Withdraw", signature, as(wallet));
    await vaults.expect({ address: wallet }, 100);
  });
});
