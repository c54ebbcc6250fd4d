// On the local Solana chain an app's program is installed at every start, as the modules' are. So `dev` keeps a copy of
// it beside the manifest, and needs neither a keypair nor, on a later start, the app file.
import { randomBytes } from "node:crypto";
import { existsSync, readdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import bs58 from "bs58";
import { z } from "zod";
import { readJsonFile, writeFileAtomically, writeJsonFile } from "../../host/files.ts";
import { sha256 } from "../../host/sha256.ts";
import { type Manifest, readManifest } from "../../sdk/deployment/manifest.ts";
import { within } from "../../sdk/errors.ts";
import { checkFormatVersion } from "../../sdk/parsing/format-version.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { programAt } from "../../toolchain/app/program.ts";
import type { AppSource } from "../../toolchain/app/read.ts";
import { findConflict, sentTo } from "../deploy/apps/calls.ts";
import { refuseShared } from "../deploy/apps/listing.ts";
import { valuesOf } from "../deploy/apps/values.ts";
import { manifestPath } from "../deploy/site.ts";
import { type LocalProgram, localPrograms } from "./local-programs.ts";

export function readLocalManifest(folder: string, network: string): Manifest | undefined {
  const path = manifestPath(folder, network);
  return existsSync(path) ? readJsonFile(path, readManifest) : undefined;
}

const copyPath = (folder: string, name: string, hash: string): string => join(folder, "apps", name, `${hash}.so`);

/**
 * The programs of these apps, and of those that earlier starts deployed.
 * @param folder That of the manifests, in the data folder.
 */
export function provideAppPrograms(
  folder: string,
  apps: readonly AppSource[],
  upgradeAuthority: string,
  onProgress: (line: string) => void,
): LocalProgram[] {
  const manifest = readLocalManifest(folder, "solana-local");
  const programs: LocalProgram[] = Object.entries(manifest?.origin?.apps ?? {}).flatMap(([module, { hash }]) => {
    const [id, path] = [manifest?.contracts[module], hash && copyPath(folder, module, hash)];
    // One that is now named by an address may be this very program.
    const isGiven = apps.some(({ name, solana }) => name === module && solana?.existing?.address !== id);
    return id && path && !isGiven && existsSync(path) ? { module, id, path, upgradeAuthority } : [];
  });
  for (const app of apps) {
    const { name, path: file, solana } = app;
    if (!solana?.binary) continue;
    const { binary, idl, initialize } = solana;
    const code = manifest?.origin?.code[name];
    const ids = Object.fromEntries([...localPrograms(upgradeAuthority), ...programs].map((it) => [it.module, it.id]));
    const newId = (): string => bs58.encode(randomBytes(32));
    // Programs from one template declare one id.
    const first = [...Object.values(ids), ...usedByOthers(manifest, name)].includes(idl.address)
      ? newId()
      : idl.address;
    let id = !binary.places ? idl.address : code && !code.isForeign ? code.address : first;

    const known = manifest && valuesOf({ manifest, folder }, app, { ...manifest.contracts, ...ids, [name]: id });
    const sent = sentTo(manifest?.origin?.apps?.[name], id);
    const conflict = known && findConflict(sent, initialize, known);
    if (conflict && binary.places) id = newId();
    const emptyOf = conflict && !binary.places ? sent.map(({ signature }) => signature) : undefined;
    refuseShared(ids, app, "solana.idl", id);
    if (conflict)
      onProgress(`${file}: ${conflict}. So the ${name} program starts empty${emptyOf ? "" : ", at a new id"}`);
    const { bytes } = within(file, () => programAt(idl, binary, id, ids));
    const path = copyPath(folder, name, sha256(bytes));
    if (!existsSync(path)) writeFileAtomically(path, bytes);
    programs.push({ module: name, id, path, upgradeAuthority, emptyOf });
  }
  return programs;
}

/** The ids at which other apps have, or have had, accounts. */
function usedByOthers(manifest: Manifest | undefined, app: string): string[] {
  const { apps = {}, code = {} } = manifest?.origin ?? {};
  return Object.entries(apps).flatMap(([name, { calls = [] }]) =>
    name === app ? [] : [code[name]?.address ?? [], calls.map(({ program }) => program)].flat(),
  );
}

/** Once these are deployed, the copies that they replaced have no use. */
export function removeOldCopies(programs: LocalProgram[]): void {
  for (const { path } of programs) {
    const files = readdirSync(dirname(path)).map((file) => join(dirname(path), file));
    for (const file of files) if (file.endsWith(".so") && file !== path) rmSync(file);
  }
}

const pagesSchema = z.object({ formatVersion: z.literal(1), pages: z.record(z.string(), z.string()) });

/** By app: the folder of its page. It is remembered for a start without the app file. */
export function providePages(folder: string, apps: readonly AppSource[]): Record<string, string> {
  const path = join(folder, "apps", "pages.json");
  const read = (json: unknown): Record<string, string> => {
    checkFormatVersion(json, "the file", 1);
    return parseFields(pagesSchema, json, "invalid_config").pages;
  };
  const all = {
    ...(existsSync(path) && readJsonFile(path, read)),
    ...Object.fromEntries(apps.map(({ name, page }) => [name, page ?? ""])),
  };
  const pages = Object.fromEntries(Object.entries(all).filter(([, page]) => existsSync(page)));
  if (apps.length > 0) writeJsonFile(path, { formatVersion: 1, pages });
  return pages;
}
