import { stringify } from "lossless-json";
import { z } from "zod";
import { isRecord } from "../../../sdk/parsing/json.ts";
import { RpcError } from "./rpc-error.ts";

export type Dispatch = (method: string, params: unknown) => unknown;

const callSchema = z.strictObject({
  jsonrpc: z.literal("2.0"),
  id: z.union([z.string(), z.number(), z.null()]).optional(),
  method: z.string(),
  params: z.unknown().optional(),
});

/** Answers one call or a batch. Notifications, which have no id, get no answer. */
export function answerJsonRpc(text: string, dispatch: Dispatch): string | undefined {
  let request: unknown;
  try {
    request = JSON.parse(text);
  } catch {
    return stringify(refusal(null, new RpcError(-32700, "Parse error")));
  }
  if (!Array.isArray(request) || request.length === 0) return stringify(answerCall(request, dispatch));
  const answers = request.flatMap((call) => answerCall(call, dispatch) ?? []);
  return answers.length > 0 ? stringify(answers) : undefined;
}

function answerCall(request: unknown, dispatch: Dispatch): object | undefined {
  const call = callSchema.safeParse(request);
  if (!call.success) {
    const id = callSchema.shape.id.safeParse(isRecord(request) ? request.id : null).data;
    return refusal(id ?? null, new RpcError(-32600, "Invalid request"));
  }
  const { id, method, params } = call.data;
  let answer: object;
  try {
    answer = { jsonrpc: "2.0", result: dispatch(method, params ?? []), id };
  } catch (error) {
    answer = refusal(id, error instanceof RpcError ? error : new RpcError(-32603, `Internal error: ${error}`));
  }
  return id === undefined ? undefined : answer;
}

function refusal(id: unknown, { code, message, data }: RpcError): object {
  return { jsonrpc: "2.0", error: { code, message, data }, id };
}
