import { extname } from "node:path";

/** For `startRelayer`. The relayer imports nothing of the scripts, so it is told where to find this. */
export const POLICY_COMPILER: URL = new URL(`./child${extname(import.meta.url)}`, import.meta.url);
