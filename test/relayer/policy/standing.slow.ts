import { expect } from "chai";
import { CredentialKey } from "../../../sdk/credential/keys.ts";
import { provePolicy } from "../../../sdk/policy/prove.ts";
import { Office, TYPE } from "../../credential/office.ts";
import { policyWith, ref } from "../../policy/policies.ts";
import { chains } from "../../support/chains.ts";
import { eventually } from "../../support/eventually.ts";
import { openRig } from "./rig.ts";

describe("the VC-JWT of a proof about a credential", () => {
  let rig, caller, offices, compiled;
  async function issued(office, holding) {
    const evidence = { ...(await caller.ownAudience()), holding: { ...holding, chain: office.on.chain } };
    return caller.issue({ proof: (await provePolicy(compiled.policy, compiled.circuit, evidence)).proof });
  }
  /** As version 0.1.0 stored it. */
  const withoutStanding = ({ hash }) =>
    rig.database.query("update policy_credentials set standing = null where hash = $1", [hash]);
  async function expectRevoked({ hash, jwt }, reason) {
    expect(await rig.anonymous.status(hash)).to.include({ status: "revoked" });
    expect((await rig.anonymous.verifyCredential(jwt)).reason).to.match(reason);
  }
  for (const on of chains) before(on.open);
  before(async () => {
    const key = new CredentialKey();
    offices = await Promise.all(chains.map((on) => Office.open(on, key)));
    rig = await openRig({ networks: chains, roles: ["api", "prover", "indexer"] });
    caller = await rig.caller();
    const json = policyWith({ isResident: "bool" }, [ref("isResident")]);
    json.inputs[0].source = { kind: "credential" };
    json.credential = { type: TYPE, issuers: offices.map(({ registry }) => registry), maxRootAge: 0 };
    await caller.finish(caller.compile({ ...json, validity: { ttl: "P10Y" } }));
    compiled = await caller.download(json.id);
  });
  after(() => rig.stop());

  for (const [i, on] of chains.entries())
    it(`ends when the issuer on ${on.name} revokes the credential, or retires its key`, async () => {
      const office = offices[i];
      const [first, second] = [office.issue(), office.issue()];
      const revoked = await issued(office, first);
      expect(await rig.anonymous.verifyCredential(revoked.jwt)).to.include({ valid: true });
      await office.revoke(BigInt(first.credential.proofrail.serial));
      await expectRevoked(revoked, /issuer has revoked one since/);
      await withoutStanding(revoked);
      await expectRevoked(revoked, /issuer has revoked one since/);

      const retired = await issued(office, second);
      expect(await rig.anonymous.status(retired.hash)).to.include({ status: "active" });
      await on.client.send(office.wallet, "credential/retire-key", { keyId: office.key.registration.keyId });
      await expectRevoked(retired, /has retired its key/);
      await on.client.send(office.wallet, "credential/add-key", office.key.registration);
      await eventually(async () => /retired/.test((await rig.anonymous.status(retired.hash)).reason));
      await withoutStanding(retired);
      await expectRevoked(retired, /has retired its key/);
    });
});
