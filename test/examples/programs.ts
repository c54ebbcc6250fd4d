import { Keypair } from "@solana/web3.js";
import { packagePath } from "../../host/paths.ts";

export const MARGIN_VENUE = "2kt5SnKZLQvE8fBJ2d437PqTmxuYPyxo5exa7g9EcLXG";
export const THRESHOLD_GATE = "ASiUuta45w5g94Huh7boho4BiR5mWjVu5ZMENTononW7";

/** On the tests' local chain. */
export const UPGRADE_AUTHORITY = Keypair.generate();

export const examplePrograms = [
  [MARGIN_VENUE, "examples/margin-venue/program/margin_venue.so"],
  [THRESHOLD_GATE, "examples/threshold-gate/program/threshold_gate.so"],
].map(([id, path]) => ({ id, path: packagePath(path), upgradeAuthority: UPGRADE_AUTHORITY.publicKey.toBase58() }));
