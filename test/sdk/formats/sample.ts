import { readProof } from "../../../sdk/groth16/proof.ts";
import { trapdoorKey } from "../../support/trapdoor.ts";

const made = trapdoorKey(3, "formats");

export const { points, key: snarkjsKey, inputs, prove } = made;
export const snarkjsProof = prove();
export const proof = readProof(snarkjsProof);
