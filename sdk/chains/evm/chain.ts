import type { Deployment } from "../../deployment/manifest.ts";
import { deploymentBefore } from "../../deployment/revisions.ts";
import { failure } from "../../errors.ts";
import type { AddressSchema, Modules } from "../../modules/module.ts";
import { parsedBy } from "../../parsing/schema.ts";
import { type Chain, deployedModules, findDeployed, type PerChain, type Steps } from "../chain.ts";
import { FAMILIES } from "../families.ts";
import type { Rpc } from "../rpc.ts";
import type { ParsedTransaction, PreparedEvm, TransactionStatus } from "../transactions.ts";
import { decodeValues } from "./abi-values.ts";
import { readEvmAddress } from "./address.ts";
import { type EvmCall, EvmContract } from "./contract.ts";
import { explain } from "./explain.ts";
import { parse } from "./parse.ts";
import { prepare } from "./prepare.ts";
import { status } from "./status.ts";
import { submit } from "./submit.ts";

/** One transaction. */
export interface EvmStep extends EvmCall {
  summary: string;
  value?: bigint;
  /** For a step that stands on an earlier one, and so cannot be simulated: its builder checks it and bounds its gas. */
  unsimulated?: { gas: bigint };
}

export class EvmChain implements Chain {
  readonly deployment: Deployment;
  readonly modules: Modules;
  readonly address: AddressSchema = parsedBy(readEvmAddress, { type: "string" });
  readonly decimals: number = FAMILIES.evm.coin.decimals;
  readonly rpc: Rpc;
  /** Each module's, and after them those that upgrades have replaced. */
  readonly contracts: EvmContract[];
  #earlier: EvmChain[] | undefined;

  constructor(deployment: Deployment, rpc: Rpc, modules: Modules) {
    this.deployment = deployment;
    this.modules = modules;
    this.rpc = rpc;
    this.contracts = [deployment, ...(deployment.earlier ?? [])]
      .flatMap((it) => deployedModules(it, modules))
      .map((it) => new EvmContract(it.name, it.module, it.address));
  }

  /** This chain, and then the chain as it was before each upgrade that replaced the module's contract. */
  generations(module: string): EvmChain[] {
    const { earlier = [] } = this.deployment;
    this.#earlier ??= earlier.map((_, i) => new EvmChain(deploymentBefore(this.deployment, i), this.rpc, this.modules));
    return [this, ...this.#earlier.filter((_, i) => earlier[i]?.contracts[module])];
  }

  /** The generation of the module in which `holds` finds something, or else this one. */
  async holding(module: string, holds: (chain: EvmChain) => Promise<boolean>): Promise<EvmChain> {
    for (const chain of this.generations(module).slice(1)) if (await holds(chain)) return chain;
    return this;
  }

  contract(module: string): EvmContract {
    return findDeployed(this.deployment, this.contracts, module);
  }

  /** Calls a view function that returns one value, and gives it as JSON spells it. */
  async view<T>(module: string, name: string, ...args: unknown[]): Promise<T> {
    return (await this.viewAll(module, name, args))[0] as T;
  }

  async viewAll(module: string, name: string, args: unknown[]): Promise<unknown[]> {
    const contract = this.contract(module);
    const data = await this.rpc<string>("eth_call", contract.call(name, ...args), "latest").catch((error) => {
      throw explain(this, error, contract.address);
    });
    try {
      return decodeValues(contract.abi.getFunction(name)?.outputs ?? [], data);
    } catch {
      throw failure(
        "transaction_failed",
        `the answer of ${contract.address} to ${name} does not fit the ABI of ${module}`,
      );
    }
  }

  match<T>(ways: PerChain<T>): T {
    return ways.evm(this);
  }

  async identity(): Promise<string> {
    return BigInt(await this.rpc<string>("eth_chainId")).toString();
  }

  async head(): Promise<number> {
    return Number(await this.rpc<string>("eth_blockNumber"));
  }

  async finalized(): Promise<number> {
    const block = await this.rpc<{ number: string } | null>("eth_getBlockByNumber", "finalized", false);
    return Number(block?.number ?? -1);
  }

  async now(): Promise<number> {
    const { timestamp } = await this.rpc<{ timestamp: string }>("eth_getBlockByNumber", "latest", false);
    // An idle chain's newest block can be old.
    return Math.max(Number(timestamp), Math.floor(Date.now() / 1000));
  }

  async balance(address: string): Promise<bigint> {
    return BigInt(await this.rpc<string>("eth_getBalance", address, "latest"));
  }

  async prepare(from: string, steps: Steps, isSmartAccount = false): Promise<PreparedEvm[]> {
    return prepare(this, from, await steps.evm(this), isSmartAccount);
  }

  submit(transaction: string): Promise<string> {
    return submit(this, transaction);
  }

  parse(transaction: unknown): ParsedTransaction {
    return parse(this, transaction);
  }

  status(hash: string): Promise<TransactionStatus> {
    return status(this, hash);
  }
}
