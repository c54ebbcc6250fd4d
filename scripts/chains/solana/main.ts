import { serveChain } from "../serve-chain.ts";
import { startSolanaNode } from "./node.ts";

await serveChain(startSolanaNode);
