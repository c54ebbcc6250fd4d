import { ownHosts } from "../access/origins.ts";
import { JobWorker } from "../jobs/worker.ts";
import { Poller } from "../poller.ts";
import type { Service } from "../service.ts";
import { COMPILE_QUEUE, compileRoute, compiler } from "./compiling.ts";
import { credentialRoutes } from "./credentials.ts";
import { PolicyFolders } from "./folders.ts";
import { PROVE_QUEUE, proveRoute, prover } from "./proving.ts";
import { policyRoutes } from "./routes.ts";
import { shareRoutes } from "./shares.ts";

/** For jobs that another process took in. This one's wake its workers at once. */
const POLL_MS = 3000;
const SWEEP_MS = 600_000;

export const policyService: Service = async (context, listener) => {
  const { config, database, log, queue } = context;
  const [folders, ownUrl] = [new PolicyFolders(database), config.publicUrl ?? listener.url];
  const domains = ownHosts(ownUrl);
  for (const name of [COMPILE_QUEUE, PROVE_QUEUE]) await queue.provide(name);
  const trades = [prover(context, folders), compiler(context, folders)];
  const workers = config.roles.includes("prover")
    ? trades.map((trade) => new JobWorker(context, { ...trade, pollMs: POLL_MS }))
    : [];

  const sweeper = new Poller(SWEEP_MS);
  sweeper.start(
    async () => {
      await database.query(`
        delete from policy_shares where expires_at < now();
        delete from policy_credentials where expires_at < now() - interval '30 days'`);
      return false;
    },
    (err) => log.warn({ err }, "expired shares and policy credentials could not be deleted"),
  );
  return {
    routes: [
      ...policyRoutes(context, folders),
      compileRoute(context),
      proveRoute(context, domains[0]),
      ...shareRoutes(context, domains),
      ...credentialRoutes(context, ownUrl, domains),
    ],
    stop: () => Promise.all([sweeper, ...workers].map((it) => it.stop())).finally(() => folders.remove()),
  };
};
