declare module "solc" {
  const solc: {
    /** Takes and gives the compiler's standard JSON. */
    compile(input: string): string;
    version(): string;
  };
  export default solc;
}
