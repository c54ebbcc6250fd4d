import { openServerKey } from "../../host/signing/signer.ts";
import type { RelayerModule } from "../module.ts";
import type { Service } from "../service.ts";
import { stateRootRoutes } from "./routes.ts";
import { stateRootSettings } from "./settings.ts";

/** A validator has an EVM key on both chains. */
const validatorService: Service = async (context) => {
  const { key } = context.config.validator;
  return { routes: stateRootRoutes(context, key ? await openServerKey("validator.key", "evm", key) : undefined) };
};

export const stateRoot: RelayerModule = {
  services: [[validatorService, "api"]],
  settings: stateRootSettings,
  keys: ({ validator: { key } }) => (key ? [{ setting: "validator.key", family: "evm", source: key }] : []),
  scopes: ["validate"],
};
