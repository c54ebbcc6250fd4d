// JSON that calls the points by their letters: ZoKrates', hex JSON, and the objects that people make of calldata.
import { isRecord } from "../../parsing/json.ts";
import { swapHalves } from "../points.ts";
import { keyFromJson, proofFromJson } from "./json-points.ts";
import { member } from "./members.ts";
import type { Format, KeyReading, ProofReading } from "./reading.ts";

/**
 * Without a label that names the tool, either half of a G2 coordinate may come first. Only one order is on the curve,
 * so both are offered. With a label there is one right order, and the other is a fault to report.
 */
export function namedKeys(json: unknown, isLabelled: boolean): KeyReading[] {
  const named = (name: string, ...others: string[]): [string, unknown] => [name, member(json, name, ...others)];
  const alpha = named("alpha", "alpha_g1", "alpha1", "alfa1", "vk_alpha_g1");
  const ic = named("ic", "gamma_abc", "gamma_abc_g1", "vk_ic");
  if (typeof alpha[1] !== "object" || ic[1] === undefined) return [];
  const g2 = (name: string): [string, unknown] => named(name, `${name}_g2`, `${name}2`, `vk_${name}_g2`);
  const key = keyFromJson([alpha, g2("beta"), g2("gamma"), g2("delta"), ic]);
  const reading = { format: formatOf(alpha[1]), key };
  if (isLabelled) return [reading];
  const swapped = { ...key, beta: swapHalves(key.beta), gamma: swapHalves(key.gamma), delta: swapHalves(key.delta) };
  return [
    { ...reading, isUsual: true },
    { format: "calldata", key: swapped },
  ];
}

export function namedProofs(json: unknown, isLabelled: boolean): ProofReading[] {
  const prefix = ["", "p", "proof_"].find((it) => isG2(member(json, `${it}b`)) && member(json, `${it}a`) !== undefined);
  if (prefix === undefined) return [];
  const proof = proofFromJson(json, `${prefix}a`, `${prefix}b`, `${prefix}c`);
  const reading = { format: formatOf(member(json, `${prefix}a`)), proof };
  if (isLabelled) return [reading];
  return [
    { ...reading, isUsual: true },
    { format: "calldata", proof: { ...proof, b: swapHalves(proof.b) } },
  ];
}

function formatOf(point: unknown): Format {
  return isRecord(point) ? "hex-json" : "zokrates";
}

function isG2(point: unknown): boolean {
  return typeof (Array.isArray(point) ? point[0] : member(point, "x")) === "object";
}
