// What a relayer and its workers say to each other.
import { NodeFault, RpcError } from "../../sdk/chains/rpc.ts";
import type { Deployment } from "../../sdk/deployment/manifest.ts";
import { type ErrorBody, ProofrailError } from "../../sdk/errors.ts";

export interface Order {
  file: string;
  name: string;
  input: unknown;
  /** One process may run several relayers, each with its own nodes. */
  relayer: string;
  /** They hold the apps' ABIs, so a worker gets them only with the relayer's first order. */
  deployments?: Deployment[];
}

/** To a network's node, or without one to the database. */
export interface Call {
  network?: string;
  text: string;
  params?: unknown[];
}

export type Settled = { result: unknown } | { error: PackedError };

export type ToWorker =
  | { type: "start"; task: number; order: Order }
  | { type: "answer"; call: number; answer: Settled }
  | { type: "drop"; task: number };

export type FromWorker =
  /** It has loaded, or all of its tasks wait. `heard` counts the messages that it has had. */
  | { type: "idle"; heard: number }
  | { type: "call"; task: number; call: number; request: Call }
  | { type: "end"; task: number; outcome: Settled };

type Refusal = Pick<RpcError, "code" | "message" | "data">;

type PackedError = BareError & { cause?: PackedError };

type BareError =
  | { kind: "refusal"; refusal: Refusal }
  | { kind: "fault"; message: string; httpStatus?: number; refusal?: Refusal }
  | { kind: "known"; body: ErrorBody; status: number }
  | { kind: "other"; message: string; stack?: string };

/** Causes may form a ring. */
const MAX_CAUSES = 4;

const plain = ({ code, message, data }: RpcError): Refusal => ({ code, message, data });

/** A copy between processes would lose an error's class, by which callers tell a node's verdict from its failure. */
export function pack(error: unknown, causes = MAX_CAUSES): PackedError {
  const hasCause = error instanceof Error && error.cause !== undefined && causes > 0;
  return { ...packBare(error), cause: hasCause ? pack(error.cause, causes - 1) : undefined };
}

export function unpack(packed: PackedError): Error {
  return Object.assign(unpackBare(packed), packed.cause && { cause: unpack(packed.cause) });
}

function packBare(error: unknown): BareError {
  if (error instanceof RpcError) return { kind: "refusal", refusal: plain(error) };
  if (error instanceof NodeFault) {
    const { message, httpStatus, refusal } = error;
    return { kind: "fault", message, httpStatus, refusal: refusal && plain(refusal) };
  }
  if (error instanceof ProofrailError) return { kind: "known", body: error.toJSON(), status: error.status };
  const { message, stack } = error instanceof Error ? error : new Error(`${error}`);
  return { kind: "other", message, stack };
}

function unpackBare(packed: BareError): Error {
  if (packed.kind === "refusal") return new RpcError(packed.refusal);
  if (packed.kind === "fault")
    return new NodeFault(packed.message, packed.httpStatus, packed.refusal && new RpcError(packed.refusal));
  if (packed.kind === "known") return new ProofrailError(packed.body, packed.status);
  return Object.assign(new Error(packed.message), { stack: packed.stack });
}

export function settle(work: Promise<unknown>): Promise<Settled> {
  return work.then(
    (result) => ({ result }),
    (error) => ({ error: pack(error) }),
  );
}
