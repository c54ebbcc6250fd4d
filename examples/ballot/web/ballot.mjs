// What a voter does. The page and the tests share it; `client` is one network of a relayer.
import { domainTag, poseidon, prove } from "proofrail";

/** What the organiser adds to the ballot. It shows nothing of the secret. */
export function commitmentOf(secret) {
  return poseidon([domainTag("ballot/voter/v1"), secret]);
}

/**
 * Whether anyone could tell that the next vote is this voter's: all the others had voted before this one was added.
 * @param events The ballot's, oldest first.
 */
export function isAlone(events, commitment) {
  const voters = new Set();
  let [votes, ruledOut] = [0, 0];
  for (const { name, fields } of events) {
    if (name === "VoterAdded") voters.add(`${fields.commitment}`);
    if (name === "Voted" && ++votes === voters.size) ruledOut = votes;
  }
  return [...voters].slice(ruledOut).join() === `${commitment}`;
}

/** Gives the fields of `ballot/vote`. Neither the secret nor the commitment is sent anywhere. */
export async function proveVote(client, secret, choice) {
  const { keyId, scope } = await client.read("ballot/ballot", {});
  // The whole tree is fetched, so the relayer does not learn which leaf is this voter's.
  const [voters, circuit] = await Promise.all([client.tree("ballot/voters"), client.relayer.circuit(keyId)]);
  const { root, index, siblings } = voters.path(commitmentOf(secret));
  const nullifier = poseidon([domainTag("ballot/nullifier/v1"), secret, scope]);

  // With these named, no circuit that a relayer serves can make the secret public.
  const publicInputs = [nullifier, root, scope, choice].map(String);
  const { proof } = await prove(circuit, { root, scope, choice, secret, index, siblings }, { publicInputs });
  return { proof, nullifier, choice, root };
}

/** The relayer pays and sends, so no wallet is tied to the vote. Resolves once the vote is on chain. */
export async function sendVote(client, vote) {
  return client.relayer.waitForJob(await client.relay("ballot/vote", vote));
}

/** How many votes each choice has. */
export async function readTally(client) {
  const { choices } = await client.read("ballot/ballot", {});
  const read = async (_, choice) => Number((await client.read("ballot/tally", { choice })).votes);
  return Promise.all(Array.from({ length: Number(choices) }, read));
}
