import { randomUUID } from "node:crypto";
import { listen } from "../../../host/http/listener.ts";
import { createApiKey } from "../../../relayer/access/api-keys.ts";
import { startRelayer } from "../../../relayer/start.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { PolicyClient } from "../../../sdk/policy/client.ts";
import { loan } from "../../policy/policies.ts";
import { testDatabase } from "../../support/database.ts";
import { settings } from "../../support/relayer.ts";

export const INPUTS = { salary: 3000, instalments: 1000, contract: "temporary" };
export const RESULT = { outputs: { eligible: true, grade: "B" }, selfDeclared: ["salary", "instalments", "contract"] };

export const loanIn = (namespace, changes) => ({
  ...loan(),
  id: `${namespace}.loan`,
  metadata: { namespace },
  ...changes,
});

/** A relayer that compiles and proves. Its callers are `PolicyClient`s, each with its `id`, `key` and `relayer`. */
export async function openRig({ networks = [], ...changes } = {}) {
  const [database, listener] = [await testDatabase(), await listen("127.0.0.1", 0)];
  const config = settings({
    roles: ["api", "prover"],
    networks: networks.map(({ manifest, rpcUrl }) => ({ manifest, rpcUrl })),
    ...changes,
  });
  const [running, { url }] = [await startRelayer(listener, config, database), listener];
  async function caller(scopes = ["policy", "prove", "verify", "issue"]) {
    const { id, key } = await createApiKey(database, { name: randomUUID(), scopes, perMinute: 10 ** 6, budgets: {} });
    const relayer = new RelayerClient(url, { token: key });
    const finish = async (job) => relayer.waitForJob(await job);
    return Object.assign(new PolicyClient(relayer), { id: `key:${id}`, key, relayer, finish });
  }
  const stop = () => running.stop().then(database.close);
  return { url, database, caller, anonymous: new PolicyClient(new RelayerClient(url)), stop };
}
