import type { RelayerModule } from "../module.ts";
import { orderbookAnswers } from "./answers.ts";
import { orderbookProjection } from "./projection.ts";
import { orderbookService } from "./service.ts";
import { orderbookSettings } from "./settings.ts";

export const orderbook: RelayerModule = {
  services: [[orderbookService, "api"]],
  projection: orderbookProjection,
  answers: orderbookAnswers,
  settings: orderbookSettings,
};
