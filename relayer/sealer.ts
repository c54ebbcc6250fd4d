import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes } from "node:crypto";
import { failure } from "../sdk/errors.ts";
import type { Sql } from "./database/database.ts";

const FORMAT = "1";

/** Keeps what is private out of the database's files, logs and backups. */
export class Sealer {
  readonly #cipherKey: Buffer;
  readonly #hashKey: Buffer;

  constructor(secret: string) {
    const derive = (purpose: string): Buffer => Buffer.from(hkdfSync("sha256", secret, "", `proofrail/${purpose}`, 32));
    [this.#cipherKey, this.#hashKey] = [derive("seal"), derive("fingerprint")];
  }

  /** With the operator's secret, or else with the one that the database was made with. */
  static async open(sql: Sql, secret: string | undefined): Promise<Sealer> {
    const [stored] = await sql.query<{ secret: string }>("select secret from relayer_secret");
    return new Sealer(secret ?? (stored as { secret: string }).secret);
  }

  /** AES-256-GCM. It opens only for the same `owner`, the id of its row. */
  seal(text: string, owner: string): string {
    const nonce = randomBytes(12);
    const cipher = createCipheriv("aes-256-gcm", this.#cipherKey, nonce).setAAD(Buffer.from(owner));
    const body = Buffer.concat([cipher.update(text), cipher.final()]);
    return [FORMAT, ...[nonce, body, cipher.getAuthTag()].map((part) => part.toString("base64"))].join(".");
  }

  unseal(sealed: string, owner: string): string {
    const [format, ...parts] = sealed.split(".");
    if (format !== FORMAT)
      throw failure("unsupported_version", `it was sealed in format ${format}, and this version reads ${FORMAT}`);
    const [nonce, body, tag] = parts.map((part) => Buffer.from(part, "base64")) as [Buffer, Buffer, Buffer];
    try {
      const decipher = createDecipheriv("aes-256-gcm", this.#cipherKey, nonce, { authTagLength: 16 });
      decipher.setAAD(Buffer.from(owner)).setAuthTag(tag);
      return Buffer.concat([decipher.update(body), decipher.final()]).toString();
    } catch {
      throw failure("invalid_config", "it was sealed with another secret; relayers on one database need the same one");
    }
  }

  /** Tells two texts apart, and does not let a guess be tested without the secret. */
  fingerprint(text: string): string {
    return createHmac("sha256", this.#hashKey).update(text).digest("base64");
  }
}
