// For `--import`: appends each package that the process resolves to the file in LOADED_PACKAGES.
import { appendFileSync } from "node:fs";
import { registerHooks } from "node:module";

const seen = new Set();

registerHooks({
  resolve(specifier, context, next) {
    const resolved = next(specifier, context);
    const [, name] = /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(resolved.url) ?? [];
    if (name && !seen.has(name)) appendFileSync(process.env.LOADED_PACKAGES, `${name}\n`);
    seen.add(name);
    return resolved;
  },
});
