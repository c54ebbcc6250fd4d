// One `sponsor` and one `trees` serve both chains, and each chain's manifest gets what that chain has.
import type { App, Tree } from "../../sdk/app/description.ts";
import { eventsOfModule } from "../../sdk/app/events.ts";
import { appModule } from "../../sdk/app/module.ts";
import type { Family } from "../../sdk/deployment/manifest.ts";
import { ProofrailError, within } from "../../sdk/errors.ts";
import { checkTrees } from "../../sdk/trees/check.ts";
import type { AppFile } from "./schema.ts";

/** @param bare For each chain that the app is on: its ABI, or its IDL and accounts. */
export function describeApp({ name, sponsor = {}, trees = {} }: AppFile, bare: Map<Family, App>): Map<Family, App> {
  const sides = [...bare].map(([family, app]) => {
    const module = within(family, () => appModule(name, app));
    return { family, app, actions: Object.keys(module.actions), events: [...eventsOfModule(module, family).keys()] };
  });
  const described = sides.map((side): [Family, App] => {
    // What neither chain has stays, to be refused below.
    const belongs = (kind: "actions" | "events", item: string): boolean =>
      side[kind].includes(item) || !sides.some((it) => it[kind].includes(item));
    const sponsored = Object.entries(sponsor).filter(([action]) => belongs("actions", action));
    const grown = Object.entries(trees).flatMap(([key, tree]): [string, Tree][] => {
      const events = tree.events.filter(({ event }) => belongs("events", event));
      return events.length > 0 ? [[key, { ...tree, events }]] : [];
    });
    const app = {
      ...side.app,
      ...(sponsored.length > 0 && { sponsor: Object.fromEntries(sponsored) }),
      ...(grown.length > 0 && { trees: Object.fromEntries(grown) }),
    };
    try {
      appModule(name, app);
      checkTrees(name, app);
    } catch (error) {
      if (!(error instanceof ProofrailError) || sides.length === 1) throw error;
      throw new ProofrailError({ ...error.toJSON(), message: `${error.message}, on ${side.family}` }, error.status);
    }
    return [side.family, app];
  });
  return new Map(described);
}
