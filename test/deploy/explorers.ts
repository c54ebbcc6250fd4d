// Loopback stand-ins for Sourcify's API v2 and Etherscan's API v2, after their documents. Both compile what they are
// sent, and compare it with the transaction that made the contract.
import { randomUUID } from "node:crypto";
import { getCreateAddress } from "ethers";
import express from "express";
import solc from "solc";
import { listen } from "../../host/http/listener.ts";
import { atEnd } from "../support/hooks.ts";

export const API_KEY = "TESTKEY7Q2M9X4V8B1N6C3Z5L0K2J4H6G8";

const compiled = new Map();

function compile(input, identifier) {
  const [text, [file, name]] = [JSON.stringify(input), identifier.split(":")];
  if (!compiled.has(text)) compiled.set(text, JSON.parse(solc.compile(text)));
  return compiled.get(text).contracts?.[file]?.[name]?.evm.bytecode.object;
}

async function creationOf(rpc, address) {
  for (let block = Number(await rpc("eth_blockNumber")); block > 0; block--)
    for (const sent of (await rpc("eth_getBlockByNumber", `0x${block.toString(16)}`, true)).transactions)
      if (!sent.to && getCreateAddress({ from: sent.from, nonce: Number(sent.nonce) }) === address) return sent;
}

/**
 * A test puts mishaps in `next.sourcify` or `next.etherscan`, which the coming submissions meet in turn.
 * `submitted` lists the rest.
 */
export async function explorers(rpc, chainIds) {
  const [next, submitted] = [
    { sourcify: [], etherscan: [] },
    { sourcify: [], etherscan: [] },
  ];
  const [jobs, verified] = [new Map(), new Set()];
  const state = { requests: 0, isSlow: false };

  /** Gives the constructor's arguments, if the sources make this contract. */
  async function match(service, address, input, identifier, version) {
    submitted[service].push({ address, files: Object.keys(input.sources) });
    const [creation, code] = [await creationOf(rpc, address), compile(input, identifier)];
    const isMatch = solc.version().startsWith(`${version}.`) && code && creation.input.startsWith(`0x${code}`);
    return isMatch ? { hash: creation.hash, args: creation.input.slice(2 + code.length) } : undefined;
  }
  function queue(ending) {
    const id = randomUUID().replaceAll("-", "");
    jobs.set(id, state.isSlow ? [undefined, undefined, ending] : [ending]);
    return id;
  }

  const app = express().use(express.json({ limit: "5mb" }), express.urlencoded({ limit: "5mb" }));
  app.use((_request, _response, go) => void state.requests++ || go());
  const error = (customCode, message) => ({ customCode, message, errorId: randomUUID() });

  app.post("/server/v2/verify/:chainId/:address", async ({ params: { chainId, address }, body }, response) => {
    const mishap = next.sourcify.shift();
    const accept = (ending) => response.status(202).json({ verificationId: queue(ending) });
    const fail = (...cause) => accept({ error: error(...cause), contract: { match: null } });
    if (mishap === "down") return response.status(502).send("<h1>Bad Gateway</h1>");
    if (mishap === "throttled") return response.status(429).json(error("too_many_requests", "Too many requests"));
    if (mishap === "unindexed") return fail("contract_not_deployed", `There is no contract at ${address}.`);
    if (mishap === "mismatch") return fail("extra_file_input_bug", "Use the full input.");
    if (mishap === "verified") return fail("already_verified", "The job gave no better match.");
    if (!chainIds.includes(chainId))
      return response.status(400).json(error("unsupported_chain", `The chain ${chainId} is not supported`));
    if (verified.has(`sourcify ${address}`)) return response.status(409).json(error("already_verified", "It is."));
    const made = await match("sourcify", address, body.stdJsonInput, body.contractIdentifier, body.compilerVersion);
    if (!made || made.hash !== body.creationTransactionHash) return fail("no_match", "The bytecodes differ.");
    verified.add(`sourcify ${address}`);
    accept({ contract: { match: "exact_match" } });
  });
  app.get("/server/v2/verify/:verificationId", ({ params }, response) => {
    const ending = jobs.get(params.verificationId).shift();
    response.json({ ...params, isJobCompleted: ending !== undefined, contract: { match: null }, ...ending });
  });

  app.all("/v2/api", async ({ method, query, body }, response) => {
    const ok = (result) => response.json({ status: "1", message: "OK", result });
    const notOk = (result) => response.json({ status: "0", message: "NOTOK", result });
    // The real one is not known to quote the key.
    if (query.apikey !== API_KEY) return notOk(`Invalid API Key (#err2)|${query.apikey}`);
    if (!chainIds.includes(query.chainid))
      return notOk("Missing or unsupported chainid parameter (required for v2 api)");
    if (`${query.module} ${query.action}` === "contract checkverifystatus") {
      const ending = jobs.get(query.guid).shift() ?? "Pending in queue";
      return ending.startsWith("Pass") ? ok(ending) : notOk(ending);
    }
    if (`${method} ${query.module} ${query.action}` !== "POST contract verifysourcecode")
      return notOk("Error! Missing Or invalid Action name");
    const [mishap, address] = [next.etherscan.shift(), body.contractaddress];
    const differs = "Fail - Unable to verify. Compiled contract deployment bytecode does NOT match";
    if (mishap === "down") return response.status(502).send("<h1>Bad Gateway</h1>");
    if (mishap === "throttled") return notOk("Max calls per sec rate limit reached (3/sec)");
    if (mishap === "unindexed") return notOk(`Unable to locate ContractCode at ${address}`);
    if (mishap === "mismatch") return ok(queue(differs));
    if (mishap === "verified") return ok(queue("Already Verified"));
    if (verified.has(`etherscan ${address}`)) return notOk("Contract source code already verified");
    if (body.codeformat !== "solidity-standard-json-input") return notOk("Invalid codeformat");
    const version = /^v(.*)/.exec(body.compilerversion)?.[1];
    const made = await match("etherscan", address, JSON.parse(body.sourceCode), body.contractname, version);
    if (!made) return ok(queue(differs));
    if (made.args !== body.constructorArguments)
      return ok(queue("Fail - Unable to verify. Please check if the correct constructor argument was entered."));
    verified.add(`etherscan ${address}`);
    ok(queue("Pass - Verified"));
  });

  const listener = await listen("127.0.0.1", 0);
  atEnd(listener.close);
  listener.serve(app);
  return Object.assign(state, {
    ...{ next, submitted },
    sourcifyUrl: `${listener.url}/server`,
    etherscanUrl: `${listener.url}/v2/api`,
  });
}
