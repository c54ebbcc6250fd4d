import { readJsonFile } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { answerPolicyRequest } from "../../sdk/policy/answer.ts";
import { PolicyClient } from "../../sdk/policy/client.ts";
import { provePolicy } from "../../sdk/policy/prove.ts";
import type { Story } from "./story.ts";

const read = (name: string): object => readJsonFile(packagePath("examples/policy", name), (json) => json as object);

export const policyStory: Story = async (stage) => {
  const [{ client }, policies, inputs] = [stage, new PolicyClient(stage.relayer), read("inputs.json")];
  stage.say("A bank has written its rule for small loans in examples/policy/loan.json");
  const { json, policy, circuit, key } = await stage.compile(read("loan.json"));
  const [bank, alice] = [await stage.actor("The bank"), await stage.actor("Alice")];
  const { keyId } = await stage.show(client.send(bank, "verifier/register", { key }));
  const { requestId } = await stage.show(client.send(bank, "policy/set-request", { policy: json, keyId }));

  const bound = { requestId, account: alice.address };
  const { fields } = await answerPolicyRequest(await client.chain(), policy, circuit, { ...bound, inputs });
  stage.say("Alice proves on her own machine");
  const copied = client.prepare("credential/submit", { ...fields, from: bank.address });
  await stage.refused("Her proof, sent for another account", "invalid_proof", copied);
  await stage.sponsored("She signs, the relayer pays, and the gate opens", alice, "credential/submit", fields);
  const { disclosed, selfDeclared } = await client.read("credential/pass", bound);
  stage.say(
    `Anyone can read ${JSON.stringify(disclosed)}, and that it is her own word for ${selfDeclared?.join(", ")}`,
  );

  const { proof } = await provePolicy(policy, circuit, { ...(await policies.ownAudience()), inputs });
  const { jwt, hash } = await policies.issue({ proof });
  const verdict = async (): Promise<string> => {
    const found = await policies.verifyCredential(jwt);
    return found.valid ? `valid until ${found.expiresAt}` : `not valid, since ${found.reason}`;
  };
  stage.say(`Off chain, the relayer checks another proof, and signs a VC-JWT. It is ${await verdict()}`);
  await policies.revoke(hash);
  stage.say(`She revokes it by its hash. It is ${await verdict()}`);
};
