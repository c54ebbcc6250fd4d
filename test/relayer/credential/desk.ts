import { randomUUID } from "node:crypto";
import { expect } from "chai";
import { createApiKey } from "../../../relayer/access/api-keys.ts";
import { credentialsSchema } from "../../../relayer/credential/settings.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { CredentialClient } from "../../../sdk/credential/client.ts";
import { testDatabase } from "../../support/database.ts";
import { relayerOn } from "../../support/relayer.ts";

let shared;

/** Call in `describe`. Gives a function that starts a relayer with these settings for credentials, until the suite ends. */
export function useDesks() {
  const running = [];
  after(() => Promise.all(running.splice(0).map((relayer) => relayer.stop())));
  return async (credentials = {}, networks = []) => {
    shared ??= testDatabase();
    const database = await shared;
    const relayer = await relayerOn(database, {
      roles: ["api"],
      credentials: credentialsSchema(".").parse(credentials),
      networks: networks.map(({ manifest, rpcUrl }) => ({ manifest, rpcUrl })),
    });
    running.push(relayer);
    async function caller(scopes = ["issue", "verify"]) {
      const { key } = await createApiKey(database, { name: randomUUID(), scopes, perMinute: 10 ** 6, budgets: {} });
      const client = new RelayerClient(relayer.url, { token: key });
      return Object.assign(new CredentialClient(client), { client });
    }
    return {
      url: relayer.url,
      database,
      caller,
      desk: await caller(),
      open: new CredentialClient(new RelayerClient(relayer.url)),
    };
  };
}

/** Expects an answer that is not valid, for this reason, found by this check. */
export async function expectInvalid(verifying, reasonCode, check, reason = /./) {
  const answer = await verifying;
  expect(answer, answer.reason).to.include({ valid: false, reasonCode, claims: null });
  expect(answer.checks.filter(({ result }) => result === "failed").map((it) => it.check)).to.include(check);
  expect(answer.reason).to.match(reason);
  return answer;
}

export async function expectValid(verifying) {
  const answer = await verifying;
  expect(answer, answer.reason).to.include({ valid: true, status: "active" });
  return answer;
}

export const resultsOf = ({ checks }) => Object.fromEntries(checks.map(({ check, result }) => [check, result]));
