// The ballot's own rules, sent straight to each chain. test/package/app.package.ts has the relayer and the page.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { PublicKey, SystemProgram } from "@solana/web3.js";
import { expect } from "chai";
import { toBeHex } from "ethers";
import { commitmentOf, isAlone, proveVote, readTally } from "../../examples/ballot/web/ballot.mjs";
import { localOrganiser } from "../../examples/ballot/web/organiser.mjs";
import { writeJsonFile } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { connect, keyWallet } from "../../sdk/chains/connect.ts";
import { sendAll } from "../../sdk/chains/send.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { toHex } from "../../sdk/crypto/bytes.ts";
import { FIELD_ORDER, randomSalt } from "../../sdk/crypto/field.ts";
import { findAction } from "../../sdk/modules/find.ts";
import { actionSchema } from "../../sdk/modules/module.ts";
import { prepareAction, runRead } from "../../sdk/modules/perform.ts";
import { keyAddress } from "../../sdk/verifier/addresses.ts";
import { scratchDir } from "../support/cli.ts";
import { refused } from "../support/refusal.ts";
import { testStack } from "../support/stack.ts";
import { story } from "../support/story.ts";

const BALLOT = packagePath("examples/ballot");
/** The first voter of both ballots on both chains, so that all four have had one root. */
const FIRST = 1234n;

/** A second ballot, which on Solana is left for the tests to initialise. */
function otherBallot() {
  const dir = scratchDir();
  cpSync(BALLOT, dir, { recursive: true });
  const { solana, ...file } = JSON.parse(readFileSync(join(dir, "proofrail.app.json"), "utf8"));
  writeJsonFile(join(dir, "proofrail.app.json"), { ...file, name: "other", solana: { ...solana, initialize: [] } });
  return dir;
}

describe("the ballot", () => {
  const sides = {};
  let stack;
  before(async () => {
    stack = await testStack({ apps: [BALLOT, otherBallot()], slotMs: 40 });
    for (const { name, family, manifest, rpcUrl, accounts } of stack.networks) {
      const [client, chain] = [new RelayerClient(stack.url).network(name), connect(manifest, rpcUrl)];
      const organiser = localOrganiser(await client.info());
      const stranger = keyWallet(manifest, rpcUrl, accounts.users[0].secretKey);
      async function send(wallet, action, fields) {
        const { transactions } = await prepareAction(chain, action, { ...fields, from: wallet.address });
        return (await sendAll(chain, wallet, transactions)).at(-1);
      }
      const add = (secret) => client.send(organiser, "ballot/add-voter", { commitment: commitmentOf(secret) });
      await add(FIRST);
      const first = await proveVote(client, FIRST, 2);
      sides[family] = { client, chain, manifest, organiser, stranger, send, add, first };
    }
  });
  after(() => stack?.stop());

  for (const family of ["evm", "solana"]) {
    describe(family, () => {
      const step = story();
      let on;
      before(() => {
        on = sides[family];
      });
      const vote = (fields, app = "ballot") => on.send(on.stranger, `${app}/vote`, fields);
      const addTo = (app, commitment, wallet = on.organiser) => on.send(wallet, `${app}/add-voter`, { commitment });

      step("starts with no vote for any choice, and the deployer as its organiser", async () => {
        for (const choice of [0, 1, 2]) {
          const { votes } = await on.client.request(`ballot/tally?choice=${choice}`);
          expect(`${votes}`).to.equal("0");
        }
        const { organiser, keyId, root } = await runRead(on.chain, "ballot/ballot", {});
        expect([organiser, keyId]).to.deep.equal([on.organiser.address, on.manifest.circuits["ballot/vote"].keyId]);
        expect(`${root}`).to.equal(`${on.first.root}`);
      });

      step("takes voters only from the organiser, and only commitments that a secret can open", async () => {
        await refused(addTo("ballot", 1n, on.stranger), "not_organiser");
        for (const commitment of [0n, FIELD_ORDER]) await refused(addTo("ballot", commitment), "invalid_commitment");
      });

      step("refuses a vote of which any part was changed, and one that was proved for the other chain", async () => {
        const { first } = on;
        const { transactions } = await on.add(randomSalt());
        await refused(vote({ ...first, choice: 1 }), "invalid_proof");
        await refused(vote({ ...first, nullifier: first.nullifier + 1n }), "invalid_proof");
        await refused(vote({ ...first, root: transactions[0].events[0].fields.root }), "invalid_proof");
        await refused(vote(sides[family === "evm" ? "solana" : "evm"].first), "invalid_proof");
        await refused(vote({ ...first, choice: 3 }), "invalid_choice");
        for (const root of [0n, first.root + FIELD_ORDER]) await refused(vote({ ...first, root }), "unknown_root");
      });

      if (family === "solana") {
        step("takes its key from no account that holds another, and is initialised only by its authority", async () => {
          const { circuits, chainId } = on.manifest;
          const addressOf = (circuit) => new PublicKey(keyAddress(on.chain, circuits[circuit].keyId));
          async function withAnotherKey(wallet, action, fields) {
            const instructions = await instructionsOf(on, wallet, action, fields);
            instructions[0].keys.find(({ pubkey }) => pubkey.equals(addressOf("ballot/vote"))).pubkey =
              addressOf("threshold");
            return sendInstructions(on, wallet, instructions);
          }
          await refused(withAnotherKey(on.stranger, "ballot/vote", on.first), "unknown_key");

          const clusterTag = toHex(new PublicKey(chainId).toBytes());
          const fields = { keyId: circuits["other/vote"].keyId, clusterTag, choices: 3 };
          await refused(on.send(on.stranger, "other/initialize", fields), "not_upgrade_authority");
          await refused(withAnotherKey(on.organiser, "other/initialize", fields), "unknown_key");
          await on.send(on.organiser, "other/initialize", fields);
          await refused(on.send(on.stranger, "other/initialize-tally", { choice: 0 }), "not_organiser");
          await refused(on.send(on.organiser, "other/initialize-tally", { choice: 3 }), "invalid_choice");
        });

        step("lets anyone fund the address of a nullifier before its vote", async () => {
          const seeds = [Buffer.from("receipt"), Buffer.from(toBeHex(on.first.nullifier, 32).slice(2), "hex")];
          const [toPubkey] = PublicKey.findProgramAddressSync(seeds, new PublicKey(on.manifest.contracts.ballot));
          const fromPubkey = new PublicKey(on.stranger.address);
          await sendInstructions(on, on.stranger, [
            SystemProgram.transfer({ fromPubkey, toPubkey, lamports: 900_000 }),
          ]);
          expect(await on.chain.balance(`${toPubkey}`)).to.equal(900_000n);
        });
      }

      step("counts a vote from any sender, against a root from before other voters were added", async () => {
        const { events } = await vote(on.first);
        expect(events.map(({ name, fields }) => [name, `${fields.nullifier}`, `${fields.choice}`])).to.deep.equal([
          ["Voted", `${on.first.nullifier}`, "2"],
        ]);
        expect(await readTally(on.client)).to.deep.equal([0, 0, 1]);
        expect(await runRead(on.chain, "ballot/receipt", { nullifier: on.first.nullifier })).to.include({
          counted: true,
        });
      });

      step(
        "refuses a second vote: by a new proof from a second leaf, or by a nullifier outside the field",
        async () => {
          await on.add(FIRST);
          await refused(vote(await proveVote(on.client, FIRST, 0)), "already_voted");
          await refused(vote({ ...on.first, nullifier: on.first.nullifier + FIELD_ORDER }), "invalid_nullifier");
          expect(await readTally(on.client)).to.deep.equal([0, 0, 1]);
        },
      );

      step("refuses a vote that was proved for another ballot with the same voters and key", async () => {
        await addTo("other", commitmentOf(FIRST));
        await refused(vote(on.first, "other"), "invalid_proof");
      });

      step("takes 1,024 voters and no more, and still knows its first and last roots", async () => {
        await fill(on, "other", 1023);
        const { events } = await addTo("other", 1n);
        expect(`${events[0].fields.index}`).to.equal("1023");
        await refused(addTo("other", 2n), "ballot_full");
        // The root is checked before the proof.
        for (const root of [on.first.root, events[0].fields.root])
          await refused(vote({ ...on.first, root }, "other"), "invalid_proof");
      });
    });
  }
});

describe("the ballot's page", () => {
  it("knows when the order of events would show whose the next vote is", () => {
    // A digit adds that voter, and v is a vote.
    const eventOf = (commitment) =>
      commitment === "v" ? { name: "Voted" } : { name: "VoterAdded", fields: { commitment } };
    const isSevenAlone = (history) => isAlone([...history].map(eventOf), 7n);
    expect(["7", "77", "1v7", "12vv7", "11v7"].filter((it) => !isSevenAlone(it))).to.deep.equal([]);
    expect(["", "1", "17", "71", "17v", "12v7", "1v78", "7v", "7v1"].filter(isSevenAlone)).to.deep.equal([]);
  });
});

async function instructionsOf({ chain }, wallet, name, fields) {
  const action = findAction(chain, name);
  const request = actionSchema(action, chain.address).parse({ ...fields, from: wallet.address });
  return (await chain.match({ solana: (solana) => action.solana(solana, request) }))[0].instructions;
}

async function sendInstructions({ chain }, wallet, instructions) {
  const solana = async () => [{ instructions, summary: "" }];
  return sendAll(chain, wallet, await chain.prepare(wallet.address, { solana }));
}

/** From one voter to `size`. On EVM only the count is set, since a thousand calls would take a minute. */
function fill(on, app, size) {
  return on.chain.match({
    evm: ({ rpc }) => rpc("anvil_setStorageAt", on.manifest.contracts[app], "0x0", toBeHex(size, 32)),
    async solana() {
      const instructions = await instructionsOf(on, on.organiser, `${app}/add-voter`, { commitment: 1n });
      for (let left = size - 1; left > 0; left -= 18)
        await sendInstructions(on, on.organiser, Array(Math.min(left, 18)).fill(instructions).flat());
    },
  });
}
