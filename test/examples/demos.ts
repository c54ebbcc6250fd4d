import { expect } from "chai";
import { chains, sharedStack } from "../support/chains.ts";
import { inProcess } from "../support/in-process.ts";

/** Runs `proofrail demo` on the shared stack, and gives its steps. */
export async function tell(name) {
  const { code, stdout, stderr } = await inProcess(["demo", name, "--url", (await sharedStack()).url, "--json"]);
  expect(code, stderr).to.equal(0);
  return JSON.parse(stdout).steps;
}

export function expectOnBoth(steps, ...patterns) {
  for (const pattern of patterns) {
    const networks = steps.filter(({ text }) => pattern.test(text)).map(({ network }) => network);
    expect(networks, `${pattern}`).to.have.members(chains.map(({ name }) => name));
  }
}
