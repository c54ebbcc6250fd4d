import { settingRequest } from "../../credential/actions/set-request.ts";
import { scopeField } from "../../credential/query.ts";
import { defineAction } from "../../modules/module.ts";
import { parsedBy } from "../../parsing/schema.ts";
import { keyIdField } from "../../verifier/fields.ts";
import type { Policy } from "../format.ts";
import { type Asked, checkPolicyKey, termsOf } from "../request.ts";
import { readPolicy } from "../validate.ts";

export const setRequest = defineAction({
  description: "Ask at the credential gate for a policy's proof. If that is asked already, there is nothing to send",
  input: () => ({
    policy: parsedBy<Policy, object>(readPolicy, { type: "object", description: "The policy's JSON" }),
    keyId: keyIdField.describe("The key that the policy was compiled to, once `verifier/register` has it"),
    scope: scopeField,
  }),
  ...settingRequest((asked: Asked, chain) => {
    const terms = termsOf(asked, chain);
    checkPolicyKey(chain.deployment, terms);
    return terms;
  }),
});
