import { Command } from "commander";
import { readJsonFile } from "../host/files.ts";
import { readManifest } from "../sdk/deployment/manifest.ts";
import { moduleOf } from "../sdk/modules/find.ts";
import { modules } from "../sdk/modules/list.ts";
import { offeredBy } from "../sdk/modules/offered.ts";
import { relayerAt } from "./field-options.ts";
import { LOCAL_RELAYER } from "./relayer-options.ts";

/**
 * The actions and reads that a command line may name. An app's flags must be known before the line can be parsed, so
 * its `--manifest`, or else its relayer, is asked first.
 */
export async function offeredTo(command: string, words: readonly string[]): Promise<ReturnType<typeof offeredBy>> {
  const scan = new Command().option("--url [url]").option("--network [name]").option("--manifest [file]");
  const { operands, unknown } = scan.parseOptions(words.slice(words.indexOf(command) + 1));
  const name = [...operands, ...unknown].find((word) => /^[\w-]+\/[\w-]+$/.test(word));
  if (name === undefined || Object.hasOwn(modules, moduleOf(name))) return offeredBy([]);
  const { url, network, manifest } = scan.opts<Record<string, unknown>>();
  if (typeof manifest === "string") return offeredBy([readJsonFile(manifest, readManifest)]);
  const relayer = relayerAt({ url: typeof url === "string" ? url : LOCAL_RELAYER });
  return offeredBy(typeof network === "string" ? [await relayer.network(network).info()] : await relayer.networks());
}
