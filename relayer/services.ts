import { accessService } from "./access/service.ts";
import { backupService } from "./backup/service.ts";
import { upkeepService } from "./database/upkeep.ts";
import { eventsRoute } from "./events/route.ts";
import { feedService } from "./feed/service.ts";
import type { Answers } from "./indexer/answer.ts";
import { jobService } from "./jobs/service.ts";
import { relayerModules } from "./modules.ts";
import { proverService } from "./prover/service.ts";
import { callerRoute } from "./routes/caller.ts";
import { moduleRoutes } from "./routes/modules.ts";
import { networkRoutes } from "./routes/networks.ts";
import { transactionRoutes } from "./routes/transactions.ts";
import { senderService } from "./sender/service.ts";
import type { ServiceInRoles } from "./service.ts";
import { ROLES } from "./settings/roles.ts";
import { relayRoutes } from "./sponsor/routes.ts";
import { treeRoute } from "./trees/route.ts";
import { deliveryService } from "./webhooks/delivery.ts";
import { webhookRoutes } from "./webhooks/routes.ts";

const modules = Object.values(relayerModules);
const answers: Answers = Object.assign({}, ...modules.map((module) => module.answers));

/** In the order in which they start: those that belong to no module, and then the modules'. */
export const services: readonly ServiceInRoles[] = [
  [backupService, ...ROLES],
  [(context) => ({ routes: networkRoutes(context) }), "api"],
  [(context) => ({ routes: moduleRoutes(context, answers) }), "api"],
  [(context) => ({ routes: transactionRoutes(context) }), "api"],
  [(context) => ({ routes: relayRoutes(context) }), "api"],
  [(context) => ({ routes: webhookRoutes(context) }), "api"],
  [accessService, "api"],
  [({ database }) => ({ routes: [callerRoute(database)] }), "api"],
  [feedService, "api"],
  [jobService, "api", "sender", "prover"],
  [senderService, "api", "sender"],
  [proverService, "api", "prover"],
  [deliveryService, "sender"],
  [upkeepService, ...ROLES],
  ...modules.flatMap((module) => module.services ?? []),
  // Last, so that the policy `events` is not taken for the events of a network named `policies`.
  [(context) => ({ routes: [eventsRoute(context), treeRoute(context)] }), "api"],
];
