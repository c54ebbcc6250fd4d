import { spawnSync } from "node:child_process";
import { ProofrailError } from "../../sdk/errors.ts";

export const APT_LINE = "sudo apt-get install --no-install-recommends rustc-web cargo-web rust-web-src llvm-22";

export type BuildErrorCode = "missing_tool" | "build_failed" | "unsupported_code";

export function buildFailure(code: BuildErrorCode, message: string): ProofrailError {
  return new ProofrailError({ code, message }, 500);
}

export function missingTool(name: string): ProofrailError {
  return buildFailure("missing_tool", `${name} is not installed. On Debian: ${APT_LINE}`);
}

export interface ToolOptions {
  cwd?: string;
  env?: Record<string, string>;
  input?: string | Uint8Array;
  /** Lets the tool's progress and diagnostics through to the terminal. */
  verbose?: boolean;
}

export interface ToolResult {
  ok: boolean;
  stdout: Buffer;
  stderr: string;
}

/** Settings of the caller's shell that would change what the compilers emit, or where. */
const COMPILER_SETTINGS =
  /^(RUSTC|RUSTFLAGS|RUSTUP_TOOLCHAIN|CARGO_(PROFILE_|TARGET_|BUILD_(?!JOBS)|ENCODED_|INCREMENTAL))/;
/** Other people's build scripts run under Cargo. */
const SECRETS = /^(PROOFRAIL_|DATABASE_URL$)/;

export function tryTool(command: string, args: string[], options: ToolOptions = {}): ToolResult {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !COMPILER_SETTINGS.test(name) && !SECRETS.test(name),
  );
  const { error, status, stdout, stderr } = spawnSync(command, args, {
    cwd: options.cwd,
    env: { ...Object.fromEntries(inherited), ...options.env },
    input: options.input,
    stdio: ["pipe", "pipe", options.verbose ? "inherit" : "pipe"],
    maxBuffer: 2 ** 30,
  });
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  if (code === "ENOENT") throw missingTool(command);
  // A tool that stops before it has read its input breaks the pipe; its own message says more.
  if (error && code !== "EPIPE") throw buildFailure("build_failed", `${command}: ${error.message}`);
  return { ok: status === 0, stdout, stderr: stderr?.toString().trim() ?? "" };
}

/** The tool's output, or an error that carries its diagnostics. */
export function runTool(command: string, args: string[], options: ToolOptions = {}): Buffer {
  const { ok, stdout, stderr } = tryTool(command, args, options);
  if (!ok) throw buildFailure("build_failed", `${command} failed${stderr ? `:\n${stderr}` : "; its output is above"}`);
  return stdout;
}
