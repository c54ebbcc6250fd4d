// Anchor and spl-token take Node's `Buffer` for granted, and a browser has none.
import { Buffer } from "buffer";

globalThis.Buffer ??= Buffer;
