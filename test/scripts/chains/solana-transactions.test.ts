import * as token from "@solana/spl-token";
import { AddressLookupTableAccount, AddressLookupTableProgram, SystemProgram } from "@solana/web3.js";
import { expect } from "chai";
import * as fc from "fast-check";
import { scratchChains } from "./running-chains.ts";
import { CONFIRMED, memo, newAddress, newMint, SOL, type SolanaUser, solanaUser } from "./solana-user.ts";

describe("local Solana: the contents of a transaction", () => {
  const scratch = scratchChains();
  let user: SolanaUser;
  before(async () => {
    user = await solanaUser((await scratch.start()).solanaUrl);
  });
  after(() => scratch.remove());

  it("cuts logs at 10,000 bytes", async () => {
    const { meta } = await user.land(Array.from({ length: 60 }, () => memo("x")));
    expect(meta.logMessages).to.include("Log truncated");
    expect(meta.logMessages.filter((line) => line !== "Log truncated").join("").length).to.be.within(9000, 10_000);
  });

  it("gives inner instructions parsed in a simulation and compiled once landed", async () => {
    const mint = await newMint(user);
    const account = token.getAssociatedTokenAddressSync(mint, user.address);
    const create = token.createAssociatedTokenAccountInstruction(user.address, account, user.address, mint);
    const { value } = (await user.simulate(await user.sign([create]), { accounts: { addresses: [account] } })).result;
    const parsed = value.innerInstructions[0].instructions.map((each) => each.parsed);
    expect(parsed.map(({ type }) => type)).to.deep.equal([
      "getAccountDataSize",
      "createAccount",
      "initializeImmutableOwner",
      "initializeAccount3",
    ]);
    expect(parsed[1].info).to.include({ newAccount: `${account}`, space: 165, lamports: 2_039_280 });
    expect(value.accounts[0].space).to.equal(165);
    expect(await user.balance(account)).to.equal(0);

    const { meta } = await user.land([create]);
    expect(meta.innerInstructions[0].instructions).to.have.length(4);
    expect(meta.innerInstructions[0].instructions[0]).to.have.keys("accounts", "data", "programIdIndex", "stackHeight");
  });

  it("simulates an unsigned transaction under a replaced blockhash", async () => {
    const unsigned = await user.sign([memo("draft")], { blockhash: `${newAddress()}` });
    unsigned.signatures[0].fill(0);
    expect((await user.simulate(unsigned)).result.value.err).to.equal("BlockhashNotFound");
    expect((await user.simulate(unsigned, { sigVerify: true })).result.value.err).to.equal("SignatureFailure");
    expect((await user.simulate(unsigned, { replaceRecentBlockhash: true })).result.value.err).to.equal(null);
  });

  it("loads addresses from a lookup table, and refuses a table that does not exist", async () => {
    const to = newAddress();
    const owners = { authority: user.address, payer: user.address };
    const [create, key] = AddressLookupTableProgram.createLookupTable({
      ...owners,
      recentSlot: await user.call("getSlot"),
    });
    const tables = [new AddressLookupTableAccount({ key, state: { addresses: [to] } })];
    const { error } = await user.send(await user.sign([user.pay(to, SOL)], { tables }), { skipPreflight: true });
    expect(error.message).to.equal(
      "invalid transaction: Transaction loads an address table account that doesn't exist",
    );

    const extend = AddressLookupTableProgram.extendLookupTable({ ...owners, lookupTable: key, addresses: [to] });
    await user.reach((await user.land([create, extend])).slot + 1);
    const { meta, signature } = await user.land([user.pay(to, SOL)], { tables });
    expect(meta.loadedAddresses).to.deep.equal({ readonly: [], writable: [`${to}`] });
    expect((await user.call("getSignaturesForAddress", to, CONFIRMED))[0].signature).to.equal(signature);
  });

  it("takes 1,232 bytes and not one more", async () => {
    const fitting = await user.sign([memo("x".repeat(1060))]);
    expect(fitting.serialize()).to.have.length(1232);
    expect(await user.send(fitting)).to.have.property("result");
    const longer = Buffer.concat([fitting.serialize(), Buffer.alloc(1)]).toString("base64");
    expect((await user.ask("sendTransaction", longer, { encoding: "base64" })).error.message).to.include(
      "too large: 1233 bytes",
    );
  });

  it("refuses durable nonces and version 1 by name", async () => {
    const advance = SystemProgram.nonceAdvance({ noncePubkey: newAddress(), authorizedPubkey: user.address });
    expect((await user.send(await user.sign([advance]))).error.message).to.include("does not support durable nonces");
    expect((await user.ask("sendTransaction", "gQEA", { encoding: "base64" })).error.message).to.include("version 1");
  });

  it("answers -32602 or a result, and stays up, whatever bytes of a transaction are changed", async () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 2, 3, 127, 128, 129, 255)), {
      minLength: 1,
      maxLength: 3,
    });
    for (const legacy of [true, false]) {
      const whole = (await user.sign([user.pay(newAddress(), SOL), memo("m")], { legacy })).serialize();
      // Only counts and indexes shape a transaction: they are at its start, in its header and near its end.
      const places = [0, 65, 66, 67, 68, 69, ...Array.from({ length: 24 }, (_, back) => whole.length - 1 - back)];
      const property = fc.asyncProperty(edits, fc.constantFrom(0, 0, 0, 1, 9), async (changes, cut) => {
        const bytes = Buffer.from(whole);
        for (const [place, value] of changes) bytes[places[place % places.length]] = value;
        const text = bytes.toString("base64", 0, bytes.length - cut);
        const { error } = await user.ask("simulateTransaction", text, { encoding: "base64", ...CONFIRMED });
        expect(error?.code).to.be.oneOf([undefined, -32602]);
      });
      await fc.assert(property, { seed: 1, numRuns: 200 });
    }
  });
});
