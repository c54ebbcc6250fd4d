import { render } from "preact";
import { App } from "./app.tsx";
import { unsaveEvidence } from "./market/progress.ts";
import { discoverEvmWallets } from "./wallets/evm.ts";
import { discoverSolanaWallets } from "./wallets/solana.ts";

try {
  unsaveEvidence();
} catch {
  // A browser that lets this site store nothing has no token either.
}
discoverEvmWallets();
discoverSolanaWallets();
render(<App />, document.getElementById("app") as HTMLElement);
