import type { Idl } from "@coral-xyz/anchor";
import bs58 from "bs58";
import { readJsonFile } from "../../host/files.ts";
import { readSolanaAddress } from "../../sdk/chains/solana/address.ts";
import { failure, within } from "../../sdk/errors.ts";
import { isRecord } from "../../sdk/parsing/json.ts";
import { identityOf } from "../programs/own-ids.ts";

const EXPECTED = "expected an Anchor IDL, such as target/idl/NAME.json";

export function readIdl(path: string): Idl {
  if (/\.(ts|rs|so)$/i.test(path)) throw failure("invalid_config", `${path}: is not JSON; ${EXPECTED}`);
  return readJsonFile(path, (json) => {
    const file = isRecord(json) ? json : {};
    if (!Array.isArray(file.instructions)) {
      const what = file.kind === "rootNode" ? "is a Codama IDL" : file.abi ? "is a contract's artifact" : undefined;
      throw failure("invalid_config", `${what ?? "has no instructions"}; ${EXPECTED}`);
    }
    if (isRecord(file.metadata) && file.metadata.origin === "shank")
      throw failure("invalid_config", `is a Shank IDL; ${EXPECTED}`);
    if (file.address === undefined && typeof file.name === "string")
      throw failure(
        "invalid_config",
        "is an IDL of Anchor before 0.30; run anchor idl convert on it, or build it again",
      );
    within("address", () => readSolanaAddress(file.address));
    return file as Idl;
  });
}

/**
 * The IDL of the same program under other ids. An id may stand as an address, as a seed's bytes or as a constant.
 * @param moves By each id that the program was built with: the one in its place.
 */
export function moveIds(idl: Idl, moves: ReadonlyMap<string, string>): Idl {
  const eventAuthority = (id: string): string => bs58.encode(identityOf(id).subarray(32, 64));
  const pairs = [...moves].filter(([from, to]) => from !== to);
  const moved = new Map([...pairs, ...pairs.map((pair) => pair.map(eventAuthority) as [string, string])]);
  function move(value: unknown): unknown {
    if (typeof value === "string") return moved.get(value) ?? value;
    if (Array.isArray(value)) {
      const to = value.length === 32 && value.every(Number.isInteger) && moved.get(bs58.encode(value));
      return to ? [...bs58.decode(to)] : value.map(move);
    }
    if (!isRecord(value)) return value;
    // An address beside its seeds was derived under the old ids.
    const entries = Object.entries(value).filter(([key]) => key !== "address" || !value.pda);
    return Object.fromEntries(entries.map(([key, item]) => [key, move(item)]));
  }
  return moved.size === 0 ? idl : (move(idl) as Idl);
}
