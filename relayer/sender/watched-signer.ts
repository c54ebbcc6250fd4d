import { PROBE } from "../../host/signing/signer.ts";
import type { Signer } from "../../sdk/chains/signer.ts";
import { ignoring, ProofrailError } from "../../sdk/errors.ts";

/** Once the service that holds a fee key has failed, nothing waits for it again until it has signed a probe. */
export class WatchedSigner implements Signer {
  readonly address: string;
  readonly #signer: Signer;
  #fault?: ProofrailError;

  constructor(signer: Signer) {
    this.address = signer.address;
    this.#signer = signer;
  }

  get fault(): ProofrailError | undefined {
    return this.#fault;
  }

  async sign(bytes: Uint8Array): Promise<Uint8Array> {
    if (this.#fault) throw this.#fault;
    return this.#signer.sign(bytes).catch((error) => {
      if (error instanceof ProofrailError && error.code === "signer_unavailable") this.#fault = error;
      throw error;
    });
  }

  async retry(): Promise<void> {
    if (!this.#fault) return;
    this.#fault = undefined;
    await this.sign(PROBE).catch(ignoring("signer_unavailable"));
  }
}
