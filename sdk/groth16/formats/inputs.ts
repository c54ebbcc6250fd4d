import { bytesToNumberLE } from "@noble/curves/utils.js";
import { hexToBytes } from "@noble/hashes/utils.js";
import { FIELD_ORDER } from "../../crypto/field.ts";
import { isRecord } from "../../parsing/json.ts";
import { checkInputLimit } from "../limits.ts";
import { SCHEME_LABELS } from "../scheme.ts";
import { arkworksInputs } from "./arkworks.ts";
import { readIntegers, wordInputs } from "./calldata.ts";
import { gnarkWitness } from "./gnark.ts";
import { fromSigned, namedInputs } from "./gnark-json.ts";
import { member, spelling } from "./members.ts";
import type { InputsReading } from "./reading.ts";
import { openSource, type Source } from "./source.ts";

/** What the inputs are called in a file that holds more. */
export const INPUTS_NAMES = [
  "publicSignals",
  "pubSignals",
  "publicInputs",
  "publicInput",
  "publicWitness",
  "inputs",
  "input",
  "public",
  "pubs",
  "formattedPubs",
];

/** None if the source has the shape of no list of inputs. */
export function inputsIn({ bytes, json }: Source): InputsReading[] {
  if (bytes) return distinct([...gnarkWitness(bytes), ...arkworksInputs(bytes), ...wordInputs(bytes)]);
  if (Array.isArray(json)) return listedInputs(json);
  if (!isRecord(json)) return [];
  const isLabel = ([name, value]: [string, unknown]): boolean =>
    SCHEME_LABELS.includes(spelling(name)) && typeof value === "string" && /^[a-z]/i.test(value);
  const members = Object.entries(json).filter((entry) => !isLabel(entry));
  const named = Object.fromEntries(members);
  // Beside other members, "Inputs" is one of a circuit's own fields.
  const only = members.length === 1 ? member(named, ...INPUTS_NAMES) : undefined;
  if (Array.isArray(only) && only.every((item) => typeof item === "string")) return listedInputs(only);
  const isPacked = typeof only === "string" && !/^(0x[\da-f]+|-?\d{1,78})$/i.test(only);
  return isPacked ? inputsIn({ bytes: openSource(only).bytes }) : [namedInputs(named)];
}

/** Numbers. Whole words of hex may be bytes in an order that they do not show: zkVerify's have 0x, and others do not. */
function listedInputs(list: unknown[]): InputsReading[] {
  checkInputLimit(list.length);
  const areAll = (pattern: RegExp): boolean => list.every((item) => typeof item === "string" && pattern.test(item));
  if (list.length > 0 && areAll(/^0x[\da-f]{64}$/i)) {
    const littleEndian = list.map((word) => bytesToNumberLE(hexToBytes(`${word}`.slice(2))));
    return distinct([
      { format: "calldata", isUsual: true, values: readIntegers(list) },
      { format: "zkverify", values: littleEndian },
    ]);
  }
  if (list.length === 0 || !areAll(/^[\da-f]{64}$/i))
    return [{ format: "snarkjs", values: readIntegers(list).map((it) => fromSigned(it, FIELD_ORDER)) }];
  const bytes = hexToBytes(list.join(""));
  if (!areAll(/^\d+$/)) return inputsIn({ bytes });
  return [{ format: "snarkjs", isUsual: true, values: readIntegers(list) }, ...arkworksInputs(bytes)];
}

function distinct(readings: InputsReading[]): InputsReading[] {
  return readings.filter((it, i) => readings.findIndex(({ values }) => `${values}` === `${it.values}`) === i);
}
