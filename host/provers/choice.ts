import { failure, quote } from "../../sdk/errors.ts";
import { backend, type Prover } from "../../sdk/proving/prover.ts";

/** The one that PROOFRAIL_PROVER names. Without it: the native prover once it is built, and else WebAssembly. */
export async function chooseProver(): Promise<Prover> {
  const given = process.env.PROOFRAIL_PROVER ?? "";
  const name = given.trim().toLowerCase();
  if (!["", "native", "wasm", "snarkjs"].includes(name))
    throw failure("invalid_config", `PROOFRAIL_PROVER: expected native, wasm or snarkjs, not ${quote(given)}`);
  if (name === "snarkjs") return (await import("./snarkjs.ts")).snarkjsProver;
  if (name !== "wasm") {
    const { isNativeBuilt, nativeProver } = await import("./native.ts");
    if (isNativeBuilt()) return nativeProver;
    if (name === "native")
      throw failure(
        "invalid_config",
        "PROOFRAIL_PROVER: the native prover is not built here; run proofrail build-prover",
      );
  }
  return (await import("../../sdk/proving/wasm-prover.ts")).wasmProver;
}

/** From now on, the SDK in this process proves with `chooseProver`'s. */
export function useChosenProver(): void {
  backend.choose = chooseProver;
}
