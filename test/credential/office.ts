import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { answerRequest } from "../../sdk/credential/answer.ts";
import { issueCredential } from "../../sdk/credential/credential.ts";
import { CredentialKey } from "../../sdk/credential/keys.ts";
import { revocationOf } from "../../sdk/credential/revocation.ts";
import { proofWords, readProof } from "../../sdk/groth16/proof.ts";

export const TYPE = "ResidenceCredential";
export const MOTTO = "More than thirty bytes of text, so that it is hashed";
export const CLAIMS = {
  name: "Alice",
  motto: MOTTO,
  birthDate: "1960-04-12",
  address: { country: "PT" },
  languages: ["pt", "en"],
  score: -3,
  isResident: true,
};
export const ADULT = { claim: "birthDate", op: "lt", value: "2008-01-01" };
export const disclosing = (...paths) => paths.map((claim) => ({ claim, op: "disclose" }));

/** A credential for a new holder, with that holder's key. */
export function holdingFrom(issuerKey, changes = {}) {
  const key = new CredentialKey();
  const registries = [{ network: "evm-local", issuer: `0x${"11".repeat(20)}` }];
  const issuance = { type: TYPE, holder: key.holder, claims: CLAIMS, registries, validFrom: 1000, ...changes };
  return { key, credential: issueCredential(issuerKey, issuance) };
}

/** An answer as the contracts take it. */
export function forChain({ nullifier, disclosed, proof, ...rest }) {
  const words = Array.isArray(proof) ? proof : proofWords(readProof(proof));
  return { ...rest, nullifier: BigInt(nullifier), disclosed: disclosed.map(BigInt), proof: words };
}

let circuit;

/** An issuer on one chain, with its key registered. */
export class Office {
  static async open(on, key = new CredentialKey()) {
    const wallet = await on.actor();
    await on.client.send(wallet, "credential/add-key", key.registration);
    circuit ??= new RelayerClient(on.url).circuit(on.manifest.circuits.credential.keyId);
    return Object.assign(new Office(), { on, wallet, key, address: wallet.address, circuit: await circuit });
  }

  get registry() {
    return { network: this.on.name, issuer: this.address };
  }

  issue(changes) {
    return holdingFrom(this.key, { registries: [this.registry], ...changes });
  }

  /** Sets a request that accepts this issuer, and gives its id. */
  async ask(changes = {}, owner = this.wallet) {
    const request = { issuers: [this.address], type: TYPE, ...changes };
    return (await this.on.client.send(owner, "credential/set-request", request)).requestId;
  }

  answer(requestId, { address: account }, holding = this.issue(), more = {}) {
    return answerRequest(this.on.chain, this.circuit, { requestId, account, ...more }, holding);
  }

  async revoke(...serials) {
    return this.on.client.send(
      this.wallet,
      "credential/revoke",
      await revocationOf(this.on.chain, this.address, serials),
    );
  }
}
