import anchor from "@coral-xyz/anchor";
import * as token from "@solana/spl-token";
import { Connection, sendAndConfirmTransaction, Transaction } from "@solana/web3.js";
import { expect } from "chai";
import { rejection, scratchChains } from "./running-chains.ts";
import { CONFIRMED, memo, newAddress, SOL, type SolanaUser, solanaUser } from "./solana-user.ts";

describe("local Solana: stock clients", () => {
  const scratch = scratchChains();
  let user: SolanaUser;
  before(async () => {
    user = await solanaUser((await scratch.start()).solanaUrl);
  });
  after(() => scratch.remove());

  const connections = [];
  // A Connection keeps a blockhash for 30 seconds, which outlasts it at this slot time: each use gets a new one.
  function connect() {
    connections.push(new Connection(user.url, "confirmed"));
    return connections.at(-1);
  }
  // web3.js has no public way to close a Connection, and one that loses its server tries again for ever.
  afterEach(() => {
    for (const { _rpcWebSocket: socket } of connections) socket.setAutoReconnect(false);
  });

  it("confirms an airdrop and a transfer with web3.js, up to finalized", async () => {
    const [connection, to] = [connect(), newAddress()];
    const lifetime = await connection.getLatestBlockhash();
    await connection.confirmTransaction({ signature: await connection.requestAirdrop(to, SOL), ...lifetime });
    const transfer = new Transaction().add(user.pay(to, SOL));
    const signature = await sendAndConfirmTransaction(connect(), transfer, [user.key]);
    await connection.confirmTransaction(signature, "finalized");
    expect(await connection.getBalance(to, "finalized")).to.equal(2 * SOL);
    expect((await connection.getTransaction(signature)).meta.fee).to.equal(5000);
    expect((await connection.getEpochInfo()).slotsInEpoch).to.equal(432_000);
  });

  for (const program of [token.TOKEN_PROGRAM_ID, token.TOKEN_2022_PROGRAM_ID]) {
    it(`mints and finds tokens with spl-token, under ${program}`, async () => {
      const { key, address } = user;
      const mint = await token.createMint(connect(), key, address, null, 6, undefined, undefined, program);
      const account = await token.createAssociatedTokenAccount(connect(), key, mint, address, undefined, program);
      await token.mintTo(connect(), key, mint, account, key, 1_500_000, [], undefined, program);

      const connection = connect();
      expect((await token.getAccount(connection, account, undefined, program)).amount).to.equal(1_500_000n);
      expect((await connection.getTokenAccountBalance(account)).value.uiAmountString).to.equal("1.5");
      expect((await connection.getTokenSupply(mint)).value.amount).to.equal("1500000");
      expect((await connection.getTokenAccountsByOwner(address, { mint })).value[0].pubkey).to.deep.equal(account);
      const filters = [{ memcmp: { offset: 0, bytes: `${mint}` } }];
      const found = await connection.getProgramAccounts(program, { filters, dataSlice: { offset: 32, length: 32 } });
      expect(found.map(({ account }) => account.data)).to.deep.equal([address.toBuffer()]);
      expect(await connection.getProgramAccounts(program, { filters: [...filters, { dataSize: 1 }] })).to.deep.equal(
        [],
      );
    });
  }

  it("wraps SOL", async () => {
    const account = await token.createWrappedNativeAccount(connect(), user.key, user.address, SOL);
    const { value } = await connect().getParsedAccountInfo(account);
    expect(value.data.parsed.info).to.deep.nested.include({ isNative: true, "tokenAmount.uiAmount": 1 });
  });

  it("sends, simulates and reports logs through Anchor", async () => {
    const provider = new anchor.AnchorProvider(connect(), new anchor.Wallet(user.key), {
      ...CONFIRMED,
      preflightCommitment: "confirmed",
    });
    const to = newAddress();
    const transfer = (lamports) =>
      anchor.Native.system(provider).methods.transfer(new anchor.BN(lamports)).accounts({ from: user.address, to });
    await transfer(SOL).rpc();
    expect(await user.balance(to)).to.equal(SOL);
    expect((await provider.simulate(new Transaction().add(memo("hello")))).logs.join()).to.include("hello");
    expect((await rejection(transfer(1000 * SOL).rpc())).logs.join()).to.include("insufficient lamports");
  });
});
