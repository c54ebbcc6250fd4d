// A contract's functions, by the names of their actions and reads.
import { Fragment, type FunctionFragment, Interface, type JsonFragment } from "ethers";
import { failure, quote, within } from "../../errors.ts";
import { byRouteName, checkIdentifier } from "../names.ts";
import { membersOf } from "./values.ts";

/** Given the whole ABI, ethers would skip an entry that it cannot read, and say so only on the console. */
export function readAbi(abi: readonly JsonFragment[]): Interface {
  const fragments = abi.map((entry) =>
    within(`abi: ${quote(entry.name ?? entry.type)}`, () => {
      if (entry.name !== undefined) checkIdentifier(entry.name);
      try {
        const fragment = Fragment.from(entry);
        membersOf([...fragment.inputs, ...((fragment as FunctionFragment).outputs ?? [])]);
        return fragment;
      } catch (error) {
        throw failure("invalid_config", (error as { shortMessage?: string }).shortMessage ?? (error as Error).message);
      }
    }),
  );
  return new Interface(fragments);
}

/** Overloads are told apart by their parameters' types, and names that are still alike by their selectors. */
export function functionsOf(abi: Interface): Map<string, FunctionFragment> {
  const all: FunctionFragment[] = [];
  abi.forEachFunction((fragment) => all.push(fragment));
  function nameOf({ name, inputs }: FunctionFragment): string {
    const isOverloaded = all.filter((it) => it.name === name).length > 1;
    const types = inputs.map(({ type }) => type.replace(/^tuple\(.*\)/, "tuple").replace(/\[(\d*)\]/g, "-array$1"));
    return [name, ...(isOverloaded ? types : [])].join("-");
  }
  return new Map(byRouteName(all, nameOf, ({ selector }) => selector.slice(2)));
}
