import { keyWallet, secretKey } from "../../sdk/chains/connect.ts";
import { FAMILIES } from "../../sdk/chains/families.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { answerRequest } from "../../sdk/credential/answer.ts";
import type { Condition } from "../../sdk/credential/conditions.ts";
import { issueCredential } from "../../sdk/credential/credential.ts";
import { CredentialKey } from "../../sdk/credential/keys.ts";
import { revocationOf } from "../../sdk/credential/revocation.ts";
import type { Stack } from "../dev/stack.ts";
import type { Figures } from "./figure.ts";

const RUNS = 9;
const baselineName = "Privado ID's, roughly; not measured here";
export const PRIVADO = { constraints: { baseline: 108_000, baselineName }, gas: { baseline: 770_000, baselineName } };

const type = "ResidenceCredential";
export const CLAIMS = { name: "Alice", birthDate: "1990-04-12", country: "PT", score: 7 };
export const USUAL: Condition[] = [
  { claim: "birthDate", op: "lt", value: "2008-01-01" },
  { claim: "score", op: "between", values: [0, 40] },
  { claim: "name", op: "exists" },
  { claim: "country", op: "disclose" },
];
const REQUESTS = {
  "": { conditions: USUAL, words: "four conditions, of which one discloses a claim" },
  ".disclose4": {
    conditions: Object.keys(CLAIMS).map((claim): Condition => ({ claim, op: "disclose" })),
    words: "four disclosures, which is the dearest kind",
  },
};

export async function measureSubmit(stack: Stack): Promise<Figures> {
  const figures: Figures = {};
  for (const [suffix, { conditions, words }] of Object.entries(REQUESTS))
    for (const network of stack.networks) {
      const costs = (await submitCosts(stack.url, network, conditions)).sort((a, b) => a - b);
      const [least, most] = [costs[0], costs.at(-1)].map((it) => it?.toLocaleString("en-US"));
      figures[`credential.submit${suffix}.${network.family}`] = {
        value: costs[(RUNS - 1) / 2] as number,
        unit: FAMILIES[network.family].costUnit,
        ...(network.family === "evm" && PRIVADO.gas),
        method:
          `The median of ${RUNS} accounts' first answers, from ${least} to ${most}. The request has a nullifier and ` +
          `${words}; the issuer has revoked a credential.` +
          (network.family === "solana"
            ? " Each bump that the pass's or the nullifier's address misses costs 1,500."
            : ""),
      };
    }
  return figures;
}

async function submitCosts(
  url: string,
  { name, family, manifest, rpcUrl }: Stack["networks"][number],
  conditions: Condition[],
): Promise<number[]> {
  const client = new RelayerClient(url).network(name);
  const chain = await client.chain();
  const circuit = await client.circuit((await client.read("credential/key", {})).keyId);
  async function actor(): Promise<ReturnType<typeof keyWallet>> {
    const wallet = keyWallet(manifest, rpcUrl, secretKey(family));
    await client.faucet(wallet.address);
    return wallet;
  }
  const [issuer, issuerKey] = [await actor(), new CredentialKey()];
  await client.send(issuer, "credential/add-key", issuerKey.registration);
  const revocation = await revocationOf(chain, issuer.address, [1n]);
  if (revocation) await client.send(issuer, "credential/revoke", revocation);
  const request = { issuers: [issuer.address], type, conditions, scope: "benchmark" };
  const { requestId } = await client.send(issuer, "credential/set-request", request);

  const costs: number[] = [];
  while (costs.length < RUNS) {
    const [wallet, key, registries] = [await actor(), new CredentialKey(), [{ network: name, issuer: issuer.address }]];
    const credential = issueCredential(issuerKey, { type, holder: key.holder, claims: CLAIMS, registries });
    const fields = await answerRequest(chain, circuit, { requestId, account: wallet.address }, { credential, key });
    const cost = (await client.send(wallet, "credential/submit", fields)).transactions[0]?.cost;
    if (!cost) throw new Error("nothing was submitted");
    costs.push(cost.units);
  }
  return costs;
}
