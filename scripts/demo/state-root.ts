import { secretKey } from "../../sdk/chains/connect.ts";
import { randomSalt } from "../../sdk/crypto/field.ts";
import { failure } from "../../sdk/errors.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { writeKey } from "../../sdk/groth16/key.ts";
import { prove } from "../../sdk/proving/prove.ts";
import { journalRoot, journalStep } from "../../sdk/state-root/journal.ts";
import {
  commitMessage,
  rotationMessage,
  signAsValidator,
  validatorAddress,
  voteDeadline,
} from "../../sdk/state-root/messages.ts";
import type { Story } from "./story.ts";

export const stateRootStory: Story = async (stage, circuitNamed) => {
  const { client, relayer, info } = stage;
  const { address: relayers } = await relayer.request<{ address: string | null }>("/v1/validator");
  if (!relayers) throw failure("invalid_config", `${relayer.url} has no validator key, as proofrail dev has`);
  const [circuit, alice] = [await circuitNamed("journal"), await stage.actor("Alice")];
  const { keyId } = await stage.show(
    client.send(alice, "verifier/register", { key: writeKey(keyInZkey(circuit.zkey)) }),
  );
  const journal = { secret: randomSalt(), previousRoot: 0n, previousData: 0n };
  const root = journalRoot(journal);
  async function firstStep(
    trackId: string,
  ): Promise<{ sequence: number; newRoot: bigint; data: bigint; proof: object }> {
    const { input } = journalStep(journal, trackId, 1, 42n);
    return { sequence: 1, newRoot: input.newRoot, data: input.data, proof: (await prove(circuit, input)).proof };
  }

  const { trackId: byProof } = await stage.show(client.send(alice, "state-root/open", { root, keyId }));
  const proved = await firstStep(byProof);
  await stage.refused(
    "Her proof, with other data",
    "invalid_proof",
    client.commitRoot(byProof, { ...proved, data: 43 }),
  );
  await stage.showJob(
    "The relayer submits her proof of a new entry in her journal",
    await client.commitRoot(byProof, proved),
  );
  await stage.refused(
    "The same step again",
    "out_of_order",
    client.send(alice, "state-root/commit", { trackId: byProof, ...proved }),
  );
  stage.say(
    `Root number 0 is still there to read: ${(await client.read("state-root/root", { trackId: byProof, sequence: 0 })).root}`,
  );

  const [bob, carol] = [secretKey("evm"), secretKey("evm")];
  const validators = [relayers, validatorAddress(bob), validatorAddress(carol)];
  stage.say("She anchors the same journal again, with the relayer, Bob and Carol as its validators");
  const { trackId } = await stage.show(
    client.send(alice, "state-root/open", { root, keyId, validators, threshold: 2 }),
  );
  const { proof, ...step } = await firstStep(trackId);
  const deadline = voteDeadline(await (await client.chain()).now());
  const bobs = signAsValidator(bob, commitMessage(info, { ...step, trackId, oldRoot: root, epoch: 0, deadline }));
  const twice = client.send(alice, "state-root/commit-signed", {
    ...step,
    trackId,
    deadline,
    signatures: [bobs, bobs],
  });
  await stage.refused("Bob's signature, twice", "duplicate_signer", twice);
  const job = await client.commitRoot(trackId, { ...step, proof, deadline, signatures: [bobs] });
  await stage.showJob("The relayer checks the proof off chain, adds its signature to Bob's, and submits both", job);

  const next = { trackId, validators: validators.slice(1), threshold: 2, deadline };
  const signatures = [bob, carol].map((key) => signAsValidator(key, rotationMessage(info, { ...next, epoch: 1 })));
  stage.say("Bob and Carol vote the relayer out");
  await stage.show(client.send(alice, "state-root/rotate", { ...next, signatures }));
};
