// The gate beside what 0.1.0 stored. test/release/upgrade/market.slow.ts takes both chains through a real upgrade.
import { expect } from "chai";
import { hexlify, ZeroHash } from "ethers";
import { deployContract } from "../../scripts/bench/deploy-contract.ts";
import { connect } from "../../sdk/chains/connect.ts";
import { sendAll } from "../../sdk/chains/send.ts";
import { evidenceAccounts, nullifierAddress, passAddress } from "../../sdk/credential/accounts.ts";
import { prepareAction, runRead } from "../../sdk/modules/perform.ts";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { releasedCode } from "../release/code.ts";
import { withAltered } from "../support/altered.ts";
import { evm, solana } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { forChain, Office } from "./office.ts";
import { submitRaw } from "./raw.ts";

/** The shared EVM chain, as a deployment with these changes has it. */
function deployed(changes) {
  const chain = connect({ ...evm.manifest, ...changes }, evm.rpcUrl);
  async function send(wallet, action, fields) {
    const prepared = await prepareAction(chain, action, { ...fields, from: wallet.address });
    return { ...prepared, transactions: await sendAll(chain, wallet, prepared.transactions) };
  }
  return Object.assign(Object.create(evm), { chain, client: { send }, actor: () => evm.actor() });
}

describe("a gate that replaces a contract of 0.1.0", () => {
  let old, on, office, alice, bob;
  before(evm.open);
  before(async () => {
    [alice, bob] = [await evm.actor(), await evm.actor()];
    const [{ contracts, circuits }, signer] = [evm.manifest, evm.signer(alice)];
    const released = {
      abi: ["constructor(address, bytes32)"],
      bytecode: hexlify(releasedCode("0.1.0", "credential", "contract")),
    };
    const args = [contracts.verifier, circuits.credential.keyId];
    const first = await deployContract(signer, released, ...args);
    const credential = await deployContract(signer, readArtifact("contracts/credential/Credential"), ...args, first);
    const earlier = [{ contracts: { credential: first }, revisions: { credential: 1 } }];
    old = deployed({ contracts: { ...contracts, credential: first } });
    on = deployed({ contracts: { ...contracts, credential }, earlier });
    office = await Office.open(on);
  });

  it("keeps no issuer and no request of its own", async () => {
    const keyId = office.key.registration.keyId;
    for (const call of [
      ["addKey", keyId, ZeroHash],
      ["retireKey", keyId],
      ["revoke", [1], 1, 0],
      ["setRequest", [1, 1, 1, ZeroHash, [office.address]], "0x"],
    ])
      await refused(
        on.sendRaw(office.wallet, { evm: (chain) => [chain.contract("credential").call(...call)] }),
        "registry_elsewhere",
      );
  });

  it("lets a pass of the old contract take over one of its nullifiers, and no other account", async () => {
    const [requestId, holding] = [await office.ask({ scope: "kyc" }), office.issue()];
    const before = Object.assign(new Office(), office, { on: old });
    const [alices, bobs] = [await before.answer(requestId, alice, holding), await before.answer(requestId, bob)];
    await submitRaw(old, alice, alices);
    await refused(submitRaw(on, bob, alices), "nullifier_used");
    await submitRaw(old, bob, bobs);

    await submitRaw(on, alice, await office.answer(requestId, alice, holding));
    expect(await runRead(on.chain, "credential/pass", { requestId, account: alice.address })).to.include({
      hasPassed: true,
    });
    await refused(submitRaw(on, alice, bobs), "nullifier_used");
    await refused(submitRaw(on, bob, alices), "nullifier_used");
    await submitRaw(on, bob, await office.answer(requestId, bob));
  });
});

describe("a Solana nullifier of 0.1.0", () => {
  before(solana.open);

  it("is not taken over by an account without a pass of 0.1.0", async () => {
    const [office, alice] = [await Office.open(solana), await solana.actor()];
    const fields = await office.answer(await office.ask({ scope: "kyc" }), alice);
    await submitRaw(solana, alice, fields);
    const [{ chain }, { requestId }, answer] = [solana, fields, forChain(fields.answer)];
    const used = nullifierAddress(chain, answer.nullifier);
    const own = {
      payer: alice.address,
      account: alice.address,
      pass: passAddress(chain, requestId, alice.address),
      used,
    };
    const accounts = { ...evidenceAccounts(chain, requestId, answer), ...own };
    const instruction = chain.program("credential").instruction("submit", accounts, { answer });
    const asReleased = (account) => {
      account.data = Buffer.concat([account.data.subarray(0, 8), Buffer.of(1)]);
    };
    expect(await withAltered("credential", instruction, used, asReleased)).to.equal("NullifierUsed");
  });
});
