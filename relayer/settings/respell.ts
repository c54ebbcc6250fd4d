import type { z } from "zod";

const NUMBER = /^(-?\d{1,15}(\.\d+)?|0x[\da-f]{1,13})$/i;

/** Settings as people type them: a number in quotes, or a choice in capitals or between spaces. Other faults stay. */
export function respell(schema: z.ZodType, json: unknown): unknown {
  const root = { json: structuredClone(json) };
  for (const issue of schema.safeParse(json).error?.issues ?? []) {
    const path = ["json", ...issue.path];
    const name = path.pop() as PropertyKey;
    type Node = Record<PropertyKey, unknown> | undefined;
    const parent = path.reduce<Node>((node, step) => node?.[step] as Node, root);
    const given = parent?.[name];
    if (!parent || typeof given !== "string") continue;
    const text = given.trim().toLowerCase();
    if (issue.code === "invalid_value") {
      parent[name] = issue.values.find((value) => String(value).toLowerCase() === text) ?? given;
    } else if (issue.code === "invalid_type" && issue.expected === "number" && NUMBER.test(text)) {
      parent[name] = Number(text);
    }
  }
  return root.json;
}
