import type { Deployment } from "../deployment/manifest.ts";
import { failure, quote, within } from "../errors.ts";
import { modules } from "../modules/list.ts";
import type { Module, Modules } from "../modules/module.ts";
import type { App } from "./description.ts";
import { evmParts } from "./evm/module.ts";
import { checkAppName, errorCode } from "./names.ts";
import type { AppParts } from "./parts.ts";
import { solanaParts } from "./solana/module.ts";

/** An app on one chain, as a module. Throws `invalid_config`, with the field at fault. */
export function appModule(name: string, app: App): Module {
  checkAppName(name);
  const { abi, idl, sponsor = {} } = app;
  if (!abi === !idl) throw failure("invalid_config", "an app has an abi or an idl, and not both");
  const { errors, ...parts } = abi ? evmParts(name, abi, app) : solanaParts(name, idl as NonNullable<typeof idl>, app);
  for (const action of Object.keys(sponsor)) checkSponsored(action, parts);
  return {
    needs: [],
    families: [abi ? "evm" : "solana"],
    ...(abi ? { abi } : { idl }),
    isApp: true,
    errors: Object.fromEntries(errors.map(([error, message]) => [errorCode(name, error), [422, message] as const])),
    errorCodes: Object.fromEntries(errors.map(([error]) => [error, errorCode(name, error)])),
    ...parts,
  };
}

function checkSponsored(name: string, { actions, reads, leftOut }: Omit<AppParts, "errors">): void {
  if (Object.hasOwn(actions, name)) return;
  if (leftOut?.has(name)) throw failure("invalid_config", `sponsor: ${quote(name)} is left out: ${leftOut.get(name)}`);
  const cause = Object.hasOwn(reads, name) ? "is a read, which costs nothing" : "is not an action";
  const known = Object.keys(actions).join(", ") || "none";
  throw failure("invalid_config", `sponsor: ${quote(name)} ${cause}; the actions are ${known}`);
}

/** Reading an ABI takes milliseconds, and a manifest is connected to many times. */
const made = new WeakMap<App, { name: string; module: Module }>();

/** These modules, and after them the deployment's apps. */
export function modulesOf({ apps }: Pick<Deployment, "apps">, base: Modules = modules): Modules {
  if (!apps) return base;
  const all = { ...base };
  for (const [name, app] of Object.entries(apps)) {
    const known = made.get(app);
    const module = known?.name === name ? known.module : within(`apps.${name}`, () => appModule(name, app));
    made.set(app, { name, module });
    all[name] = module;
  }
  return all;
}
