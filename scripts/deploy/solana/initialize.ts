import type { Wallet } from "../../../sdk/chains/chain.ts";
import { sendAll } from "../../../sdk/chains/send.ts";
import type { SolanaChain, SolanaStep } from "../../../sdk/chains/solana/chain.ts";
import { programDataOf } from "../../../sdk/chains/solana/derive.ts";
import type { Values } from "../../../sdk/chains/solana/idl-values.ts";
import type { Hex } from "../../../sdk/crypto/bytes.ts";
import { addressWords } from "../../../sdk/deployment/binding.ts";
import { keyAddress } from "../../../sdk/verifier/addresses.ts";

export interface Initialization {
  accounts?: Record<string, string>;
  args?: Values;
}

/** The `initialize` of a program that keeps the cluster's tag at `["config"]`. */
export function initializeStep(
  chain: SolanaChain,
  module: string,
  deployer: string,
  { accounts, args }: Initialization,
): SolanaStep {
  const program = chain.program(module);
  const instruction = program.instruction(
    "initialize",
    { deployer, programData: programDataOf(program.address), config: program.derive("config"), ...accounts },
    { clusterTag: addressWords("solana", chain.deployment.chainId), ...args },
  );
  return { summary: `Set up the ${module} program`, instructions: [instruction] };
}

/** Does nothing if the program is set up already. */
export async function initializeProgram(
  chain: SolanaChain,
  deployer: Wallet,
  module: string,
  initialization: Initialization = {},
): Promise<void> {
  if (await chain.load(module, "Config", chain.program(module).derive("config"))) return;
  const steps = [initializeStep(chain, module, deployer.address, initialization)];
  await sendAll(
    chain,
    deployer,
    await chain.prepare(deployer.address, { evm: async () => [], solana: async () => steps }),
  );
}

/** @param keyId For a module that is tied for good to a key. */
export function initializeModule(chain: SolanaChain, deployer: Wallet, module: string, keyId?: Hex): Promise<void> {
  const held = keyId && { accounts: { storedKey: keyAddress(chain, keyId) }, args: { keyId } };
  return initializeProgram(chain, deployer, module, held);
}
