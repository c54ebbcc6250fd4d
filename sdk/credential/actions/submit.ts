import { keccak, toWords } from "../../crypto/bytes.ts";
import { addressWords } from "../../deployment/binding.ts";
import { checkUpToDate } from "../../deployment/revisions.ts";
import { proofWords } from "../../groth16/proof.ts";
import { defineAction } from "../../modules/module.ts";
import { evidenceAccounts, nullifierAddress, passAddress } from "../accounts.ts";
import { answerSchema, type ParsedAnswer, requestIdField } from "../fields.ts";
import { type CredentialRequest, describeRequest } from "../request.ts";
import { fetchRequest } from "../state.ts";
import { evmStep, solanaStep } from "../step.ts";

const PASS_SIZE = 285;
const NULLIFIER_SIZE = 41;

const forChain = (answer: ParsedAnswer): object => ({ ...answer, proof: proofWords(answer.proof) });

const summarise = (request: CredentialRequest, account: string): string =>
  `Show, for all to see, that ${account} holds a ${describeRequest(request)}`;

export const submit = defineAction({
  description: "Answer a request with a proof, so that `from` has passed it. A later proof renews the pass",
  input: (address) => ({
    requestId: requestIdField,
    answer: answerSchema(address).describe("From `proofrail credential prove` or `proofrail policy prove`"),
  }),
  sponsorable: {
    by: "signature",
    async evm(chain, { requestId, answer }) {
      checkUpToDate(chain, "credential");
      const { issuer, keyId, revision, provedAt, nullifier, disclosed } = answer;
      const numbers = [keyId, revision, provedAt, nullifier, ...disclosed].map(BigInt);
      return {
        module: "credential",
        primaryType: "Submit",
        fields: [
          ["requestId", "bytes32", requestId],
          ["answerHash", "bytes32", keccak(addressWords("evm", issuer), toWords(numbers))],
        ],
        call: (by) => chain.contract("credential").call("submitSigned", requestId, forChain(answer), by),
      };
    },
  },

  async evm(chain, { from, requestId, answer }) {
    checkUpToDate(chain, "credential");
    return evmStep(chain, summarise(await fetchRequest(chain, requestId), from), "submit", requestId, forChain(answer));
  },

  async solana(chain, { from, payer = from, requestId, answer }) {
    checkUpToDate(chain, "credential");
    const request = await fetchRequest(chain, requestId);
    const keyId = "policy" in request ? request.keyId : undefined;
    const used = answer.nullifier === 0n ? undefined : nullifierAddress(chain, answer.nullifier, keyId);
    const own = { payer, account: from, pass: passAddress(chain, requestId, from), used };
    return solanaStep(
      chain,
      summarise(request, from),
      ["submit", { ...evidenceAccounts(chain, requestId, answer), ...own }, { answer: forChain(answer) }],
      { creates: used ? [PASS_SIZE, NULLIFIER_SIZE] : [PASS_SIZE] },
    );
  },
});
