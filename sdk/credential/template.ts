// What an issuer's credentials of one type hold, and who fills each part.
import { z } from "zod";
import { quote } from "../errors.ts";
import { isRecord } from "../parsing/json.ts";
import { CLAIM_NAME, type Claims, flatten } from "./claims.ts";
import { type OpenedCredential, type Registry, registriesField } from "./credential.ts";
import { explained } from "./errors.ts";
import { typeField } from "./fields.ts";
import { encodeValue, FORMS, type Scalar } from "./values.ts";

const isPath = (path: string): boolean => path.split(".").every((name) => CLAIM_NAME.test(name) && name !== "id");

const fieldSchema = z.strictObject({
  path: z.string().max(200).refine(isPath, 'expected a path such as "address.city", with no part named id'),
  type: z.enum(["text", "integer", "boolean", "date"]),
  list: z.boolean().default(false).describe("Whether it is a list of that type"),
  required: z.boolean().default(true),
  filledBy: z.enum(["holder", "issuer"]).default("holder"),
});
type Field = z.output<typeof fieldSchema>;

export const templateSchema = z.strictObject({
  formatVersion: z.literal(1, "this version reads format 1").default(1),
  type: typeField,
  description: z.string().max(500).optional(),
  registries: registriesField.describe("The issuer's account on each network where it registers its key and revokes"),
  validForDays: z.int().min(1).max(36_500).optional().describe("By default, credentials do not expire"),
  fields: z
    .array(fieldSchema)
    .max(64)
    .superRefine((fields, context) => {
      for (const [i, { path }] of fields.entries()) {
        const other = fields.find((it, j) => j !== i && `${path}.`.startsWith(`${it.path}.`));
        if (other) context.addIssue({ code: "custom", path: [i, "path"], message: `overlaps ${quote(other.path)}` });
      }
    }),
});
export type Template = z.output<typeof templateSchema>;
export type TemplateInput = z.input<typeof templateSchema>;

const refuse = (path: string, cause: string): Error => explained("invalid_claims", `claims.${path}: ${cause}`);

const isBlank = (value: unknown): boolean =>
  typeof value === "string" && !/[^\s\p{Cc}\p{Default_Ignorable_Code_Point}]/u.test(value);

/** Throws unless these are claims that this side fills, each of its type, and with every one that is required. */
export function checkFilled(template: Template, side: Field["filledBy"], claims: unknown): asserts claims is Claims {
  const given = checkFields(template, side, claims);
  const blank = template.fields.find(({ path, required }) => required && [given.get(path)].flat().some(isBlank));
  if (blank) throw refuse(blank.path, "is required, and may not be blank");
}

/** Gives each value by its path. It allows a blank, so that a credential which was issued with one still opens. */
function checkFields({ fields }: Template, side: Field["filledBy"], claims: unknown): Map<string, unknown> {
  const misfit = isRecord(claims) && fields.find((field) => isUnreadable(claims, field));
  if (misfit) throw refuse(misfit.path, expectationOf(misfit));
  flatten(claims);
  const given = new Map(endsOf(claims as Claims));
  for (const [path, value] of given) {
    const field = fields.find((it) => it.path === path);
    if (!field) throw refuse(path, "the template has no such field");
    if (field.filledBy !== side) throw refuse(path, `the ${field.filledBy} fills this`);
    if (Array.isArray(value) !== field.list || ![value].flat().every((item) => isOfType(item, field)))
      throw refuse(path, expectationOf(field));
  }
  const missing = fields.find(({ path, required, filledBy }) => required && filledBy === side && !given.has(path));
  if (missing) throw refuse(missing.path, "is required");
  return given;
}

function expectationOf({ list, type }: Field): string {
  return `expected ${list ? "a list of " : ""}the type ${type}: ${FORMS[type]}`;
}

/** A null or a fraction, which `flatten` would refuse without knowing the type that is wanted. */
function isUnreadable(claims: unknown, { path }: Field): boolean {
  const value = path.split(".").reduce((holder, name) => (isRecord(holder) ? holder[name] : undefined), claims);
  return value === null || (typeof value === "number" && !Number.isInteger(value));
}

/** Throws unless the credential is one of this template's, by its issuer, for this holder. */
export function checkIssued(
  template: Template & { issuer: string },
  holder: { did: string; holderKey: string },
  { credential, claims }: OpenedCredential,
): void {
  const spell = (all: Registry[]): string => JSON.stringify(all.map(({ network, issuer }) => [network, issuer]));
  const differences = {
    issuer: credential.issuer !== template.issuer,
    holder: credential.credentialSubject.id !== holder.did || credential.proofrail.holderKey !== holder.holderKey,
    type: credential.type[1] !== template.type,
    status: spell(credential.credentialStatus) !== spell(template.registries),
  };
  const [other] = Object.entries(differences).find(([, differs]) => differs) ?? [];
  if (other) throw explained("invalid_credential", `the credential's ${other} is not the application's`);
  const fields = template.fields.map((field) => ({ ...field, filledBy: "issuer" as const }));
  checkFields({ ...template, fields }, "issuer", claims);
}

/** Both sides' claims as one. No path is in both. */
export function joinClaims(first: Claims, second: Claims): Claims {
  const shared = Object.keys(first).filter((name) => Object.hasOwn(second, name));
  const joined = shared.map((name) => [name, joinClaims(first[name] as Claims, second[name] as Claims)]);
  return { ...first, ...second, ...Object.fromEntries(joined) };
}

/** Each value and each list, by its path. */
function endsOf(claims: Claims, prefix = ""): [string, unknown][] {
  return Object.entries(claims).flatMap(([name, value]): [string, unknown][] =>
    isRecord(value) && Object.keys(value).length > 0 ? endsOf(value, `${prefix}${name}.`) : [[prefix + name, value]],
  );
}

function isOfType(value: unknown, { type }: Field): boolean {
  if (typeof value === "object") return false;
  return type === "text" ? typeof value === "string" : encodeValue(value as Scalar).kind === type;
}
