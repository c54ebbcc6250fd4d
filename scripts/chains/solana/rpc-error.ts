/** A JSON-RPC error. Codes and messages are Agave's wherever it has one, since clients match on both. */
export class RpcError extends Error {
  readonly code: number;
  readonly data: unknown;

  constructor(code: number, message: string, data?: unknown) {
    super(message);
    this.code = code;
    this.data = data;
  }
}

export function invalidParams(message: string): RpcError {
  return new RpcError(-32602, message);
}

/** For what a real node does and this one does not. */
export function unsupported(what: string, code = -32602): RpcError {
  return new RpcError(code, `The local Solana chain does not support ${what}`);
}
