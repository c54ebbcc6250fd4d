import type { FunctionFragment, JsonFragment } from "ethers";
import type { Chain } from "../../chains/chain.ts";
import { readEvmAddress } from "../../chains/evm/address.ts";
import type { EvmChain } from "../../chains/evm/chain.ts";
import type { EvmCall } from "../../chains/evm/contract.ts";
import { describeCoins } from "../../chains/families.ts";
import { within } from "../../errors.ts";
import { type Action, defineAction, type Read } from "../../modules/module.ts";
import { unsignedField } from "../../parsing/schema.ts";
import type { App } from "../description.ts";
import { effectOf } from "../once.ts";
import { answerSchema, type Fields, Parameters } from "../parameters.ts";
import type { AppParts } from "../parts.ts";
import type { Member } from "../value-type.ts";
import { functionsOf, readAbi } from "./functions.ts";
import { membersOf, toAbi } from "./values.ts";

export function evmParts(app: string, json: JsonFragment[], { sponsor = {} }: App): AppParts {
  const abi = readAbi(json);
  const functions = [...functionsOf(abi)];
  const errors: AppParts["errors"] = [];
  abi.forEachError(({ name }) => errors.push([name, `the contract refuses it with ${name}`]));
  const actions = functions.flatMap(([name, fragment]) => {
    const terms = Object.hasOwn(sponsor, name) ? sponsor[name] : undefined;
    return fragment.constant ? [] : [[name, within(`sponsor.${name}`, () => actionOf(app, fragment, terms))]];
  });
  return {
    errors,
    actions: Object.fromEntries(actions),
    reads: Object.fromEntries(functions.flatMap(([name, it]) => (it.constant ? [[name, readOf(app, name, it)]] : []))),
    callNames: Object.fromEntries(functions.map(([name, { selector }]) => [selector, name])),
  };
}

function argumentsOf(parameters: Parameters, fields: Fields): unknown[] {
  const values = parameters.values(fields);
  return parameters.members.map(([, type], i) => toAbi(type, values[i]));
}

function actionOf(app: string, fragment: FunctionFragment, terms?: NonNullable<App["sponsor"]>[string]): Action {
  const parameters = new Parameters(
    membersOf(fragment.inputs, "arg"),
    readEvmAddress,
    fragment.payable ? ["value"] : [],
  );
  const callOf = (chain: EvmChain, fields: Fields): EvmCall =>
    chain.contract(app).call(fragment.format(), ...argumentsOf(parameters, fields));
  const effect = terms && effectOf(`${app} ${fragment.selector}`, parameters.members, terms.once);
  const isDone = (chain: Chain, fields: Fields, hash: string): Promise<boolean> =>
    chain.match({ evm: (evm) => hasMade(evm, callOf(evm, fields), hash), solana: async () => false });
  return defineAction({
    description: `Call ${fragment.format()}`,
    input: () => ({
      ...parameters.shape(),
      ...(fragment.payable && { value: unsignedField("Wei to send with the call", 256).optional() }),
    }),
    sponsorable: effect ? { by: "proof", effect, isDone } : false,
    async evm(chain, fields: Fields) {
      const value = fragment.payable ? (fields.value as bigint | undefined) : undefined;
      const terms = parameters.describe(fields, value ? [`a payment of ${describeCoins("evm", value)}`] : []);
      return [{ summary: `Call ${fragment.name} of ${app}${terms}`, value, ...callOf(chain, fields) }];
    },
  });
}

async function hasMade(chain: EvmChain, { to, data }: EvmCall, hash: string): Promise<boolean> {
  if (!["confirmed", "finalized"].includes((await chain.status(hash)).status)) return false;
  const sent = await chain.rpc<{ to: string | null; input: string } | null>("eth_getTransactionByHash", hash);
  return sent?.to?.toLowerCase() === to.toLowerCase() && sent.input.toLowerCase() === data;
}

function readOf(app: string, path: string, fragment: FunctionFragment): Read {
  const parameters = new Parameters(membersOf(fragment.inputs, "arg"), readEvmAddress);
  const outputs = membersOf(fragment.outputs).map(
    ([name, type], _, all): Member => [all.length === 1 && name === "0" ? "value" : name, type],
  );
  return {
    description: `Ask ${fragment.format()}`,
    path,
    input: () => parameters.shape(),
    output: answerSchema(outputs),
    isDear: true,
    async run(chain, fields) {
      const values = await (chain as EvmChain).viewAll(app, fragment.format(), argumentsOf(parameters, fields));
      return Object.fromEntries(outputs.map(([name], i) => [name, values[i]]));
    },
  };
}
