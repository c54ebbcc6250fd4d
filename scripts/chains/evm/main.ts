import { serveChain } from "../serve-chain.ts";
import { startEvmNode } from "./node.ts";

await serveChain(startEvmNode);
