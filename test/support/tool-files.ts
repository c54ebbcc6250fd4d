// Writes keys, proofs and inputs as other tools do. It shares no code with the readers.
import { createHash } from "node:crypto";
import { COORDINATE_MODULUS } from "../../sdk/crypto/field.ts";

export const hex = (value) => `0x${value.toString(16).padStart(64, "0")}`;
export const words = (values) => Buffer.concat(values.map((value) => Buffer.from(hex(value).slice(2), "hex")));
export const u32 = (value) => words([BigInt(value)]).subarray(28);
export const u64le = (value) =>
  words([BigInt(value)])
    .subarray(24)
    .reverse();
export const sha256 = (...parts) =>
  createHash("sha256")
    .update(Buffer.concat(parts.map((it) => Buffer.from(it))))
    .digest();
export const evmWords = ({ a, b, c }) => [...a, ...b, ...c];

const xOf = (point) => point.slice(0, point.length / 2);
const yOf = (point) => point.slice(point.length / 2);
const isZero = (point) => point.every((word) => word === 0n);
const isLarger = (point) => 2n * (yOf(point)[0] || yOf(point).at(-1)) > COORDINATE_MODULUS;

function gnarkPoint(point, isCompressed) {
  if (!isCompressed) return words(point);
  const bytes = words(xOf(point));
  bytes[0] |= isZero(point) ? 0x40 : isLarger(point) ? 0xc0 : 0x80;
  return bytes;
}

const gnarkPoints = (points, isCompressed) => Buffer.concat(points.map((point) => gnarkPoint(point, isCompressed)));

function gnarkJson(point) {
  const pair = ([A1, A0]) => ({ A0, A1 });
  return point.length === 2 ? { X: point[0], Y: point[1] } : { X: pair(xOf(point)), Y: pair(yOf(point)) };
}

/** Alpha stands in for the G1 copies of beta and delta, which verifying does not use. */
export const gnark = {
  points: gnarkPoints,
  key: ({ alpha, beta, gamma, delta, ic }, isCompressed, ...rest) =>
    Buffer.concat([
      gnarkPoints([alpha, alpha, beta, gamma, alpha, delta], isCompressed),
      u32(ic.length),
      gnarkPoints(ic, isCompressed),
      ...rest,
    ]),
  proof: ({ a, b, c }, isCompressed, commitments = undefined) =>
    Buffer.concat([
      gnarkPoints([a, b, c], isCompressed),
      ...(commitments ? [u32(commitments.length), gnarkPoints([...commitments, [0n, 0n]], isCompressed)] : []),
    ]),
  witness: (open, secret = []) =>
    Buffer.concat([
      u32(open.length),
      u32(secret.length),
      u32(open.length + secret.length),
      words([...open, ...secret]),
    ]),
  jsonKey: ({ alpha, beta, gamma, delta, ic }) => ({
    G1: { Alpha: gnarkJson(alpha), K: ic.map(gnarkJson) },
    G2: { Beta: gnarkJson(beta), Delta: gnarkJson(delta), Gamma: gnarkJson(gamma) },
    CommitmentKeys: null,
    PublicAndCommitmentCommitted: [],
  }),
  jsonProof: ({ a, b, c }) => ({
    Ar: gnarkJson(a),
    Krs: gnarkJson(c),
    Bs: gnarkJson(b),
    Commitments: [],
    CommitmentPok: { X: 0, Y: 0 },
  }),
};

function arkworksPoint(point, isCompressed) {
  const bytes = words(isCompressed ? xOf(point) : [...yOf(point), ...xOf(point)]);
  bytes[0] |= isZero(point) ? 0x40 : isLarger(point) ? 0x80 : 0;
  return bytes.reverse();
}

const arkworksPoints = (points, isCompressed) => points.map((point) => arkworksPoint(point, isCompressed));

export const arkworks = {
  key: ({ alpha, beta, gamma, delta, ic }, isCompressed) =>
    Buffer.concat([
      ...arkworksPoints([alpha, beta, gamma, delta], isCompressed),
      u64le(ic.length),
      ...arkworksPoints(ic, isCompressed),
    ]),
  proof: ({ a, b, c }, isCompressed) => Buffer.concat(arkworksPoints([a, b, c], isCompressed)),
  inputs: (values) => words(values.toReversed()).reverse(),
};

const realFirst = (point) =>
  point.length === 2 ? point.map(hex) : [xOf(point), yOf(point)].map((it) => it.toReversed().map(hex));
const each = (points, write) => Object.fromEntries(Object.entries(points).map(([name, point]) => [name, write(point)]));

const arkworksHex = (point) => `0x${arkworksPoint(point, false).toString("hex")}`;
export const zkverify = {
  key: ({ alpha, beta, gamma, delta, ic }) => ({
    curve: "Bn254",
    alpha_g1: arkworksHex(alpha),
    beta_g2: arkworksHex(beta),
    gamma_g2: arkworksHex(gamma),
    delta_g2: arkworksHex(delta),
    gamma_abc_g1: ic.map(arkworksHex),
  }),
  proof: ({ a, b, c }) => ({ curve: "Bn254", proof: { a: arkworksHex(a), b: arkworksHex(b), c: arkworksHex(c) } }),
  inputs: (inputs) => inputs.map((it) => `0x${arkworks.inputs([it]).toString("hex")}`),
};

export const zokrates = {
  key: ({ ic, ...points }) => ({
    scheme: "g16",
    curve: "bn128",
    ...each(points, realFirst),
    gamma_abc: ic.map(realFirst),
  }),
  proof: (proof, inputs) => ({ scheme: "g16", curve: "bn128", proof: each(proof, realFirst), inputs: inputs.map(hex) }),
};

const xy = (point) => ({ x: realFirst(point)[0], y: realFirst(point)[1] });

export const hexJson = {
  key: ({ alpha, beta, gamma, delta, ic }) => ({
    elliptic_curve_id: "bn254",
    verifying_key: {
      ...each({ alpha_g1: alpha, beta_g2: beta, gamma_g2: gamma, delta_g2: delta }, xy),
      ic: ic.map(xy),
    },
  }),
  proof: (proof, inputs) => ({ elliptic_curve_id: "bn254", proof: each(proof, xy), public_inputs: inputs.map(hex) }),
};

export const calldata = ({ a, b, c }, inputs) => [
  a.map(hex),
  [xOf(b).map(hex), yOf(b).map(hex)],
  c.map(hex),
  inputs.map(hex),
];

/** A .zkey's sections in any order, by id. */
export function zkeyOf(sections) {
  const le = (value) => u32(value).reverse();
  const parts = sections.flatMap(([id, body]) => [le(id), u64le(body.length), body]);
  return Buffer.concat([Buffer.from("zkey"), le(1), le(sections.length), ...parts]);
}

export function zkeySections({ alpha, beta, gamma, delta, ic }) {
  const le = (value) => u32(value).reverse();
  const number = (value) => words([value]).reverse();
  const point = (it) =>
    Buffer.concat(
      [xOf(it), yOf(it)]
        .flatMap((half) => half.toReversed())
        .map((word) => number((word << 256n) % COORDINATE_MODULUS)),
    );
  const header = [le(32), number(COORDINATE_MODULUS), le(32), number(0n), le(9), le(ic.length - 1), le(8)];
  return [
    [1, le(1)],
    [2, Buffer.concat([...header, ...[alpha, alpha, beta, gamma, alpha, delta].map(point)])],
    [3, Buffer.concat(ic.map(point))],
  ];
}
