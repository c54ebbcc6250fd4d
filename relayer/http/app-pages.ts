// Serves each folder of the `pages` setting at /apps/NAME/.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { readFile, realpath, stat } from "node:fs/promises";
import { basename, isAbsolute, join, relative, sep } from "node:path";
import { Router } from "express";
import { failure } from "../../sdk/errors.ts";
import type { Config } from "../settings/core.ts";
import { pageHeaders } from "./page-headers.ts";

/** A folder with one of these is a project's own, where keys are kept. */
const PROJECT_FILES = ["proofrail.app.json", "proofrail.config.json"];
/** What a page is made of. A key file, a database or an editor's backup is none of these. */
const PAGE_FILE =
  /\.(html?|css|m?js|json|map|wasm|zkey|webmanifest|svg|png|jpe?g|gif|webp|avif|ico|woff2?|[ot]tf|pdf|mp[34]|webm)$/i;
/** A Solana keypair, a keystore, a credential's key or a relayer's settings, under any name. */
const SECRET_JSON = /^\s*\[(\s*\d+\s*,){63}\s*\d+\s*\]\s*$|"(kdfparams|credentialSecret|feeKeys|databaseUrl)"\s*:/;
const IMPORT_MAP = /<script\s+type=["']?importmap["']?\s*>(.*?)<\/script/gis;

export function appPages(config: Config): Router {
  const folders = new Map(Object.entries(config.pages));
  for (const [name, folder] of folders) checkFolder(name, folder);
  return Router({ strict: true })
    .get("/apps/:name", ({ params: { name }, originalUrl }, response, next) => {
      // A page's relative links need the slash.
      if (!folders.has(name)) return next();
      response.redirect(`/apps/${name}/${originalUrl.replace(/^[^?]*/, "")}`);
    })
    .get("/apps/:name/{*parts}", async ({ params: { name, parts = [""] } }, response, next) => {
      const folder = folders.get(name);
      const file = folder && (await fileIn(folder, join(...parts, parts.at(-1) === "" ? "index.html" : "")));
      if (!file) return next();
      // The folder itself may lie under one whose name starts with a dot.
      if (!file.endsWith(".html")) return response.set(pageHeaders(config)).sendFile(file, { dotfiles: "allow" });
      const html = await readFile(file);
      response.set(pageHeaders(config, importMapHashes(`${html}`)));
      response.type("html").send(html);
    });
}

function checkFolder(name: string, folder: string): void {
  const refusal = (cause: string): Error => failure("invalid_config", `pages.${name}: ${folder} ${cause}`);
  if (!existsSync(join(folder, "index.html"))) throw refusal("is not a folder with an index.html");
  const found = PROJECT_FILES.find((file) => existsSync(join(folder, file)));
  if (found) throw refusal(`has ${found}, and all of it would be public; give the page a folder of its own`);
}

/** Nothing for a folder, a secret, a name that starts with a dot, or what a link or `..` leads to outside. */
async function fileIn(folder: string, path: string): Promise<string | undefined> {
  const [root, file] = await Promise.all([folder, join(folder, path)].map((it) => realpath(it).catch(() => undefined)));
  if (!root || !file) return undefined;
  const below = relative(root, file);
  if (isAbsolute(below) || [path, below].some((it) => it.split(sep).some((part) => part.startsWith("."))))
    return undefined;
  if (!PAGE_FILE.test(file) || PROJECT_FILES.includes(basename(file))) return undefined;
  const found = await stat(file);
  if (!found.isFile()) return undefined;
  const mayBeSecret = /\.json$/i.test(file) && found.size < 2 ** 16;
  return mayBeSecret && SECRET_JSON.test(await readFile(file, "utf8")) ? undefined : file;
}

/** An import map cannot be a file of its own, and it runs no code. A browser hashes it with its line ends as LF. */
function importMapHashes(html: string): string[] {
  return [...html.replace(/\r\n?/g, "\n").matchAll(IMPORT_MAP)].map(
    ([, text = ""]) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`,
  );
}
