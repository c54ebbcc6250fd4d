import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { modules } from "../../sdk/modules/list.ts";
import type { CircuitFiles } from "../../sdk/proving/manifest.ts";
import { releaseProver } from "../../sdk/proving/prove.ts";
import { loadCircuit } from "../../toolchain/keys/load.ts";
import { deployerModules } from "../modules/list.ts";
import { type Beat, Stage } from "./stage.ts";
import type { Application } from "./story.ts";

export interface Demo {
  name: string;
  tell: Application;
  /** What a stack of its own must have. */
  modules: string[];
}

const MODULES = Object.entries(deployerModules).flatMap(([name, { story }]): Demo[] => {
  if (!story) return [];
  const tell: Application = async (stages, circuit) => {
    for (const stage of stages.filter(({ info }) => modules[name]?.families.includes(info.family)))
      await (await story())(stage, circuit);
  };
  return [{ name, tell, modules: [name] }];
});

/** Told only when asked for, since each compiles large circuits. Their code imports this package by its name. */
const APPLICATIONS: Demo[] = [
  {
    name: "health",
    tell: async (...args) => (await import("./health.ts")).healthStory(...args),
    modules: ["policy", "vault", "state-root"],
  },
  {
    name: "credit",
    tell: async (...args) => (await import("./credit.ts")).creditStory(...args),
    modules: ["policy", "vault", "state-root"],
  },
];

/** One module's or application's, or else every module's. */
export function chooseDemos(name: string | undefined): Demo[] {
  if (name === undefined) return MODULES;
  const all = [...MODULES, ...APPLICATIONS];
  const chosen = all.filter((it) => it.name === name);
  if (chosen.length > 0) return chosen;
  throw failure("invalid_request", `there is no demo ${quote(name)}; there are ${all.map((it) => it.name).join(", ")}`);
}

/** Tells each story on every network that has a faucet and a public node. */
export async function tellStories(
  url: string,
  demos: Demo[],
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
    for (const { name: module, tell } of demos) {
      const stages = networks.map((info) => new Stage(info, relayer, (beat) => onBeat({ module, ...beat })));
      await tell(stages as [Stage], circuit);
    }
  } finally {
    await releaseProver();
  }
}
