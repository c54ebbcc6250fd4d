/**
 * SHA-256 of the prepared files of PSE's Perpetual Powers of Tau after contribution 0080, by power.
 *
 * PSE publishes the files and no hash of them, so each is here only because two other projects give the same one.
 * The first is EY's Nightfall, which hashes PSE's downloads in its CI: github.com/EYBlockchain/nightfish_CE,
 * primitives/src/pcs/univariate_kzg/ptau_digests.rs at 83b82a3c. The second is named above each hash, or else
 * described by the file that holds it. Nightfall alone gives powers 1 to 7, 9, 11 and 26, and no source was found for 27 or 28.
 */
export const PERPETUAL_SHA256: Readonly<Record<number, string>> = {
  // open-solvency, arms/snarkless/script/setup.ts.
  8: "5c411c13838e8e3ff80b6f87b81a0a92a66d2e64e82dd6af88ffc8ea89a548f6",
  // The guide "From a single-party key to a ceremony", in the examples of xark.
  10: "75b53cf75b5a1068d3a19575bf8164231b8a4babbf15383490de9c0144a15bf8",
  // zkred's "Trusted setup (Groth16)", whose authors verified 12 and 14 in full. For 13, github.com/wienerlabs/square too.
  12: "35e163120e724a60853d0dd76ec54037f7c7b00584392255f71a4341d5a05c50",
  13: "ccee28086e4b81d81a6e16fdee054d1dbd5276362e2662d4205d31de45cb930f",
  14: "3ca1149e9349b22b0ee0649399cfb787677129b7b1189d1899fc0d615d9583db",
  // github.com/0xCurvy/zk-trusted-ceremony, README.md, for 15 to 21.
  15: "4a8eb5a754ed4710d6ad603c2e1a89c72325a448e4474f8694d2c71c7c272f3d",
  16: "ed3622a7c79b0b49aadd134ebbc5b77df8c8c59bccebdfd0d9bf2c1a51561cf9",
  17: "f807e065fde53f72f4bf4d57140fab85b26daa6cc95bdfec7cce93622b3a367c",
  18: "9693220206afab749e3d88d4ab5fdf5d36120ea102e7e587ccea0e7a5208e711",
  19: "d0cadfb7d5bad6c5e0b012fb1c4bbaa3cc98fe249988f9f99d1818175e4c2015",
  20: "560412532a1205145d5f21585274fb2cef61273496ddc7186aec855aab01a8cd",
  21: "b4131202088141088d83fc05d654a142b51117df0960568613069e0719e7645a",
  // A public scripts/download-ptau.js, "observed from the official PSE HTTPS mirror on 2026-10-03".
  22: "9f50df02e370796098cecbb025d46a44c7165cac8bc5ebedd76d97f1129d9653",
  // The steps for verifying Citrea's ceremony, for github.com/chainwayxyz/risc0-to-bitvm2.
  23: "05085994c8aa34e4925585202e178e09fb8acc04e9565311751e8a04dec81cb1",
  // A public note, "S07 — Pippenger MSM + ptau Ingestion + KZG", which gives 12 too.
  24: "d21a509863a643b8fd15af9b2f6f8af9b5928b3138af591edc2b7a731b8c2938",
  // The README of the Venus prover.
  25: "a91fd8e8ed3332b5ebafc90bc05329c874133f7d47c6bfe33e26dca0c2d11ee1",
};
