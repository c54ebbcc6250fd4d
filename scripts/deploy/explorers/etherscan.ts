// Etherscan's API v2. It tells its outcomes apart only by their words.
import { z } from "zod";
import { type Answer, request, type Service } from "./service.ts";

const answerSchema = z.object({ status: z.coerce.string(), result: z.string() });

function answerTo(reason: string): Answer {
  if (/^Pass\b/.test(reason)) return { kind: "verified" };
  if (/already verified/i.test(reason)) return { kind: "already_verified" };
  if (/unable to locate ContractCode|contract does not exist/i.test(reason)) return { kind: "unseen", reason };
  if (/^Fail\b/.test(reason)) return { kind: "mismatch", reason };
  // Waiting mends no day's limit, no chain that it or the key's plan lacks, and no wrong key, which tries get blocked.
  if (/invalid api key|daily|chain/i.test(reason)) return { kind: "refused", reason };
  return { kind: /pending|in progress|rate limit|busy|timeout/i.test(reason) ? "busy" : "mismatch", reason };
}

export function etherscan(api: string, apikey: string): Service {
  function call(
    query: Record<string, string>,
    init: RequestInit,
    read: (result: string, isOk: boolean) => Answer,
  ): Promise<Answer> {
    const url = new URL(api);
    for (const [name, value] of Object.entries({ module: "contract", ...query, apikey }))
      url.searchParams.set(name, value);
    return request(url, init, (body) => {
      const { data } = answerSchema.safeParse(body);
      return data && read(data.result.replaceAll(apikey, "[the key]"), data.status === "1");
    });
  }
  return {
    name: "Etherscan",
    submit({ chainId, address, contract, compiler, constructorArguments, input }) {
      const body = new URLSearchParams({
        contractaddress: address,
        codeformat: "solidity-standard-json-input",
        sourceCode: JSON.stringify(input),
        contractname: contract,
        compilerversion: compiler,
        constructorArguments: constructorArguments.replace(/^0x/, ""),
      });
      return call({ chainid: chainId, action: "verifysourcecode" }, { method: "POST", body }, (result, isOk) =>
        isOk && /^\w+$/.test(result) ? { kind: "queued", job: result } : answerTo(result),
      );
    },
    check: (guid, { chainId }) => call({ chainid: chainId, action: "checkverifystatus", guid }, {}, answerTo),
  };
}
