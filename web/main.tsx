import { render } from "preact";
import { App } from "./app.tsx";
import { discoverEvmWallets } from "./wallets/evm.ts";
import { discoverSolanaWallets } from "./wallets/solana.ts";

discoverEvmWallets();
discoverSolanaWallets();
render(<App />, document.getElementById("app") as HTMLElement);
