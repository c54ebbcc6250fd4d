// Which events there are, and the fields by which each can be found.
import { eventsOfModule } from "../../sdk/app/events.ts";
import type { Member, ValueType } from "../../sdk/app/value-type.ts";
import type { Chain } from "../../sdk/chains/chain.ts";
import type { Family } from "../../sdk/deployment/manifest.ts";

export interface EventType {
  module: string;
  name: string;
  family: Family;
  /** A record's member has a path such as `terms.token`. A list's items have the list's path. */
  fields: readonly Member[];
}

const catalogues = new WeakMap<Chain, EventType[]>();

/** Of every module that the chain knows, deployed or not. */
export function eventTypesOf(chain: Chain): EventType[] {
  const { family } = chain.deployment;
  const types =
    catalogues.get(chain) ??
    Object.entries(chain.modules).flatMap(([module, it]) =>
      [...eventsOfModule(it, family)].map(([name, fields]) => ({
        module,
        name,
        family,
        fields: [...fields].flatMap(flatten),
      })),
    );
  catalogues.set(chain, types);
  return types;
}

function flatten([path, type]: Member): Member[] {
  const below = (members: readonly Member[]): Member[] =>
    members.flatMap(([key, it]) => flatten([`${path}.${key}`, it]));
  const own: Member = [path, type];
  if (type.kind === "list") return flatten([path, type.of]);
  if (type.kind === "option") return [...flatten([path, type.of]), own];
  if (type.kind === "record") return below(type.members);
  return type.kind === "choice" ? [own, ...below(type.members)] : [own];
}

export function typesAt({ fields }: EventType, path: string): ValueType[] {
  return fields.filter(([key]) => key === path).map(([, type]) => type);
}
