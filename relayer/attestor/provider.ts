// A provider is data: where a bank's API shows one payment, and where each field is in its answer.
import { X509Certificate } from "node:crypto";
import { z } from "zod";
import { httpUrl } from "../../host/setting-fields.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { currencyField, methodField } from "../../sdk/orderbook/fields.ts";
import { checkFormatVersion } from "../../sdk/parsing/format-version.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";

export const PROVIDER_VERSION = 1;

const PLACEHOLDER = /\{[a-z]\w*\}/gi;
/** Nothing that a server could read as a separator, an escape, or a step up its tree. */
const PARAMETER = "[\\w~-][\\w.~-]{0,127}";
const RESERVED_HEADERS = ["host", "connection", "content-length", "transfer-encoding", "accept-encoding"];

const pointer = z.string().regex(/^(\/([^~/]|~[01])*)+$/, 'expected a JSON pointer, such as "/to/iban"');

function isCertificate(text: string): boolean {
  try {
    return Boolean(new X509Certificate(text));
  } catch {
    return false;
  }
}

function isPattern(text: string): boolean {
  try {
    return Boolean(new RegExp(text));
  } catch {
    return false;
  }
}

const providerSchema = z
  .strictObject({
    formatVersion: z.literal(PROVIDER_VERSION),
    method: methodField,
    name: z.string().min(1).max(200),
    website: httpUrl.optional(),
    host: z
      .string()
      .toLowerCase()
      .refine(
        (host) => /^[a-z\d.-]+(:\d+)?$/.test(host) && URL.canParse(`https://${host}`),
        'expected a host, such as "api.bank.example", with no scheme or path',
      ),
    /** For a look-up, in place of the public roots. */
    ca: z.string().refine(isCertificate, "expected a certificate in PEM").optional(),
    evidence: z.array(z.enum(["look-up", "tlsnotary"])).min(1),
    request: z.strictObject({
      path: z
        .string()
        .max(2000)
        .refine(
          (path) => /^\/[\w.~!$&'()*+,;=:@%/?[\]-]*$/.test(path.replace(PLACEHOLDER, "x")),
          'expected a path, such as "/v1/payments/{id}"',
        ),
      /** For a look-up. `{token}` stands for the buyer's. */
      headers: z
        .record(z.string().regex(/^[\w-]+$/), z.string().regex(/^[ -~]*$/, "must be one line of ASCII"))
        .refine(
          (headers) => Object.keys(headers).every((name) => !RESERVED_HEADERS.includes(name.toLowerCase())),
          `the attestor sets ${RESERVED_HEADERS.join(", ")} itself`,
        )
        .default({ authorization: "Bearer {token}" }),
    }),
    fields: z.strictObject({
      id: pointer,
      status: pointer,
      account: pointer,
      amount: pointer,
      currency: pointer.optional(),
      time: pointer,
      memo: pointer,
    }),
    /** For a provider that has only one, and does not name it. */
    currency: currencyField.optional(),
    /** Banks take aliases and punctuation that they do not report back. */
    accountPattern: z.string().min(1).max(500).refine(isPattern, "expected a regular expression"),
    settleSeconds: z.int().min(0).default(0),
    settled: z.array(z.string()).min(1),
    amountUnit: z.enum(["major", "minor"]),
    /** Of money that leaves the payer. An amount of the other sign is refused: it is a refund. */
    amountSign: z.enum(["positive", "negative"]).default("positive"),
    timeFormat: z.enum(["iso", "seconds", "milliseconds"]).default("iso"),
  })
  .refine((it) => (it.currency === undefined) !== (it.fields.currency === undefined), {
    error: "give either currency or fields.currency",
  });

export type Provider = z.output<typeof providerSchema>;

export function readProvider(json: unknown): Provider {
  checkFormatVersion(json, "the provider", PROVIDER_VERSION);
  return parseFields(providerSchema, json, "invalid_config");
}

/** Whether one attestor can serve these together. */
export function checkProviders(providers: Provider[], notaries: string[]): void {
  for (const [i, { method, evidence }] of providers.entries()) {
    if (providers.findIndex((it) => it.method === method) < i)
      throw failure("invalid_config", `two providers have the method ${method}`);
    if (notaries.length === 0 && evidence.includes("tlsnotary"))
      throw failure("invalid_config", `${method} takes TLSNotary evidence, so name a key to trust with --notary`);
  }
}

/** The provider's path, with the buyer's values in it. */
export function fillPath({ request }: Provider, params: Record<string, string>): string {
  const names = (request.path.match(PLACEHOLDER) ?? []).map((it) => it.slice(1, -1));
  const extra = Object.keys(params).find((name) => !names.includes(name));
  if (extra !== undefined) throw failure("invalid_request", `lookUp.params: ${request.path} has no ${quote(extra)}`);
  return request.path.replace(PLACEHOLDER, (placeholder) => {
    const name = placeholder.slice(1, -1);
    const value = Object.hasOwn(params, name) ? `${params[name]}` : "";
    if (new RegExp(`^${PARAMETER}$`).test(value)) return value;
    throw failure("invalid_request", `lookUp.params.${name}: expected 1 to 128 of letters, digits and _ ~ - .`);
  });
}

/** Whether `fillPath` could have made this. */
export function isPathOf({ request }: Provider, path: string): boolean {
  const literals = request.path.split(PLACEHOLDER).map((text) => text.replace(/[^\w]/g, "\\$&"));
  return new RegExp(`^${literals.join(PARAMETER)}$`).test(path);
}
