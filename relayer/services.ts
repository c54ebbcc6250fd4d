import { accessService } from "./access/service.ts";
import { credentialService } from "./credential/service.ts";
import { feedService } from "./feed/service.ts";
import { jobService } from "./jobs/service.ts";
import { orderbookService } from "./orderbook/service.ts";
import { policyService } from "./policy/service.ts";
import { proverService } from "./prover/service.ts";
import { rollupService } from "./rollup/service.ts";
import { callerRoute } from "./routes/caller.ts";
import { moduleRoutes } from "./routes/modules.ts";
import { networkRoutes } from "./routes/networks.ts";
import { verifyRoute } from "./routes/proofs.ts";
import { transactionRoutes } from "./routes/transactions.ts";
import { verifiersRoute } from "./routes/verifiers.ts";
import { senderService } from "./sender/service.ts";
import type { Service } from "./service.ts";
import type { Role } from "./settings/roles.ts";
import { relayRoutes } from "./sponsor/routes.ts";
import { stateRootRoutes } from "./state-root/routes.ts";
import { reconciliationService } from "./vault/service.ts";
import { deliveryService } from "./webhooks/delivery.ts";
import { webhookRoutes } from "./webhooks/routes.ts";

/** Each runs in a process that has one of its roles. */
export const services: [Service, ...Role[]][] = [
  [(context) => ({ routes: networkRoutes(context) }), "api"],
  [(context) => ({ routes: moduleRoutes(context) }), "api"],
  [({ networks }) => ({ routes: transactionRoutes(networks) }), "api"],
  [() => ({ routes: [verifyRoute, verifiersRoute] }), "api"],
  [(context) => ({ routes: relayRoutes(context) }), "api"],
  [(context) => ({ routes: webhookRoutes(context) }), "api"],
  [accessService, "api"],
  [({ database }) => ({ routes: [callerRoute(database)] }), "api"],
  [credentialService, "api"],
  [orderbookService, "api"],
  [(context) => ({ routes: stateRootRoutes(context) }), "api"],
  [feedService, "api"],
  [reconciliationService, "indexer"],
  [jobService, "api", "sender", "prover"],
  [senderService, "api", "sender"],
  [proverService, "api", "prover"],
  [policyService, "api", "prover"],
  [rollupService, "api", "sender"],
  [deliveryService, "sender"],
];
