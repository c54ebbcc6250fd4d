import { Poller } from "../poller.ts";
import type { Service } from "../service.ts";
import { signInRoutes } from "./sign-in.ts";

const SWEEP_MS = 60_000;

export const accessService: Service = (context, listener) => {
  const { config, database, log } = context;
  const sweeper = new Poller(SWEEP_MS);
  sweeper.start(
    async () => {
      await database.query(`
        delete from challenges where expires_at < now();
        delete from sign_ins where expires_at < now();
        delete from rate_windows where ends_at < now()`);
      return false;
    },
    (err) => log.warn({ err }, "expired sign-ins could not be deleted"),
  );
  return { routes: signInRoutes(context, config.publicUrl ?? listener.url), stop: () => sweeper.stop() };
};
