import { tryTool } from "../tools.ts";
import { unsupported } from "./syntax.ts";
import { CPU, CPU_FEATURES, FRAME_BYTES } from "./target.ts";
import { llvmTool } from "./toolchain.ts";

const LLC_FLAGS = [
  ...["-O2", `-mcpu=${CPU}`, `-mattr=${CPU_FEATURES}`, "-relocation-model=static", "-filetype=obj", "-o", "-"],
  "-bpf-disable-trap-unreachable",
  "-split-spill-mode=size",
  // Beyond 32 bytes the syscall is cheaper than loads.
  "-max-loads-per-memcmp=4",
  // llc's own limit looks at single accesses, and so can miss a large object. Its report of each frame's size cannot.
  `-bpf-stack-size=${2 ** 30}`,
  "-pass-remarks-analysis=prologepilog",
];

const FRAME_REPORT = /^remark: .* (\d+) stack bytes in function '(.*)'$/;

/** Compiles lowered IR to an eBPF object file. Any diagnostic, even a warning, stops the build. */
export function generateCode(ir: Uint8Array): Buffer {
  const { ok, stdout, stderr } = tryTool(llvmTool("llc"), LLC_FLAGS, { input: ir });
  const lines = stderr.split("\n").filter(Boolean);
  const diagnostics = lines.filter((line) => !FRAME_REPORT.test(line));
  if (!ok || diagnostics.length > 0) throw unsupported(`llc: ${[...new Set(diagnostics)].slice(0, 10).join("\n")}`);
  if (lines.length === 0) throw unsupported("llc reported no frame sizes, so they cannot be checked");

  const oversized = lines.flatMap((line) => {
    const [, bytes, name] = FRAME_REPORT.exec(line) ?? [];
    return Number(bytes) > FRAME_BYTES ? [`@${name} needs ${bytes} bytes of stack`] : [];
  });
  if (oversized.length > 0) {
    throw unsupported(
      `${oversized.join("; ")}, and a frame has ${FRAME_BYTES}. Box large values or split the function`,
    );
  }
  return stdout;
}
