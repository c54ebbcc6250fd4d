// Two of the suites sign a document's RDF, and we read its JSON. Many JSON texts have the same RDF: a holder could
// respell `validUntil` as its full IRI, or swap two claims' names in a context of their own, and the signature would
// hold. So only the plain spelling is taken, in which the JSON says what the RDF does.
import { canonicalJson } from "../../../sdk/credential/data-integrity.ts";
import { quote } from "../../../sdk/errors.ts";
import { isRecord } from "../../../sdk/parsing/json.ts";
import { malformed } from "./findings.ts";
import type { Document } from "./secured.ts";

/** @param isHeld Whether a context's URL is one that this relayer holds. */
export function checkPlain({ "@context": context, ...document }: Document, isHeld: (url: string) => boolean): void {
  for (const entry of [context].flat()) {
    if (typeof entry === "string" && !isHeld(entry)) throw malformed(`the context ${quote(entry)} is not held here`);
    if (typeof entry !== "string" && !isVocabulary(entry))
      throw malformed("a context inside the document may set only an @vocab that ends in # or /");
  }
  const visit = (value: unknown): void => {
    // These two make no RDF, so anyone could have added them.
    if (value === null || (Array.isArray(value) && value.length === 0))
      throw malformed("null and an empty list are not covered by this suite's signature");
    if (Array.isArray(value)) {
      const members = value.flat(Infinity).map((item) => canonicalJson(item));
      if (new Set(members).size < members.length)
        throw malformed("a repeat in a list is not covered by this suite's signature");
      for (const item of value) visit(item);
    }
    if (!isRecord(value)) return;
    if (typeof value.id === "string" && value.id.startsWith("_:"))
      throw malformed("a blank node's id is not covered by this suite's signature");
    if (value !== document && value.id !== undefined && value.id === document.id && Object.keys(value).length > 1)
      throw malformed("the document describes itself in two places");
    for (const [name, member] of Object.entries(value)) {
      if (/^@|^$|[:/#]/.test(name)) throw malformed(`the name ${quote(name)} is not a plain term`);
      visit(member);
    }
  };
  visit(document);
}

function isVocabulary(entry: unknown): boolean {
  const { "@vocab": vocabulary, ...rest } = isRecord(entry) ? entry : { "@vocab": undefined };
  return typeof vocabulary === "string" && /^https?:\/\/.+[#/]$/.test(vocabulary) && Object.keys(rest).length === 0;
}
