// The little that we use of Digital Bazaar's libraries, which have no types.
declare module "@digitalbazaar/bbs-2023-cryptosuite" {
  export function createVerifyCryptosuite(): object;
}

declare module "@digitalbazaar/eddsa-jcs-2022-cryptosuite" {
  export function createVerifyCryptosuite(): object;
}

declare module "@digitalbazaar/eddsa-rdfc-2022-cryptosuite" {
  export const cryptosuite: object;
}

declare module "@digitalbazaar/data-integrity" {
  export class DataIntegrityProof {
    constructor(options: { cryptosuite: object });
  }
}

declare module "@digitalbazaar/credentials-context" {
  export const contexts: Map<string, object>;
}

declare module "@digitalbazaar/data-integrity-context" {
  const library: { contexts: Map<string, object> };
  export default library;
}

declare module "@digitalbazaar/bitstring" {
  export class Bitstring {
    constructor(options: { buffer: Uint8Array });
    get(position: number): boolean;
  }
}

declare module "jsonld-signatures" {
  interface Options {
    suite: object;
    purpose: object;
    documentLoader(url: string): Promise<{ contextUrl: null; documentUrl: string; document: object }>;
  }
  const library: {
    verify(document: object, options: Options): Promise<{ verified: boolean }>;
    purposes: { ProofPurpose: new (options: { term: string }) => object };
  };
  export default library;
}
