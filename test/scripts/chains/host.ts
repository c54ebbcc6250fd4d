// A parent process for tests to kill. It prints the chains' URLs, then waits.
import { startLocalChains } from "../../../scripts/chains/index.ts";

const { evmUrl, solanaUrl, failed } = await startLocalChains(JSON.parse(process.argv[2]));
console.log(JSON.stringify({ evmUrl, solanaUrl }));
await failed;
