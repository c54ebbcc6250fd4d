import { appModule } from "../../../sdk/app/module.ts";
import type { Manifest } from "../../../sdk/deployment/manifest.ts";
import { failure, quote } from "../../../sdk/errors.ts";
import type { AppSource } from "../../../toolchain/app/read.ts";
import { CATALOGUE, type Catalogue } from "../../modules/catalogue.ts";

/** These share `origin.code` with the apps. */
const OWN_CONTRACTS = [
  "test-token",
  ...Object.values(CATALOGUE).flatMap(({ contract }) => Object.keys(contract?.prerequisites ?? {})),
];

export function checkAppNames(apps: readonly AppSource[]): void {
  for (const { path, name } of apps) {
    const isStaged = Object.keys(CATALOGUE).some((module) => name.startsWith(`${module}-upgrade-`));
    if (isStaged || OWN_CONTRACTS.includes(name))
      throw failure("invalid_config", `${path}: name: a deployment has its own use for ${quote(name)}; choose another`);
  }
}

/** With the apps that are deployed already, which others may name, and with those that are given, to deploy. */
export function withApps(catalogue: Catalogue, manifest: Manifest, given: readonly AppSource[]): Catalogue {
  const { family, name: network, apps = {} } = manifest;
  const kept = Object.entries(apps).filter(([name]) => !given.some((app) => app.name === name));
  const added = given.map((app) => {
    const [{ name, path }, side] = [app, app[family]];
    if (!side) throw failure("unsupported_on_chain", `${path}: has no ${family} part, which ${network} needs`);
    return [name, { name, needs: side.needs, families: [family], errors: {}, actions: {}, reads: {}, app }];
  });
  const listed = kept.map(([name, app]) => [name, { ...appModule(name, app), name, needs: [] }]);
  return { ...catalogue, ...Object.fromEntries([...listed, ...added]) };
}
