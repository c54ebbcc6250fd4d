import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes } from "node:crypto";
import { failure } from "../../sdk/errors.ts";

const FORMAT = "1";

/** What comes from one secret, in base64. */
export interface Keys {
  cipher: string;
  hash: string;
}

export function keysOf(secret: string): Keys {
  const derive = (purpose: string): string =>
    Buffer.from(hkdfSync("sha256", secret, "", `proofrail/${purpose}`, 32)).toString("base64");
  return { cipher: derive("seal"), hash: derive("fingerprint") };
}

/** Keeps what is private out of the database's files, logs and backups. */
export class Sealer {
  readonly #keys: Record<keyof Keys, Buffer>[];

  /** It seals with the first. The others only read, and know a repeat of a request from before a rotation. */
  constructor(...keys: [Keys, ...Keys[]]) {
    this.#keys = keys.map(({ cipher, hash }) => ({
      cipher: Buffer.from(cipher, "base64"),
      hash: Buffer.from(hash, "base64"),
    }));
  }

  /** AES-256-GCM. It opens only for the same `owner`, the id of its row. */
  seal(text: string, owner: string): string {
    const nonce = randomBytes(12);
    const cipher = createCipheriv("aes-256-gcm", this.#keys[0]?.cipher as Buffer, nonce).setAAD(Buffer.from(owner));
    const body = Buffer.concat([cipher.update(text), cipher.final()]);
    return [FORMAT, ...[nonce, body, cipher.getAuthTag()].map((part) => part.toString("base64"))].join(".");
  }

  unseal(sealed: string, owner: string): string {
    const text = this.tryUnseal(sealed, owner);
    if (text === undefined) throw failure("invalid_config", "it was sealed with a secret that the relayer has lost");
    return text;
  }

  /** Nothing, if it was sealed with another secret. */
  tryUnseal(sealed: string, owner: string): string | undefined {
    const [format, ...parts] = sealed.split(".");
    if (format !== FORMAT)
      throw failure("unsupported_version", `it was sealed in format ${format}, and this version reads ${FORMAT}`);
    const [nonce, body, tag] = parts.map((part) => Buffer.from(part, "base64")) as [Buffer, Buffer, Buffer];
    for (const { cipher } of this.#keys) {
      try {
        const decipher = createDecipheriv("aes-256-gcm", cipher, nonce, { authTagLength: 16 });
        decipher.setAAD(Buffer.from(owner)).setAuthTag(tag);
        return Buffer.concat([decipher.update(body), decipher.final()]).toString();
      } catch {
        // The next key may open it.
      }
    }
    return undefined;
  }

  /** Tell two texts apart, and do not let a guess be tested without the secret. Store the first, and match any. */
  fingerprints(text: string): string[] {
    return this.#keys.map(({ hash }) => createHmac("sha256", hash).update(text).digest("base64"));
  }
}
