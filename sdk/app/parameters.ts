// A function's or an instruction's parameters, as the fields of a request.
import { z } from "zod";
import { failure } from "../errors.ts";
import { FILE_TYPE } from "../groth16/fields.ts";
import { stringifyJson } from "../parsing/json.ts";
import { parsedBy } from "../parsing/schema.ts";
import { fieldName } from "./names.ts";
import { isProof, partsOfProof, wholeProof } from "./proof-places.ts";
import { type AddressReader, readMember } from "./read-value.ts";
import { jsonSchemaOf, type Member, type ValueType } from "./value-type.ts";

export type Fields = Record<string, unknown>;

const WORDS: ValueType = { kind: "list", length: 8, of: { kind: "integer", bits: 256, isSigned: false } };
const PROOF = "A proof as its tool wrote it: the JSON, the text, or the bytes in hex or base64";

export class Parameters {
  /** Each parameter, under its field's name. */
  readonly members: readonly Member[];
  /** Where three in a row are a proof's points. The field `proof` may then stand for them. */
  readonly #parts: number;
  readonly #address: AddressReader;

  /** @param taken Fields that this request has beside its parameters. */
  constructor(declared: readonly Member[], address: AddressReader, taken: readonly string[] = []) {
    const members: Member[] = [];
    for (const [name, type] of declared)
      members.push([fieldName(name, [...taken, ...members.map(([it]) => it)]), type]);
    this.members = members;
    const hasProof = members.some(([name]) => name === "proof");
    this.#parts = hasProof ? -1 : members.findIndex((_, i) => partsOfProof(members.slice(i)));
    this.#address = address;
  }

  #isPart(index: number): boolean {
    return this.#parts >= 0 && index >= this.#parts && index < this.#parts + 3;
  }

  shape(): z.ZodRawShape {
    const fields = this.members.map((it, i) => [it[0], this.#field(it, this.#isPart(i) || it[1].kind === "option")]);
    if (this.#parts >= 0) fields.push(["proof", this.#field(["proof", WORDS], true)]);
    return Object.fromEntries(fields);
  }

  #field(member: Member, isOptional: boolean): z.ZodType {
    const meta = wholeProof(member) ? { type: FILE_TYPE, description: PROOF } : jsonSchemaOf(member[1]);
    const field = parsedBy((value) => readMember(member, value, this.#address), meta);
    return isOptional ? field.optional() : field;
  }

  /** In the parameters' order. */
  values(fields: Fields): unknown[] {
    const values = this.members.map(([name, type]) => fields[name] ?? (type.kind === "option" ? null : undefined));
    if (this.#parts < 0) return values;
    const parts = this.members.slice(this.#parts, this.#parts + 3);
    const given = parts.filter(([name]) => fields[name] !== undefined).length;
    if (given !== (fields.proof === undefined ? 3 : 0))
      throw failure("invalid_request", `give either proof, or all of ${parts.map(([name]) => name).join(", ")}`);
    if (given === 0) values.splice(this.#parts, 3, ...(partsOfProof(parts)?.(fields.proof as bigint[]) ?? []));
    return values;
  }

  /** For the person who signs. Only a proof is left out: another value of its type may be what they pay. */
  describe(fields: Fields, more: string[] = []): string {
    const values = this.values(fields);
    const hasParts = this.#parts >= 0 && isProof(values.slice(this.#parts, this.#parts + 3));
    const terms = this.members.flatMap((it, i) => {
      if (hasParts && this.#isPart(i)) return [];
      return `${it[0]} ${wholeProof(it) && isProof(values[i]) ? "(a proof)" : spell(values[i])}`;
    });
    const all = [...terms, ...(hasParts ? ["a proof"] : []), ...more];
    return all.length === 0 ? "" : `, with ${all.join(", ")}`;
  }
}

/** Text is quoted, with no character that could hide or reorder what follows it. */
function spell(value: unknown): string {
  const text = typeof value === "bigint" ? `${value}` : stringifyJson(value);
  return text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (it) => `\\u{${it.codePointAt(0)?.toString(16)}}`);
}

/** For OpenAPI: an answer with these members. */
export function answerSchema(members: readonly Member[]): z.ZodType {
  return z.object(Object.fromEntries(members.map(([name, type]) => [name, z.unknown().meta(jsonSchemaOf(type))])));
}
