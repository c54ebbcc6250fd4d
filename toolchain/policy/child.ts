// The main file of the process in which a relayer has a policy compiled.
import { type Outcome, serveTasks } from "../../host/work-process.ts";
import { failure, ProofrailError } from "../../sdk/errors.ts";
import { compilePolicy } from "./compile.ts";
import type { CompileTask } from "./process.ts";

serveTasks(async ({ json, folder, scratch, maxConstraints }: CompileTask): Promise<Outcome<{ keyId: string }>> => {
  // Callers' circuits would fill the machine's cache, and the database keeps the key.
  Object.assign(process.env, { PROOFRAIL_CACHE_DIR: scratch, TMPDIR: scratch });
  try {
    return { result: { keyId: (await compilePolicy(json, folder, { maxConstraints })).manifest.keyId } };
  } catch (error) {
    // Any other error may name a path.
    const cause = error instanceof ProofrailError ? error.code : (error as Error).name;
    const told =
      cause === "too_large"
        ? failure("too_large", `its circuit has more than ${maxConstraints} constraints, the limit here`)
        : failure("compiler_failed", `the compiler failed with ${cause}`);
    return { error: told.toJSON() };
  }
});
