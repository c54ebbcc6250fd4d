// A tool for each action, which prepares its transactions for a wallet elsewhere.

import { z } from "zod";
import type { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { deploymentSchema } from "../../sdk/deployment/manifest.ts";
import { type ActionName, actions } from "../../sdk/modules/list.ts";
import { actionSchema, anyAddress } from "../../sdk/modules/module.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { clientAt } from "../signer.ts";
import { defineTool, type Tool } from "./tool.ts";

export interface OwnView {
  name: string;
  manifest: string;
  rpcUrl: string;
}

const onNetwork = z.looseObject({ network: deploymentSchema.shape.name.describe("From `list_networks`") });

/** @param views A manifest and a node for some networks, by which what the relayer prepares is checked. */
export function chainTools(relayer: RelayerClient, views: OwnView[]): Record<string, Tool> {
  const preparing = [...actions].map(([name, action]): [string, Tool] => [
    `prepare_${name.replace(/\W/g, "_")}`,
    {
      description: `Prepare unsigned transactions: ${action.description}`,
      input: actionSchema(action, anyAddress).extend(onNetwork.shape),
      // The relayer checks the other fields, in its chain's spelling.
      run(args) {
        const { network, ...fields } = parseFields(onNetwork, args);
        const options = { ...views.find(({ name }) => name === network), url: relayer.url, network };
        return clientAt(options, { isChecked: true }).prepare(name as ActionName, fields as never);
      },
    },
  ]);
  return {
    list_networks: defineTool("The relayer's networks, with their contracts and tokens", {}, async () => ({
      items: await relayer.networks(),
    })),
    ...Object.fromEntries(preparing),
  };
}
