import { printable } from "../../host/printable.ts";
import { type CommonErrorCode, failure } from "../../sdk/errors.ts";
import { viewOf } from "../../sdk/groth16/formats/sections.ts";

const TYPE = { secret: 0, beacon: 1 } as const;
const NOTE = { name: 1, iterations: 2, beacon: 3 } as const;

export interface Beacon {
  /** Hex, without 0x. */
  value: string;
  /** The value is hashed 2^iterations times. */
  iterations: number;
}

export interface ContributionRecord {
  /** The points and hashes that prove the contribution. */
  proof: Uint8Array;
  /** Whatever the file says: no hash covers it. Safe to print. */
  name: string;
  beacon?: Beacon;
}

/** The list of contributions, which both phases lay out alike but for the length of each one's proof. */
export function readRecords(list: Uint8Array, proofLength: number, code: CommonErrorCode): ContributionRecord[] {
  const damaged = (): Error => failure(code, "its list of contributions is damaged");
  let at = 0;
  const take = (length: number): Uint8Array => {
    at += length;
    if (at > list.length) throw damaged();
    return list.subarray(at - length, at);
  };
  const u8 = (): number => take(1)[0] as number;
  const u32 = (): number => viewOf(take(4)).getUint32(0, true);

  const records: ContributionRecord[] = [];
  for (let left = u32(); left > 0; left--) {
    const [proof, type, notesLength] = [take(proofLength), u32(), u32()];
    const end = at + notesLength;
    const has = (note: number): boolean => at < end && list[at] === note && u8() === note;
    const name = has(NOTE.name) ? printable(new TextDecoder().decode(take(u8()))) : "";
    const iterations = has(NOTE.iterations) ? u8() : undefined;
    const value = has(NOTE.beacon) ? Buffer.from(take(u8())).toString("hex") : undefined;
    const beacon = value !== undefined && iterations !== undefined ? { value, iterations } : undefined;
    if (at !== end || type !== (beacon ? TYPE.beacon : TYPE.secret)) throw damaged();
    records.push({ proof, name, ...(beacon && { beacon }) });
  }
  if (at !== list.length) throw damaged();
  return records;
}
