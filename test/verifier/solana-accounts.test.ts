import { AnchorProvider, Program, Wallet } from "@coral-xyz/anchor";
import { Connection, PublicKey, SystemProgram } from "@solana/web3.js";
import { expect } from "chai";
import { sendAll } from "../../sdk/chains/send.ts";
import { solanaKeypair } from "../../sdk/chains/solana/key.ts";
import { fromHex, keccak, toHex, ZERO_HASH } from "../../sdk/crypto/bytes.ts";
import { encodeKey, keyIdOf, readKey } from "../../sdk/groth16/key.ts";
import { proofWords, readProof } from "../../sdk/groth16/proof.ts";
import {
  bufferAddress,
  keyAddress,
  nameAddress,
  recordAddress,
  statementAddress,
} from "../../sdk/verifier/addresses.ts";
import { statementIdOf } from "../../sdk/verifier/fields.ts";
import idl from "../../sdk/verifier/idl.json" with { type: "json" };
import { keyAccountData } from "../../sdk/verifier/key-account.ts";
import { withAltered } from "../support/altered.ts";
import { solana as on } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { trapdoorKey } from "../support/trapdoor.ts";
import { rawRecord, rawRegister, rawSetName } from "../support/verifier-calls.ts";

describe("the verifier program's accounts", () => {
  let alice, mallory, honest, keyId;
  const words = (circuit, inputs) => proofWords(readProof(circuit.prove(inputs)));
  const instruction = (...args) => on.chain.program("verifier").instruction(...args);
  const send = (wallet, ...instructions) => on.sendRaw(wallet, { solana: () => instructions });
  const write = (wallet, id, size, offset, bytes, buffer = bufferAddress(on.chain, wallet.address, id)) =>
    send(wallet, instruction("writeBuffer", { owner: wallet.address, buffer }, { id, size, offset, bytes }));
  /** As if `address` had not signed. */
  const unsigned = (call, address) => {
    const [it] = call.solana(on.chain);
    for (const key of it.keys) if (key.pubkey.toBase58() === address) key.isSigner = false;
    return it;
  };

  before(on.open);
  before(async () => {
    [alice, mallory, honest] = [await on.actor(), await on.actor(), trapdoorKey(1)];
    ({ keyId } = await on.client.send(alice, "verifier/register", { key: honest.key }));
  });

  it("holds a key in exactly the bytes that `proofrail verifier` writes", async () => {
    const { data } = await on.chain.account(keyAddress(on.chain, keyId));
    expect(toHex(data)).to.equal(toHex(keyAccountData(readKey(honest.key))));
  });

  it("refuses another key's account in place of the one named", async () => {
    const own = trapdoorKey(1);
    await on.client.send(mallory, "verifier/register", { key: own.key });
    const accounts = { storedKey: keyAddress(on.chain, keyIdOf(own.points)) };
    await refused(
      on.sendRaw(mallory, rawRecord(mallory.address, keyId, words(own, [5n]), [5n], { accounts })),
      "unknown_key",
    );
    await refused(on.sendRaw(mallory, rawSetName(mallory.address, "swapped", keyId, accounts)), "unknown_key");
  });

  it("refuses a look-alike key account that another program owns", async () => {
    const [call] = rawRecord(mallory.address, keyId, words(honest, [77n]), [77n]).solana(on.chain);
    const ownedBy = (owner) =>
      withAltered("verifier", call, keyAddress(on.chain, keyId), (account) => Object.assign(account, { owner }));
    expect(await ownedBy(idl.address)).to.equal("accepted");
    expect(await ownedBy(mallory.address)).to.equal("UnknownKey");
  });

  it("passes on only the name whose account it is given", async () => {
    const name = `n${crypto.randomUUID().slice(0, 8)}`;
    await on.client.send(mallory, "verifier/set-name", { name, keyId });
    const accounts = { owner: mallory.address, entry: nameAddress(on.chain, name) };
    const call = instruction("transferName", accounts, { name: "another", newOwner: alice.address });
    await refused(send(mallory, call), "transaction_failed", /ConstraintSeeds/);
  });

  it("refuses to store a key under another key's id", async () => {
    const wanted = keyIdOf(trapdoorKey(1).points);
    await refused(
      on.sendRaw(mallory, rawRegister(mallory.address, encodeKey(trapdoorKey(1).points), { keyId: wanted })),
      "id_mismatch",
    );
  });

  it("refuses to store a true proof under a false statement's id", async () => {
    const options = { statementId: statementIdOf(keyId, [6n]) };
    await refused(
      on.sendRaw(mallory, rawRecord(mallory.address, keyId, words(honest, [5n]), [5n], options)),
      "id_mismatch",
    );
  });

  it("refuses an account at any address but its seeds', and one passed twice", async () => {
    const other = statementIdOf(keyId, [6n]);
    for (const accounts of [
      { statement: statementAddress(on.chain, other) },
      { record: recordAddress(on.chain, statementIdOf(keyId, [5n]), alice.address) },
      { record: statementAddress(on.chain, statementIdOf(keyId, [5n])) },
    ]) {
      const call = rawRecord(mallory.address, keyId, words(honest, [5n]), [5n], { accounts });
      await refused(on.sendRaw(mallory, call), "transaction_failed", /ConstraintSeeds/);
    }
    const misplaced = rawRegister(mallory.address, encodeKey(trapdoorKey(1).points), {
      accounts: { storedKey: keyAddress(on.chain, other) },
    });
    await refused(on.sendRaw(mallory, misplaced), "transaction_failed", /ConstraintSeeds/);
    const misnamed = rawSetName(mallory.address, "one", keyId, { entry: nameAddress(on.chain, "two") });
    await refused(on.sendRaw(mallory, misnamed), "transaction_failed", /ConstraintSeeds/);
  });

  it("refuses to act for a recorder or a name's owner who has not signed", async () => {
    const name = `n${crypto.randomUUID().slice(0, 8)}`;
    await on.client.send(alice, "verifier/set-name", { name, keyId });
    const transfer = instruction(
      "transferName",
      { owner: alice.address, entry: nameAddress(on.chain, name) },
      { name, newOwner: mallory.address },
    );
    for (const call of [
      rawRecord(mallory.address, keyId, words(honest, [5n]), [5n], { accounts: { recorder: alice.address } }),
      rawSetName(mallory.address, name, keyId, { owner: alice.address }),
      { solana: () => [transfer] },
    ]) {
      await refused(send(mallory, unsigned(call, alice.address)), "transaction_failed", /AccountNotSigner/);
    }
  });

  it("makes its accounts even where someone has funded their addresses first", async () => {
    const [circuit, name] = [trapdoorKey(1), `n${crypto.randomUUID().slice(0, 8)}`];
    const id = keyIdOf(circuit.points);
    const statementId = statementIdOf(id, circuit.inputs);
    const addresses = [
      keyAddress(on.chain, id),
      statementAddress(on.chain, statementId),
      recordAddress(on.chain, statementId, alice.address),
      nameAddress(on.chain, name),
    ];
    const fromPubkey = new PublicKey(mallory.address);
    await send(
      mallory,
      addresses.map((address) =>
        SystemProgram.transfer({ fromPubkey, toPubkey: new PublicKey(address), lamports: 1e6 }),
      ),
    );
    await refused(on.client.read("verifier/key", { keyId: id }), "unknown_key");

    await on.client.send(alice, "verifier/register", { key: circuit.key });
    await on.client.send(alice, "verifier/record", { keyId: id, proof: circuit.prove(), publicInputs: circuit.inputs });
    await on.client.send(alice, "verifier/set-name", { name, keyId: id });
    expect(await on.client.read("verifier/record", { statementId })).to.include({ recorder: alice.address });
  });

  it("lets no one write, use or close another's buffer", async () => {
    const bytes = encodeKey(trapdoorKey(1).points);
    const id = keccak(bytes);
    const buffer = bufferAddress(on.chain, alice.address, id);
    await write(alice, id, bytes.length, 0, bytes);
    await refused(
      write(mallory, id, bytes.length, 0, Uint8Array.of(1), buffer),
      "transaction_failed",
      /ConstraintSeeds/,
    );
    await refused(
      on.sendRaw(mallory, rawRegister(mallory.address, new Uint8Array(), { keyId: id, accounts: { buffer } })),
      "invalid_buffer",
    );
    await refused(
      on.sendRaw(mallory, rawRecord(mallory.address, keyId, words(honest, []), [], { accounts: { buffer } })),
      "invalid_buffer",
    );
    await refused(send(mallory, instruction("closeBuffer", { owner: mallory.address, buffer })), "invalid_buffer");
  });

  it("refuses a buffer that is too large, written out of bounds, resized, or not whole inputs", async () => {
    await refused(write(alice, ZERO_HASH, 8193, 0, Uint8Array.of(1)), "invalid_buffer");
    await refused(write(alice, ZERO_HASH, 4, 4, Uint8Array.of(1)), "invalid_buffer");
    await write(alice, ZERO_HASH, 4, 3, Uint8Array.of(1));
    await refused(write(alice, ZERO_HASH, 8, 0, Uint8Array.of(1)), "invalid_buffer");
    const accounts = { buffer: bufferAddress(on.chain, alice.address, ZERO_HASH) };
    await refused(
      on.sendRaw(alice, rawRecord(alice.address, keyId, words(honest, [8n]), [8n], { accounts })),
      "invalid_buffer",
    );
  });

  it("finishes an upload that was cut short, and leaves no buffer behind", async () => {
    const [wallet, { key }] = [await on.actor(), trapdoorKey(40)];
    const { transactions } = await on.client.prepare("verifier/register", { from: wallet.address, key });
    await sendAll(on.client, wallet, transactions.slice(0, 2));
    await refused(sendAll(on.client, wallet, transactions.slice(-1)), "id_mismatch");
    const { keyId } = await on.client.send(wallet, "verifier/register", { key });
    expect((await on.client.read("verifier/key", { keyId })).key).to.deep.equal(key);
    expect((await on.client.prepare("verifier/discard-uploads", { from: wallet.address })).transactions).to.deep.equal(
      [],
    );
  });

  it("returns all the rent of an upload that is given up", async () => {
    const wallet = await on.actor();
    const before = await on.chain.balance(wallet.address);
    const { transactions } = await on.client.prepare("verifier/register", {
      from: wallet.address,
      key: trapdoorKey(40).key,
    });
    await sendAll(on.client, wallet, transactions.slice(0, 1));
    await on.client.send(wallet, "verifier/discard-uploads", {});
    expect(await on.chain.balance(wallet.address)).to.equal(before - 2n * 5000n);
  });

  it("refuses to begin an upload whose last step the sender could not afford", async () => {
    const poor = on.stranger();
    await send(
      alice,
      SystemProgram.transfer({
        fromPubkey: new PublicKey(alice.address),
        toPubkey: new PublicKey(poor.address),
        lamports: 4e7,
      }),
    );
    await refused(
      on.client.prepare("verifier/register", { from: poor.address, key: trapdoorKey(64).key }),
      "insufficient_funds",
    );
  });

  it("works with the stock Anchor client and the committed IDL", async () => {
    const provider = new AnchorProvider(
      new Connection(on.rpcUrl, "confirmed"),
      new Wallet(solanaKeypair(alice.secret)),
      { commitment: "confirmed" },
    );
    const program = new Program(idl, provider);
    const bytes = Buffer.from(encodeKey(trapdoorKey(1).points));
    const id = keccak(bytes);
    await program.methods
      .register([...fromHex(id)], bytes)
      .accounts({ buffer: null })
      .rpc();
    expect(toHex((await program.account.verificationKey.fetch(keyAddress(on.chain, id))).bytes)).to.equal(toHex(bytes));

    const error = await program.methods
      .register([...fromHex(ZERO_HASH)], bytes)
      .accounts({ buffer: null })
      .rpc()
      .catch((thrown) => thrown);
    expect(error.error.errorCode.code).to.equal("IdMismatch");
  });
});
