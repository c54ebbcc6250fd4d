// A tool for each action, which prepares its transactions for a wallet elsewhere.

import { z } from "zod";
import { readJsonFile } from "../../host/files.ts";
import { sha256 } from "../../host/sha256.ts";
import type { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { deploymentSchema, readManifest } from "../../sdk/deployment/manifest.ts";
import type { ActionName } from "../../sdk/modules/list.ts";
import { actionSchema, anyAddress } from "../../sdk/modules/module.ts";
import { offeredBy } from "../../sdk/modules/offered.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { clientAt } from "../signer.ts";
import { defineTool, type Tool } from "./tool.ts";

export interface OwnView {
  name: string;
  manifest: string;
  rpcUrl: string;
}

const onNetwork = z.looseObject({ network: deploymentSchema.shape.name.describe("From `list_networks`") });

/** Some clients refuse a whole list for one longer name. */
const MAX_NAME = 64;

function toolName(action: string, isTaken: (name: string) => boolean): string {
  const name = `prepare_${action.replace(/\W/g, "_")}`;
  return name.length > MAX_NAME || isTaken(name) ? `${name.slice(0, MAX_NAME - 9)}_${sha256(action).slice(-8)}` : name;
}

/** @param views A manifest and a node for some networks, by which what the relayer prepares is checked. */
export async function chainTools(relayer: RelayerClient, views: OwnView[]): Promise<Record<string, Tool>> {
  // A relayer that is down now is no reason not to start: only its apps' tools are then missing.
  const told = views.length > 0 ? [] : await relayer.networks().catch(() => []);
  const { actions } = offeredBy([...views.map(({ manifest }) => readJsonFile(manifest, readManifest)), ...told]);
  const preparing: Record<string, Tool> = {};
  for (const [name, action] of actions)
    preparing[toolName(name, (it) => it in preparing)] = {
      description: `Prepare unsigned transactions: ${action.description}`,
      input: actionSchema(action, anyAddress).extend(onNetwork.shape),
      // The relayer checks the other fields, in its chain's spelling.
      run(args) {
        const { network, ...fields } = parseFields(onNetwork, args);
        const options = { ...views.find(({ name }) => name === network), url: relayer.url, network };
        return clientAt(options, { isChecked: true }).prepare(name as ActionName, fields as never);
      },
    };
  return {
    list_networks: defineTool("The relayer's networks, with their contracts and tokens", {}, async () => ({
      items: await relayer.networks(),
    })),
    ...preparing,
  };
}
