import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ASSOCIATED_TOKEN_PROGRAM_ID, TOKEN_PROGRAM_ID } from "@solana/spl-token";
import { Keypair, PublicKey, SYSVAR_CLOCK_PUBKEY, SYSVAR_RENT_PUBKEY, SystemProgram } from "@solana/web3.js";
import { expect } from "chai";
import { atOnce, rejection, scratchChains } from "./running-chains.ts";
import { base64, CONFIRMED, MEMO, memo, newAddress, SOL, type SolanaUser, solanaUser } from "./solana-user.ts";

const LOADER = new PublicKey("BPFLoaderUpgradeab1e11111111111111111111111");

describe("local Solana: installed programs", () => {
  const scratch = scratchChains();
  const [id, authority, owned] = [newAddress(), newAddress(), Keypair.generate()];
  const path = join(scratch.dataDir, "program.so");
  const programs = [{ id: `${id}`, path, upgradeAuthority: `${authority}` }];
  let user: SolanaUser;
  before(async () => {
    user = await solanaUser((await scratch.start()).solanaUrl);
  });
  after(() => scratch.remove());

  const account = async (address) => (await user.call("getAccountInfo", address, { encoding: "base64" })).value;
  async function install(builtIn) {
    const binary = Buffer.from((await account(builtIn)).data[0], "base64");
    writeFileSync(path, binary);
    user.url = (await scratch.start({ programs })).solanaUrl;
    return binary;
  }

  it("installs a binary under the upgradeable loader, usable at every commitment", async () => {
    const binary = await install(MEMO);
    expect(await account(id)).to.include({ executable: true, owner: `${LOADER}` });
    const [programData] = PublicKey.findProgramAddressSync([id.toBytes()], LOADER);
    const stored = Buffer.from((await account(programData)).data[0], "base64");
    expect(stored.subarray(12)).to.deep.equal(Buffer.concat([Buffer.of(1), authority.toBuffer(), binary]));

    const early = await user.sign([memo("hi", id)]);
    const simulation = await user.simulate(early, { commitment: "finalized", replaceRecentBlockhash: true });
    expect(simulation.result.value.err).to.equal(null);
    expect((await user.land([memo("hi", id)])).meta.logMessages).to.include(`Program ${id} success`);
  });

  it("replaces the binary at the next start, and keeps the program's accounts", async () => {
    const fields = { newAccountPubkey: owned.publicKey, lamports: SOL, space: 8, programId: id };
    await user.land([SystemProgram.createAccount({ fromPubkey: user.address, ...fields })], { signers: [owned] });
    await install(ASSOCIATED_TOKEN_PROGRAM_ID);
    const { value } = (await user.simulate(await user.sign([memo("hi", id)]))).result;
    expect(value.err).to.deep.equal({ InstructionError: [0, "InvalidInstructionData"] });
    const found = await user.call("getProgramAccounts", id, CONFIRMED);
    expect(found.map(({ pubkey }) => pubkey)).to.deep.equal([`${owned.publicKey}`]);
  });

  it("deploys through the loader, and runs the new program only from the next slot", async () => {
    const binary = Buffer.from((await account(MEMO)).data[0], "base64");
    const [buffer, program] = [Keypair.generate(), Keypair.generate()];
    const [programData] = PublicKey.findProgramAddressSync([program.publicKey.toBytes()], LOADER);
    const create = ({ publicKey: newAccountPubkey }, space) =>
      SystemProgram.createAccount({
        fromPubkey: user.address,
        newAccountPubkey,
        lamports: SOL,
        space,
        programId: LOADER,
      });
    const loader = (words, accounts, bytes = Buffer.alloc(0)) => ({
      programId: LOADER,
      keys: accounts.map((pubkey) => ({ pubkey, isWritable: true, isSigner: pubkey === user.address })),
      data: Buffer.concat([Buffer.from(Uint32Array.from(words).buffer), bytes]),
    });
    const writing = [buffer.publicKey, user.address];
    await user.land([create(buffer, 37 + binary.length), create(program, 36), loader([0], writing)], {
      signers: [buffer, program],
    });
    for (let at = 0; at < binary.length; at += 900) {
      const part = binary.subarray(at, at + 900);
      await user.land([loader([1, at, part.length, 0], writing, part)]);
    }

    const fixed = [SYSVAR_RENT_PUBKEY, SYSVAR_CLOCK_PUBKEY, SystemProgram.programId];
    const deploy = loader(
      [2, binary.length, 0],
      [user.address, programData, program.publicKey, buffer.publicKey, ...fixed, user.address],
    );
    const signed = [await user.sign([deploy]), await user.sign([memo("at once", program.publicKey)])];
    const sends = signed.map((each) => ["sendTransaction", base64(each), { encoding: "base64", skipPreflight: true }]);
    const landed = await Promise.all((await atOnce(user.url, ...sends)).map(user.landed));
    expect(landed.map(({ meta }) => meta.err)).to.deep.equal([null, { InstructionError: [0, "UnsupportedProgramId"] }]);
    await user.reach(landed[0].slot + 1);
    expect((await user.land([memo("later", program.publicKey)])).meta.err).to.equal(null);
  });

  it("erases for good a program's accounts and what its set-up made, and no other program's", async () => {
    await install(MEMO);
    const other = { ...programs[0], id: `${newAddress()}` };
    async function make(...owners) {
      const signers = owners.map(() => Keypair.generate());
      const create = ({ publicKey: newAccountPubkey }, i) =>
        SystemProgram.createAccount({
          fromPubkey: user.address,
          newAccountPubkey,
          lamports: SOL,
          space: 8,
          programId: new PublicKey(owners[i]),
        });
      const { signature } = await user.land(signers.map(create), { signers });
      return { signature, made: signers.map(({ publicKey }) => publicKey) };
    }
    const [setUp, later] = [await make(TOKEN_PROGRAM_ID, other.id), await make(id, TOKEN_PROGRAM_ID)];
    for (const emptyOf of [[setUp.signature], undefined]) {
      user.url = (await scratch.start({ programs: [{ ...programs[0], emptyOf }, other] })).solanaUrl;
      const left = await Promise.all([...setUp.made, ...later.made, user.address].map(account));
      expect(left.map(Boolean)).to.deep.equal([false, true, false, true, true]);
    }
  });

  it("refuses a file that is no program", async () => {
    writeFileSync(path, "not an ELF file");
    const error = await rejection(scratch.start({ programs }));
    expect(error).to.include({
      code: "unreadable_file",
      message: `${path}: not a program that the Solana runtime can load`,
    });
  });
});
