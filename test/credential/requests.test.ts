import { expect } from "chai";
import { readRequest, requestIdOf, storeRequest } from "../../sdk/credential/request.ts";
import { keccak } from "../../sdk/crypto/bytes.ts";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { chains } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { ADULT, disclosing, Office, TYPE } from "./office.ts";
import { setRawRequest } from "./raw.ts";

for (const on of chains) {
  describe(`requests on ${on.name}`, () => {
    let office;
    const read = (requestId) => on.client.read("credential/request", { requestId });
    const stored = (changes) => {
      const request = {
        issuers: [office.address],
        type: TYPE,
        conditions: [],
        maxProofAge: 60,
        maxRootAge: 0,
        ...changes,
      };
      return storeRequest(on.manifest, office.address, request);
    };
    const setRaw = (request, requestId) => setRawRequest(on, office.wallet, request, { requestId });
    before(on.open);
    before(async () => {
      office = await Office.open(on);
    });

    it("are read back as they were set, and setting one again sends nothing", async () => {
      const request = { issuers: [office.address], type: TYPE, conditions: [ADULT], scope: "vote/2027", maxRootAge: 0 };
      const requestId = await office.ask(request);
      expect(await read(requestId)).to.deep.equal({
        requestId,
        owner: office.address,
        maxProofAge: 86_400,
        ...request,
      });
      expect(await on.client.send(office.wallet, "credential/set-request", request)).to.deep.equal({
        requestId,
        transactions: [],
      });
      expect(await setRaw(stored({ ...request, maxProofAge: 86_400 }))).to.equal(requestId);
      expect(await office.ask({ ...request, maxRootAge: 1 })).not.to.equal(requestId);
      await refused(read(`0x${"12".repeat(32)}`), "unknown_request");
    });

    it("can have 8 issuers and four sets of 30 values, and not more text than 4,096 bytes", async () => {
      const issuers = Array.from({ length: 8 }, () => on.stranger().address);
      const sets = (width) =>
        Array(4).fill({
          claim: "name",
          op: "not-in",
          values: Array.from({ length: 30 }, (_, i) => `${i}`.padEnd(width, "x")),
        });
      expect(await read(await office.ask({ issuers, conditions: sets(29) }))).to.deep.include({
        issuers,
        conditions: sets(29),
      });
      await refused(office.ask({ conditions: sets(40) }), "invalid_terms");
      await refused(setRaw({ ...stored(), document: new Uint8Array(4097) }), "invalid_terms");
    });

    it("need issuers, an age and a digest in the field", async () => {
      const { terms, ...rest } = stored();
      for (const changes of [{ issuers: [] }, { issuers: Array(9).fill(office.address) }, { maxProofAge: 0 }])
        await refused(setRaw({ ...rest, terms: { ...terms, ...changes } }), "invalid_terms");
      await refused(setRaw({ ...rest, terms: { ...terms, digest: FIELD_ORDER } }), "input_out_of_field");
    });

    it("cannot name the hash of no bytes as their key", async () => {
      const { terms, ...rest } = stored();
      await refused(setRaw({ ...rest, terms: { ...terms, circuitKeyId: keccak(new Uint8Array()) } }), "unknown_key");
    });

    it("are not answered if they say one thing and ask another, or ask for another owner's nullifier", async () => {
      const harmless = stored({ scope: "vote" });
      const prying = stored({ scope: "vote", conditions: disclosing("name") }).terms;
      const linking = storeRequest(on.manifest, on.stranger().address, {
        ...harmless.terms,
        type: TYPE,
        conditions: [],
        scope: "vote",
      }).terms;
      for (const lie of [{ terms: prying }, { terms: linking }, { document: Buffer.from("{") }])
        await refused(office.answer(await setRaw({ ...harmless, ...lie }), on.stranger()), "unreadable_request");
    });

    it("are checked against their id, so that no node can swap one", () => {
      const prying = stored({ conditions: disclosing("name") });
      return refused(
        () => readRequest(on.manifest, requestIdOf(on.manifest, stored()), prying),
        "node_unavailable",
        /another request/,
      );
    });

    if (on.name === "solana-local")
      it("are stored only under the hash of their terms", () =>
        refused(setRaw(stored(), `0x${"34".repeat(32)}`), "id_mismatch"));
  });
}
