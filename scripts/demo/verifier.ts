import { keccak } from "../../sdk/crypto/bytes.ts";
import { randomSalt } from "../../sdk/crypto/field.ts";
import { accountBinding } from "../../sdk/deployment/binding.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { writeKey } from "../../sdk/groth16/key.ts";
import { prove } from "../../sdk/proving/prove.ts";
import type { Story } from "./story.ts";

export const verifierStory: Story = async (stage, circuit) => {
  const { client, info } = stage;
  const threshold = await circuit("threshold");
  const alice = await stage.actor("Alice");

  const account = accountBinding(info, info.contracts.verifier as string, alice.address);
  const { proof, publicInputs } = await prove(threshold, {
    value: 72_500,
    salt: randomSalt(),
    threshold: 50_000,
    account,
  });
  stage.say("She proves, on her own machine, that the value in her commitment is at least 50,000");

  const key = writeKey(keyInZkey(threshold.zkey));
  const { keyId, transactions } = await stage.show(client.send(alice, "verifier/register", { key }));
  if (transactions.length === 0) stage.say("The circuit's key is registered already");
  const name = `alice-${crypto.randomUUID().slice(0, 8)}`;
  await stage.show(client.send(alice, "verifier/set-name", { name, keyId }));

  const boast = { from: alice.address, keyId, proof, publicInputs: publicInputs.with(1, "100000") };
  await stage.refused("The same proof, claiming 100,000", "invalid_proof", client.prepare("verifier/record", boast));

  const documentHash = keccak(new TextEncoder().encode("Alice's loan application"));
  const { statementId } = await stage.show(
    client.send(alice, "verifier/record", { keyId, proof, publicInputs, documentHash }),
  );
  const { recorder, recordedAt } = await client.read("verifier/record", { statementId });
  stage.say(`The chain says: proved by ${recorder} at ${new Date(recordedAt * 1000).toISOString()}`);

  const again = { from: alice.address, keyId, proof, publicInputs };
  await stage.refused("Recording it twice", "already_recorded", client.prepare("verifier/record", again));
};
