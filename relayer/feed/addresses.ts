// A subscription's filter names no network, and an event may hold another chain's address, such as a validator's.
import { FAMILIES, type FamilyTraits } from "../../sdk/chains/families.ts";
import { failure, quote } from "../../sdk/errors.ts";

const families = Object.values(FAMILIES);

function familyOf(text: string): FamilyTraits | undefined {
  return families.find(({ addressPattern }) => addressPattern.test(text));
}

/** As it is stored for matching. What is no address, such as a job's id, stays as it is. */
export function matchable(text: string): string {
  return familyOf(text)?.foldAddress(text) ?? text;
}

/** Found by their form, so that a new module need declare nothing. */
export function addressesIn(value: unknown): string[] {
  if (typeof value === "string") return familyOf(value) ? [value] : [];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(addressesIn) : [];
}

export function readFilterAddress(text: string): string {
  const family = familyOf(text);
  if (family) return family.foldAddress(family.readAddress(text));
  const titles = families.map(({ title }) => title).join(" or ");
  throw failure("invalid_address", `expected an address of ${titles}, got ${quote(text)}`);
}
