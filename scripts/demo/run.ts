import { RelayerClient } from "../../sdk/client.ts";
import { failure, quote } from "../../sdk/errors.ts";
import type { CircuitFiles } from "../../sdk/proving/manifest.ts";
import { releaseProver } from "../../sdk/proving/prove.ts";
import { loadCircuit } from "../circuits/load.ts";
import { orderbookStory } from "./orderbook.ts";
import { rollupStory } from "./rollup.ts";
import { type Beat, Stage } from "./stage.ts";
import { stateRootStory } from "./state-root.ts";
import { vaultStory } from "./vault.ts";
import { verifierStory } from "./verifier.ts";

export type Story = (stage: Stage, circuit: (name: string) => Promise<CircuitFiles>) => Promise<void>;

const STORIES: Record<string, Story> = {
  verifier: verifierStory,
  vault: vaultStory,
  orderbook: orderbookStory,
  "state-root": stateRootStory,
  rollup: rollupStory,
};

/** The stories to tell: one module's, or all. */
export function chooseStories(module: string | undefined): [string, Story][] {
  const chosen = Object.entries(STORIES).filter(([name]) => module === undefined || name === module);
  if (chosen.length > 0) return chosen;
  throw failure("invalid_request", `there is no demo ${quote(module)}; there are ${Object.keys(STORIES).join(", ")}`);
}

/** Tells each story on every network that has a faucet and a public node. */
export async function tellStories(
  url: string,
  stories: [string, Story][],
  onBeat: (beat: Beat & { module: string }) => void,
): Promise<void> {
  const relayer = new RelayerClient(url);
  const networks = (await relayer.networks()).flatMap(({ rpcUrl, ...info }) =>
    info.faucet && rpcUrl ? [{ ...info, rpcUrl }] : [],
  );
  if (networks.length === 0)
    throw failure("faucet_disabled", `no network of ${url} has both a faucet and a public RPC URL`);

  const circuits = new Map<string, Promise<CircuitFiles>>();
  const circuit = (name: string): Promise<CircuitFiles> => {
    if (!circuits.has(name)) circuits.set(name, loadCircuit(`circuits/${name}.circom`));
    return circuits.get(name) as Promise<CircuitFiles>;
  };
  try {
    for (const [module, story] of stories) {
      for (const info of networks)
        await story(new Stage(info, relayer, (beat) => onBeat({ module, ...beat })), circuit);
    }
  } finally {
    await releaseProver();
  }
}
