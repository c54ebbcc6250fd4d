import { feedService } from "./feed/service.ts";
import { moduleRoutes } from "./routes/modules.ts";
import { networkRoutes } from "./routes/networks.ts";
import { verifyRoute } from "./routes/proofs.ts";
import { transactionRoutes } from "./routes/transactions.ts";
import type { Service } from "./service.ts";
import { reconciliationService } from "./vault/service.ts";

/** Started in this order, and stopped in the reverse. */
export const services: Service[] = [
  ({ networks }) => ({ routes: networkRoutes(networks) }),
  (context) => ({ routes: moduleRoutes(context) }),
  ({ networks }) => ({ routes: transactionRoutes(networks) }),
  () => ({ routes: [verifyRoute] }),
  feedService,
  reconciliationService,
];
