// What `deploy --check` adds for an app, from the manifest alone.
import type { Chain } from "../../../sdk/chains/chain.ts";
import type { SolanaChain } from "../../../sdk/chains/solana/chain.ts";
import type { Code, Manifest } from "../../../sdk/deployment/manifest.ts";
import { pinnedBy, sentTo } from "./calls.ts";
import { foreignCode } from "./existing.ts";
import { isPartOf } from "./listing.ts";

/** Gives nothing for a module of ours. */
export async function compareApp(chain: Chain, manifest: Manifest, name: string): Promise<string | undefined> {
  const { origin, contracts, apps } = manifest;
  const record = origin?.apps?.[name];
  if (!record) return undefined;
  const entries = Object.keys(origin?.code ?? {}).filter((entry) => isPartOf(name, entry));
  const isUnfinished =
    !contracts[name] ||
    entries.some((entry) => entry.endsWith(" (new)")) ||
    (record.hash !== undefined && record.hash !== origin?.code[name]?.hash) ||
    sentTo(record, contracts[name]).some(({ pending }) => pending);
  if (isUnfinished) return "its deployment was not finished; run proofrail deploy again, with its --app";
  if (!apps?.[name]) return "is missing from the manifest's apps";
  const unlisted = record.needs.find((module) => !contracts[module]);
  if (unlisted) return `needs the ${unlisted} module, which is not listed`;
  return chain.match({ evm: async () => undefined, solana: (solana) => compareCalls(solana, manifest, name) });
}

async function compareCalls(chain: SolanaChain, manifest: Manifest, name: string): Promise<string | undefined> {
  const sent = sentTo(manifest.origin?.apps?.[name], manifest.contracts[name]);
  for (const { call, accounts, program } of sent)
    for (const address of accounts)
      if ((await chain.account(address))?.owner !== program)
        return `no longer has ${address}, the account that ${call.instruction} made`;
  for (const [placeholder, value] of Object.entries(pinnedBy(sent))) {
    const circuit = `${name}/${placeholder.replace("$keyId.", "")}`;
    const listed = placeholder.startsWith("$keyId.") && manifest.circuits[circuit]?.keyId;
    if (listed && listed !== value) return `was set up with the key ${value}, and ${circuit} is ${listed}`;
  }
  return undefined;
}

/** For what the deployment names and did not make. */
export async function compareForeign(chain: Chain, { address, hash, authority }: Code): Promise<string | undefined> {
  const found = await foreignCode(chain, address);
  if (!found || found.hash !== hash) return `${address} has ${found ? "other" : "no"} code`;
  if (found.authority === authority) return undefined;
  return `its upgrade authority is ${found.authority ?? "none"}, not ${authority ?? "none"}`;
}
