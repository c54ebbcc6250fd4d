import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const parent = dirname(dirname(fileURLToPath(import.meta.url)));

/** The package's folder, whether this runs from the sources or from `dist/`. */
export const PACKAGE_ROOT: string = existsSync(join(parent, "package.json")) ? parent : dirname(parent);

export function packagePath(...parts: string[]): string {
  return join(PACKAGE_ROOT, ...parts);
}
