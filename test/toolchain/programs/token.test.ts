import { readFileSync } from "node:fs";
import * as spl from "@solana/spl-token";
import { PublicKey } from "@solana/web3.js";
import { expect } from "chai";
import { packagePath } from "../../../host/paths.ts";
import { execute, seededRandom, startMachine } from "./machine.ts";

const TOKEN = spl.TOKEN_PROGRAM_ID;
const addresses = (tag, count) => Array.from({ length: count }, (_, n) => new PublicKey(Buffer.alloc(32, tag + n)));
const [OWNERS, MINTS, ACCOUNTS] = [addresses(10, 2), addresses(20, 2), addresses(30, 5)];
const [DELEGATE] = addresses(40, 1);
const DECIMALS = 6;

/** Each round starts with these, so that later calls find accounts with something in them. */
const OPENING = Object.entries({ initializeMint: 3, initializeAccount: 7, mintTo: 5, approve: 5 }).flatMap(
  ([name, count]) => Array(count).fill(name),
);

/** Empty accounts for the token program. The last is one lamport short of its rent. */
function prepare(svm) {
  for (const key of [...MINTS, ...ACCOUNTS]) {
    const space = BigInt(MINTS.includes(key) ? spl.MINT_SIZE : spl.ACCOUNT_SIZE);
    const lamports = svm.minimumBalanceForRentExemption(space) - BigInt(key === ACCOUNTS.at(-1));
    const data = new Uint8Array(Number(space));
    svm.setAccount({
      address: key.toBase58(),
      programAddress: TOKEN.toBase58(),
      executable: false,
      lamports,
      space,
      data,
    });
  }
  return svm;
}

function state(svm) {
  return [...OWNERS, ...MINTS, ...ACCOUNTS].map((key) => {
    const { exists, lamports, programAddress, data } = svm.getAccount(key.toBase58());
    return exists ? `${lamports} ${programAddress} ${Buffer.from(data).toString("hex")}` : "none";
  });
}

/** Makers of instructions that are mostly valid: most name the first owner and the first mint. */
function instructionMakers({ pick, below, bits }) {
  const mostlyFirst = (list) => () => (below(6) === 0 ? list[1] : list[0]);
  const [owner, mint, decimals] = [OWNERS, MINTS, [DECIMALS, 9]].map(mostlyFirst);
  const account = () => pick(ACCOUNTS);
  const amount = () => pick([0n, bits(8), bits(8), bits(20), bits(63), 2n ** 64n - 1n]);
  const { AccountOwner, CloseAccount } = spl.AuthorityType;
  return {
    initializeMint: () => spl.createInitializeMint2Instruction(pick(MINTS), DECIMALS, OWNERS[0], OWNERS[0]),
    initializeAccount: () => spl.createInitializeAccount3Instruction(account(), mint(), owner()),
    mintTo: () => spl.createMintToInstruction(mint(), account(), owner(), amount()),
    mintToChecked: () => spl.createMintToCheckedInstruction(mint(), account(), owner(), amount(), decimals()),
    transfer: () => spl.createTransferInstruction(account(), account(), owner(), amount()),
    transferChecked: () =>
      spl.createTransferCheckedInstruction(account(), mint(), account(), owner(), amount(), decimals()),
    approve: () => spl.createApproveInstruction(account(), DELEGATE, owner(), amount()),
    transferAsDelegate: () => spl.createTransferInstruction(account(), account(), DELEGATE, amount()),
    // Never by the delegate: the runtime's program allows that, and this version of the crate does not.
    revoke: () => spl.createRevokeInstruction(account(), owner()),
    burn: () => spl.createBurnInstruction(account(), mint(), owner(), amount()),
    freeze: () => spl.createFreezeAccountInstruction(account(), mint(), pick(OWNERS)),
    thaw: () => spl.createThawAccountInstruction(account(), mint(), owner()),
    setAuthority: () =>
      spl.createSetAuthorityInstruction(account(), owner(), pick([AccountOwner, CloseAccount]), owner()),
    close: () => spl.createCloseAccountInstruction(account(), pick(OWNERS), pick(OWNERS)),
    toText: () => spl.createAmountToUiAmountInstruction(mint(), amount()),
    fromText: () => spl.createUiAmountToAmountInstruction(mint(), `${amount()}.${bits(below(24))}`),
  };
}

describe("the spl-token crate, compiled here", () => {
  it("agrees with the runtime's own token program on 2,000 random calls, in result, error and state", () => {
    const binary = readFileSync(packagePath("test/programs/bin/token.so"));
    const random = seededRandom("token");
    const makers = instructionMakers(random);
    const outcomes = { succeeded: new Set(), errors: new Set() };

    for (let round = 0; round < 20; round++) {
      const [ours, theirs] = [startMachine(binary, TOKEN), startMachine()].map(prepare);
      for (let step = 0; step < 100; step++) {
        const name = OPENING[step] ?? random.pick(Object.keys(makers));
        const instruction = makers[name]();
        const [actual, expected] = [ours, theirs].map((svm) => execute(svm, instruction));
        const context = `${name}, step ${step} of round ${round}\n${actual.logs}\n${expected.logs}`;
        expect([actual.error, actual.data], context).to.deep.equal([expected.error, expected.data]);
        expect(state(ours), context).to.deep.equal(state(theirs));
        // The logs carry the compute units, so equal logs would mean that one program had run twice.
        expect(actual.logs).to.not.equal(expected.logs);
        if (actual.error) outcomes.errors.add(actual.error);
        else outcomes.succeeded.add(name);
      }
    }
    expect([...outcomes.succeeded]).to.have.members(Object.keys(makers));
    expect(outcomes.errors.size).to.be.at.least(10);
  });
});
