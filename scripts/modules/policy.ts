import type { DeployerModule } from "./module.ts";

export const policy: DeployerModule = {
  story: async () => (await import("../demo/policy.ts")).policyStory,
};
