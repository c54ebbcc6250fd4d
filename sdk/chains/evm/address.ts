import { getAddress } from "ethers";
import { failure, quote } from "../../errors.ts";

export function readEvmAddress(value: unknown): string {
  if (typeof value !== "string" || !/^0x[\da-fA-F]{40}$/.test(value)) {
    throw failure("invalid_address", `expected an EVM address, 0x and 40 hex digits, got ${quote(value)}`);
  }
  try {
    return getAddress(value);
  } catch {
    throw failure("invalid_address", `${quote(value)} fails its checksum, so a digit is likely wrong`);
  }
}
