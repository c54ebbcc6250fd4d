// The instructions that set an app's program up are built as its actions are.
import type { App } from "../../sdk/app/description.ts";
import { connectThrough } from "../../sdk/chains/connect.ts";
import type { SolanaChain, SolanaStep } from "../../sdk/chains/solana/chain.ts";
import { failure, ProofrailError, placed, quote } from "../../sdk/errors.ts";
import { actionSchema } from "../../sdk/modules/module.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { camelCase, kebabCase } from "../../sdk/parsing/spelling.ts";
import { fill, type Known } from "./placeholders.ts";
import type { Call } from "./schema.ts";

export const callField = (index: number): string => `solana.initialize.${index}`;

/** An IDL spells names in snake case, and an action in camelCase. The file may use either. */
export function inCamelCase<T>(fields: Record<string, T>): Record<string, T> {
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [camelCase(name), value]));
}

/** @param call With its placeholders filled. */
export async function buildCall(chain: SolanaChain, app: string, from: string, call: Call): Promise<SolanaStep[]> {
  const [{ instruction, args, accounts }, actions] = [call, chain.modules[app]?.actions ?? {}];
  const action = Object.hasOwn(actions, kebabCase(instruction)) ? actions[kebabCase(instruction)] : undefined;
  if (!action) {
    const names = Object.keys(actions).join(", ");
    throw failure("invalid_config", `instruction: the IDL has no ${quote(instruction)}; it has ${names}`);
  }
  const named = Object.keys(accounts).length > 0 && { accounts: inCamelCase(accounts) };
  // An argument with the name of a request's own field, such as `from`, has an underscore after it there.
  const shape = action.input(chain.address);
  const fields = Object.entries(inCamelCase(args)).map(([name, it]) => [`${name}_` in shape ? `${name}_` : name, it]);
  const request = parseFields(actionSchema(action, chain.address), { ...Object.fromEntries(fields), ...named, from });
  return action.solana(chain, request);
}

/** Builds each call as far as that can be done with no node. */
export async function checkCalls(name: string, app: App, calls: Call[], samples: Known): Promise<void> {
  const noNode = (): Promise<never> => Promise.reject(failure("needs_node", "there is no node yet"));
  const [contracts, apps] = [{ [name]: app.idl?.address as string }, { [name]: app }];
  const chain = connectThrough({ name, family: "solana", chainId: "", contracts, apps, tokens: [] }, noNode);
  for (const [i, call] of calls.entries()) {
    const filled = fill(call, samples, callField(i));
    await buildCall(chain as SolanaChain, name, samples.get("$deployer") as string, filled).catch((error) => {
      if (!(error instanceof ProofrailError)) throw error;
      if (error.code !== "needs_node") throw placed(callField(i), error);
    });
  }
}
