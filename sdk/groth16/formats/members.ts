import { isRecord } from "../../parsing/json.ts";

/** So that `imageId`, `image_id` and `ImageID` are one name. */
export function spelling(name: unknown): string {
  return typeof name === "string" ? name.toLowerCase().replace(/[^a-z\d]/g, "") : "";
}

/** An object's member with the first of these names that it has, however that is spelt. A null counts as absent. */
export function member(json: unknown, ...names: string[]): unknown {
  if (!isRecord(json)) return undefined;
  const keys = Object.keys(json).filter((key) => json[key] != null);
  const spelt = keys.map(spelling);
  const key = names.map((name) => keys[spelt.indexOf(spelling(name))]).find((found) => found !== undefined);
  return key === undefined ? undefined : json[key];
}
