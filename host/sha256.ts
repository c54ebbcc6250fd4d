import { createHash } from "node:crypto";
import type { Hex } from "../sdk/crypto/bytes.ts";

export function sha256(content: Uint8Array | string): Hex {
  return `0x${createHash("sha256").update(content).digest("hex")}`;
}
