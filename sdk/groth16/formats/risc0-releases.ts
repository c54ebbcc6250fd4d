/** As in RISC Zero's ControlID.sol. */
export interface Risc0Release {
  version: string;
  controlRoot: string;
  controlId: string;
}

const CONTROL_ID = "04446e66d300eb7fb45c9726bb53c793dda407a62e9601618bb43c5c14657ac0";

/** By selector, which is the start of a hash of the control root, the control id and the key. */
export const RISC0_RELEASES: Record<string, Risc0Release> = {
  "0x310fe598": {
    version: "1.0",
    controlRoot: "a516a057c9fbf5629106300934d48e0e775d4230e41e503347cad96fcbde7e2e",
    controlId: "0eb6febcf06c5df079111be116f79bd8c7e85dc9448776ef9a59aaf2624ab551",
  },
  "0x50bd1769": {
    version: "1.1",
    controlRoot: "8b6dcf11d463ac455361b41fb3ed053febb817491bdea00fdb340e45013b852e",
    controlId: "05a022e1db38457fb510bc347b30eb8f8cf3eda95587653d0eac19e1f10d164e",
  },
  "0xc101b42b": {
    version: "1.2",
    controlRoot: "8cdad9242664be3112aba377c5425a4df735eb1c6966472b561d2855932c0469",
    controlId: CONTROL_ID,
  },
  "0x922fe23d": {
    version: "1.3",
    controlRoot: "6fcbfc564e08874a235c181e75bb53547402b116957f700497bf482e08060a15",
    controlId: CONTROL_ID,
  },
  "0x9f39696c": {
    version: "2.0",
    controlRoot: "539032186827b06719244873b17b2d4c122e2d02cfb1994fe958b2523b844576",
    controlId: CONTROL_ID,
  },
  "0xf536085a": {
    version: "2.1",
    controlRoot: "884389273e128b32475b334dec75ee619b77cb33d41c332021fe7e44c746ee60",
    controlId: CONTROL_ID,
  },
  "0xbb001d44": {
    version: "2.2",
    controlRoot: "ce52bf56033842021af3cf6db8a50d1b7535c125a34f1a22c6fdcf002c5a1529",
    controlId: CONTROL_ID,
  },
  "0x73c457ba": {
    version: "3.0",
    controlRoot: "a54dc85ac99f851c92d7c96d7318af41dbe7c0194edfcc37eb4d422a998c1f56",
    controlId: CONTROL_ID,
  },
};
