import { z } from "zod";
import { parseFields } from "../../sdk/parsing/schema.ts";

export interface Tool {
  description: string;
  input: z.ZodObject;
  /** What it does to the relayer's records, if anything. */
  effect?: "adds" | "ends";
  run(args: Record<string, unknown>): unknown;
}

/** `run` gets the arguments as they came, once they are found to fit, since most are passed on as JSON. */
export function defineTool<Shape extends z.ZodRawShape>(
  description: string,
  shape: Shape,
  run: (args: z.input<z.ZodObject<Shape>>) => unknown,
  effect?: Tool["effect"],
): Tool {
  const input = z.strictObject(shape);
  return {
    description,
    input,
    effect,
    run(args) {
      parseFields(input, args);
      return run(args as never);
    },
  };
}
