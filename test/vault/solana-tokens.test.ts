import * as spl from "@solana/spl-token";
import { PublicKey } from "@solana/web3.js";
import { expect } from "chai";
import { associatedAddress } from "../../sdk/tokens/spl.ts";
import { vaultAccounts } from "../../sdk/vault/accounts.ts";
import { solana } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { newMint } from "../support/tokens.ts";
import { HOUR, newLockId, Vaults } from "../support/vaults.ts";

const programId = spl.TOKEN_2022_PROGRAM_ID;

describe("the vault and Token-2022", () => {
  let alice;

  const makeMint = (...extensions) => newMint(alice, { extensions });

  before(solana.open);
  before(async () => {
    alice = await solana.actor();
  });

  for (const names of [[], ["MetadataPointer", "InterestBearingConfig"]]) {
    it(`holds a token with ${names.join(" and ") || "no extension"}`, async () => {
      const [vaults, bob] = [new Vaults(solana, (await makeMint(...names)).address), await solana.actor()];
      await vaults.send(alice, "deposit", { amount: 1000 });
      await vaults.send(alice, "transfer", { amount: 300, to: bob.address });
      await vaults.send(bob, "withdraw", { amount: 100 });
      await vaults.expect(bob, 200);
      expect([await vaults.inWallet(bob), await vaults.held([alice, bob])]).to.deep.equal([100n, 900n]);
    });
  }

  it("names a freeze, takes no lock on frozen funds, and pays out after the thaw", async () => {
    const [mint, bob] = [await makeMint(), await solana.actor()];
    const [vaults, { tokens }] = [new Vaults(solana, mint.address), vaultAccounts(solana.chain, alice.address, mint)];
    const keys = [tokens, mint.address, alice.address].map((it) => new PublicKey(it));
    const asIssuer = (create) => solana.sendRaw(alice, { solana: () => [create(...keys, [], programId)] });
    await vaults.send(alice, "deposit", { amount: 500 });
    await vaults.send(alice, "approve-operator", { operator: bob.address, limit: 500 });
    await asIssuer(spl.createFreezeAccountInstruction);

    const lock = { owner: alice.address, lockId: newLockId(), amount: 1, deadline: (await solana.now()) + HOUR };
    await refused(vaults.send(bob, "lock", lock), "token_frozen");
    for (const action of ["deposit", "withdraw"])
      await refused(vaults.send(alice, action, { amount: 1 }), "token_frozen");
    await asIssuer(spl.createThawAccountInstruction);
    await vaults.send(alice, "withdraw", { amount: 500 });
  });

  it("names a freeze of the depositor's own account", async () => {
    const [mint, owner] = [await makeMint(), alice.address];
    await new Vaults(solana, mint.address).send(alice, "deposit", { amount: 1 });
    const source = associatedAddress(mint, owner);
    const keys = [source, mint.address, owner].map((it) => new PublicKey(it));
    const accounts = { owner, source, ...vaultAccounts(solana.chain, owner, mint) };
    const instructions = [
      spl.createFreezeAccountInstruction(...keys, [], programId),
      solana.chain.program("vault").instruction("deposit", accounts, { amount: 1n }),
    ];
    await refused(solana.sendRaw(alice, { solana: () => instructions }), "token_frozen");
  });

  for (const [name, words] of Object.entries({
    TransferFeeConfig: "a transfer fee",
    TransferHook: "a transfer hook",
    PermanentDelegate: "a permanent delegate",
    MintCloseAuthority: "a close authority",
    NonTransferable: "no transfers",
    PausableConfig: "a pause authority",
  })) {
    it(`refuses a token with ${words}, by name and on chain`, async () => {
      const [mint, owner] = [await makeMint("MetadataPointer", name), alice.address];
      const deposit = new Vaults(solana, mint.address).send(alice, "deposit", { amount: 1 });
      await refused(deposit, "unsupported_token", new RegExp(`has ${words},`));
      const open = (chain) => [
        chain.program("vault").instruction("open", { payer: owner, owner, ...vaultAccounts(chain, owner, mint) }),
      ];
      await refused(solana.sendRaw(alice, { solana: open }), "unsupported_token");
    });
  }
});
