// Sourcify's API v2.
import { z } from "zod";
import { type Answer, request, type Service } from "./service.ts";

const errorSchema = z.object({ customCode: z.string(), message: z.string() });
const ticketSchema = z.object({ verificationId: z.string() });
const jobSchema = z.object({
  isJobCompleted: z.boolean(),
  error: errorSchema.nullish(),
  contract: z.object({ match: z.string().nullish() }).nullish(),
});

function answerTo({ customCode: code, message: reason }: z.infer<typeof errorSchema>): Answer {
  if (code === "already_verified") return { kind: code };
  if (["contract_not_deployed", "cannot_fetch_bytecode", "job_not_found"].includes(code))
    return { kind: "unseen", reason };
  return { kind: ["unsupported_chain", "route_not_found"].includes(code) ? "refused" : "mismatch", reason };
}

function readError(body: unknown): Answer | undefined {
  const { data } = errorSchema.safeParse(body);
  return data && answerTo(data);
}

export function sourcify(server: string): Service {
  function at(path: string): URL {
    const url = new URL(server);
    url.pathname = `${url.pathname.replace(/\/+$/, "")}/v2/verify/${path}`;
    return url;
  }
  return {
    name: "Sourcify",
    submit({ chainId, address, contract, compiler, transaction, input }) {
      const body = JSON.stringify({
        stdJsonInput: input,
        compilerVersion: compiler.replace(/^v/, ""),
        contractIdentifier: contract,
        creationTransactionHash: transaction,
      });
      const init = { method: "POST", headers: { "content-type": "application/json" }, body };
      return request(at(`${chainId}/${address}`), init, (answer) => {
        const { data } = ticketSchema.safeParse(answer);
        return data ? { kind: "queued", job: data.verificationId } : readError(answer);
      });
    },
    check: (job) =>
      request(at(encodeURIComponent(job)), {}, (answer) => {
        const { data } = jobSchema.safeParse(answer);
        if (!data) return readError(answer);
        if (!data.isJobCompleted) return { kind: "busy", reason: "its job has not ended" };
        if (data.error) return answerTo(data.error);
        return data.contract?.match ? { kind: "verified" } : { kind: "mismatch", reason: "it found no match" };
      }),
  };
}
