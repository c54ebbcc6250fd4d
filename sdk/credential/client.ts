import type { z } from "zod";
import type { RelayerClient } from "../client/relayer-client.ts";
import { failure } from "../errors.ts";
import { parseFields, randomNonce } from "../parsing/schema.ts";
import {
  type Application,
  isAsSigned,
  type MessageAnswer,
  type MessageFields,
  type MessageName,
  type PublishedTemplate,
  readPublished,
  templateIdField,
} from "./applications.ts";
import type { Challenge } from "./challenge.ts";
import type { Claims } from "./claims.ts";
import { type Credential, issueCredential, openCredential } from "./credential.ts";
import { secure } from "./data-integrity.ts";
import { explained } from "./errors.ts";
import type { CredentialKey } from "./keys.ts";
import { checkFilled, checkIssued, joinClaims, type TemplateInput } from "./template.ts";
import type { Audit, Verification, VerifyRequest } from "./verification.ts";

const DAY = 86_400;

const altered = (what: string): Error => failure("invalid_signature", `the relayer has altered ${what}`);

/** @param key The holder's or the issuer's. */
function checked(key: CredentialKey, application: Application): Application {
  const { applicationId, status, holder, serial } = application;
  if (status === "pending" && !isAsSigned(application)) throw altered("an application from what its holder signed");
  if (status === "issued" && holder.did !== key.did && serial !== key.serialFor(applicationId))
    throw altered("a credential's serial");
  return application;
}

/** A relayer's routes below /v1/credentials/. Keys sign on this side, and are never sent. */
export class CredentialClient {
  readonly #relayer: RelayerClient;

  constructor(relayer: RelayerClient) {
    this.#relayer = relayer;
  }

  /** Signs a message for this relayer alone, and sends it. */
  send<Name extends MessageName>(
    key: CredentialKey,
    name: Name,
    fields: z.input<MessageFields<Name>>,
  ): Promise<MessageAnswer<Name>> {
    // The relayer takes each signature once, so no two may be alike.
    const purpose = {
      proofPurpose: "authentication",
      domain: new URL(this.#relayer.url).host,
      challenge: randomNonce(),
    } as const;
    return this.#request(name, secure(key, { message: name, ...fields }, purpose));
  }

  define(issuer: CredentialKey, template: TemplateInput): Promise<PublishedTemplate> {
    return this.send(issuer, "define", { template });
  }

  async template(templateId: string): Promise<PublishedTemplate> {
    const id = parseFields(templateIdField, templateId);
    const published = readPublished((await this.#request<PublishedTemplate>(`templates/${id}`)).signed);
    if (published.templateId !== id) throw altered("the template");
    return published;
  }

  /** The relayer can read the claims. */
  async apply(holder: CredentialKey, templateId: string, claims: Claims): Promise<Application> {
    checkFilled(await this.template(templateId), "holder", claims);
    return this.send(holder, "apply", { templateId, holderKey: holder.holder.holderKey, claims });
  }

  /** As its holder or its issuer. */
  async application(key: CredentialKey, applicationId: string): Promise<Application> {
    const found = await this.send(key, "application", { applicationId });
    if (found.applicationId !== applicationId) throw altered("the application's id");
    return checked(key, found);
  }

  /** A page of the applications for the issuer's templates, oldest first. */
  async inbox(issuer: CredentialKey, filters: z.input<MessageFields<"inbox">> = {}): Promise<MessageAnswer<"inbox">> {
    const page = await this.send(issuer, "inbox", filters);
    return { ...page, items: page.items.map((it) => checked(issuer, it)) };
  }

  /** Signs a credential with the holder's claims and the issuer's own, and leaves it for the holder. */
  async issue(issuer: CredentialKey, applicationId: string, claims: Claims = {}): Promise<Application> {
    const application = await this.application(issuer, applicationId);
    const { templateId, holder, status } = application;
    if (status !== "pending") throw explained("application_decided", `the application is ${status} already`);
    const template = await this.template(templateId);
    if (template.issuer !== issuer.did) throw explained("unknown_application", "the application is to another issuer");
    checkFilled(template, "holder", application.claims);
    checkFilled(template, "issuer", claims);
    const { type, registries, validForDays } = template;
    const validUntil = validForDays && Math.floor(Date.now() / 1000) + validForDays * DAY;
    const [all, serial] = [joinClaims(application.claims, claims), issuer.serialFor(applicationId)];
    const credential = issueCredential(issuer, { type, registries, holder, claims: all, serial, validUntil });
    const { createdAt } = await this.send(issuer, "issue", { applicationId, credential });
    return { applicationId, templateId, status: "issued", createdAt, holder, credentialId: credential.id, serial };
  }

  /** Throws while there is no credential, and unless the one that is there is of this template, for this holder. */
  async download(holder: CredentialKey, applicationId: string): Promise<Credential> {
    const { status, reason, templateId, credential: given } = await this.application(holder, applicationId);
    if (!given) {
      const cause = status === "issued" ? "it is erased, or another's" : `the application is ${status}`;
      throw explained("unknown_credential", `there is no credential: ${cause}${reason ? `: ${reason}` : ""}`);
    }
    const opened = openCredential(given);
    checkIssued(await this.template(templateId), holder.holder, opened);
    return opened.credential;
  }

  /** As a verifier. With a request it is for a proof, and without one for a presentation. */
  challenge(fields: Pick<Challenge, "domain" | "request">): Promise<Challenge> {
    return this.#request("challenges", fields);
  }

  /** What is not valid is an answer, not an error. */
  verify(fields: VerifyRequest): Promise<Verification> {
    return this.#request("verify", fields);
  }

  verification(verificationId: string): Promise<Audit> {
    return this.#request(`verifications/${encodeURIComponent(verificationId)}`);
  }

  #request<T>(path: string, body?: object): Promise<T> {
    return this.#relayer.request(`/v1/credentials/${path}`, body);
  }
}
