// What a trial and its Solana node, which is another process, tell each other.
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const [SETTING, MET] = ["setting", "met"].map((name) => join(process.env.GUARDS_DIR, name));

/** The number of the guard that is off, or zero. */
export const guardOff = (): number => Number(readFileSync(SETTING, "utf8"));

export const turnOff = (number: number): void => writeFileSync(SETTING, `${number}`);

export const noteGuard = (number: number): void => appendFileSync(MET, `${number}\n`);

export const forgetGuards = (): void => writeFileSync(MET, "");

/** Those that have stopped a call since `forgetGuards`. */
export const guardsMet = (): Set<number> => new Set(readFileSync(MET, "utf8").split("\n").filter(Boolean).map(Number));
