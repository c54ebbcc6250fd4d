// A whole credential, from any issuer.
import { z } from "zod";
import { STATUS_TYPE } from "../../../sdk/credential/credential.ts";
import { serialField } from "../../../sdk/credential/fields.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";
import type { Reach } from "../../workers/task.ts";
import { type CredentialSettings, REQUIRABLE } from "../settings.ts";
import { bitstringEntry } from "./bitstring-list.ts";
import { type Findings, malformed, Rejection, SKIPPED } from "./findings.ts";
import { type CredentialForm, readCredentialForm } from "./form.ts";
import { openSecured } from "./open.ts";
import { Registries, type Registry, type RevokedLists } from "./registries.ts";
import { checkSigned, type Document, type Secured } from "./secured.ts";
import type { StatusLists } from "./status-lists.ts";
import { tokenEntry } from "./token-list.ts";
import { checkTrusted } from "./trust.ts";

const serialSchema = z.object({ proofrail: z.object({ serial: serialField }) });

const spell = (time: number | undefined): string | null => (time === undefined ? null : new Date(time).toISOString());

/** What lasts from one verification to the next. */
export interface Kept {
  revoked: RevokedLists;
  statusLists: StatusLists;
}

export class CredentialExaminer {
  readonly #settings: CredentialSettings;
  readonly #registries: Registries;
  readonly #statusLists: StatusLists;

  constructor(settings: CredentialSettings, networks: Reach["networks"], kept: Kept) {
    this.#settings = settings;
    this.#registries = new Registries(networks, kept.revoked);
    this.#statusLists = kept.statusLists;
  }

  /** Gives its subject, if every check holds. Who sent it is not among them. */
  async examine(findings: Findings, given: unknown): Promise<{ subject: Document; secured: Secured }> {
    const secured = await findings.check("form", () => openSecured(given, "credential", this.#settings));
    const form = await findings.check("form", () => readCredentialForm(secured));
    await checkSigned(findings, this.#settings, secured, form.issuer);
    Object.assign(findings, { issuer: form.issuer, types: form.types });
    Object.assign(findings.freshness, { validFrom: spell(form.from), validUntil: spell(form.until) });

    let reading: Promise<Registry[]> | undefined;
    const registries = (): Promise<Registry[]> => (reading ??= this.#registries.read(form));
    const entry = await findings.check("issuer", () =>
      checkTrusted(this.#settings, form.types, async ({ id, network, address }) => {
        if (id !== undefined) return id === form.issuer;
        const isIt = ({ chain, state }: Registry): boolean =>
          chain.deployment.name === network && state.issuer === address;
        return (await registries()).some((it) => isIt(it) && it.hasKey);
      }),
    );
    const requires: readonly string[] =
      typeof entry === "symbol" ? [] : (entry.requires ?? (secured.isSelective ? REQUIRABLE : []));
    await findings.check("dates", () => {
      if (requires.includes("validUntil") && form.until === undefined)
        throw malformed("validUntil: is required of this issuer");
      return checkDates(form);
    });
    await findings.check("status", async () => {
      const times = await this.#checkStatuses(form, secured.document, await registries());
      if (times.length === 0 && requires.includes("credentialStatus"))
        throw new Rejection("status_unavailable", "it shows no status, and one is required of this issuer");
      if (times.length === 0) return SKIPPED;
      findings.freshness.statusCheckedAt = spell(Math.min(...times));
    });
    return { subject: form.subject, secured };
  }

  /** Gives when each status was read. */
  async #checkStatuses(
    { statuses, tokenStatus, issuer }: CredentialForm,
    document: Document,
    registries: Registry[],
  ): Promise<number[]> {
    const times: (number | undefined)[] = [];
    const named = statuses.filter(({ type }) => type === STATUS_TYPE);
    if (named.length > 0) {
      const { serial } = parseFields(serialSchema, document).proofrail;
      for (const it of registries) {
        const { name } = it.chain.deployment;
        if (await this.#registries.isRevoked(it, serial))
          throw new Rejection("credential_revoked", `the issuer has revoked it on ${name}`);
        if (!it.hasKey)
          throw new Rejection("untrusted_issuer", `its key is retired on ${name}, or was never registered`);
      }
      if (registries.length < named.length)
        throw new Rejection("status_unavailable", "it can be revoked on a network that this relayer does not serve");
      times.push(Date.now());
    }
    for (const entry of statuses.filter(({ type }) => type !== STATUS_TYPE))
      times.push(await this.#statusLists.check(bitstringEntry(entry), issuer));
    if (tokenStatus) times.push(await this.#statusLists.check(tokenEntry(tokenStatus), issuer));
    return times.filter((time) => time !== undefined);
  }
}

function checkDates({ from, until }: CredentialForm): typeof SKIPPED | undefined {
  const now = Date.now();
  if (from !== undefined && now < from)
    throw new Rejection("credential_not_yet_valid", `it is valid from ${spell(from)}`);
  if (until !== undefined && now > until)
    throw new Rejection("credential_expired", `it was valid until ${spell(until)}`);
  return from === undefined && until === undefined ? SKIPPED : undefined;
}
