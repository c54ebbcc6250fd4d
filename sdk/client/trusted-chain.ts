// A relayer that could name the contracts or the node could name its own. Only one on this machine may.
import type { Chain } from "../chains/chain.ts";
import { connect } from "../chains/connect.ts";
import type { Deployment } from "../deployment/manifest.ts";
import { failure } from "../errors.ts";
import type { NetworkClient, NetworkOptions } from "./network-client.ts";

export async function trustedChain(client: NetworkClient, { deployment, node }: NetworkOptions): Promise<Chain> {
  const { name, relayer } = client;
  const line = `relayer.network("${name}", { deployment: manifest, node: rpcUrl })`;
  if (!relayer.isLoopback && !(deployment && node))
    throw failure(
      node ? "needs_manifest" : "needs_node",
      `${relayer.url} is not on this machine, so it is checked by the deployment's manifest and a node of your own: write ${line}`,
    );
  const info: Deployment & { rpcUrl?: string } = deployment && node ? deployment : await client.info();
  const source = node ?? info.rpcUrl;
  if (!source) throw failure("needs_node", `${name} has no public RPC URL, so give a node: write ${line}`);
  const chain = connect(deployment ?? info, source);
  const [found, wanted] = [await chain.identity(), chain.deployment.chainId];
  if (found !== wanted) throw failure("wrong_network", `the node is of chain ${found}, and ${name} is ${wanted}`);
  return chain;
}
