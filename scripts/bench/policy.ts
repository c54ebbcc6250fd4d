import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packagePath } from "../../host/paths.ts";
import type { Figure } from "./figure.ts";

export function measurePolicyCompile(): Figure {
  const dir = mkdtempSync(join(tmpdir(), "proofrail-bench-"));
  function seconds(name: string, ...args: string[]): number {
    const [env, start] = [{ ...process.env, PROOFRAIL_CACHE_DIR: join(dir, `${name}-cache`) }, performance.now()];
    execFileSync(process.execPath, [packagePath("cli/main.ts"), ...args, "--out", join(dir, name)], {
      env,
      stdio: "pipe",
    });
    return Math.round((performance.now() - start) / 100) / 10;
  }
  try {
    return {
      value: seconds("policy", "policy", "compile", packagePath("examples/policy/loan.json")),
      unit: "s",
      baseline: seconds("circuit", "setup", join(dir, "policy", "policy.circom")),
      baselineName: "`proofrail setup` on its circuit",
      method:
        "The wall time of one `proofrail policy compile` of examples/policy/loan.json, which has two rules on static " +
        "inputs, to its keys and both verifiers, with an empty cache.",
    };
  } finally {
    rmSync(dir, { recursive: true });
  }
}
