import { randomBytes } from "node:crypto";
import { TypedDataEncoder, zeroPadValue } from "ethers";
import { dataFeeOf } from "../../host/signing/evm-fees.ts";
import type { EvmChain, EvmStep } from "../../sdk/chains/evm/chain.ts";
import type { EvmCall } from "../../sdk/chains/evm/contract.ts";
import { signatureForContract } from "../../sdk/chains/evm/erc6492.ts";
import { estimate, gasLimitFor } from "../../sdk/chains/evm/prepare.ts";
import { storagePrice } from "../../sdk/chains/evm/storage-price.ts";
import { type Hex, toHex } from "../../sdk/crypto/bytes.ts";
import { failure, within } from "../../sdk/errors.ts";
import type { Action } from "../../sdk/modules/module.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { evmAuthorizationSchema, type SignedCall, typedDataOf } from "../../sdk/relay/sponsorship.ts";
import type { EvmPayload } from "../sender/evm/state.ts";
import type { SenderConfig } from "../settings/network.ts";
import type { Costed, Fields, Sponsor } from "./sponsor.ts";

/** Stands in for whichever fee key will take the job. No sponsored call's bytes depend on its sender. */
const ANY_SENDER = "0x000000000000000000000000000000000000dEaD";
/** For a balance that is emptied before the call is mined, and so costs more to write. At Cancun's price. */
const FRESH_SLOT_GAS = 20_000n;
const OFFER_SECONDS = 3600;
/** In blocks: a reorg can put a copy of the call below the head at which it was accepted. */
const REORG_MARGIN = 8;

export function evmSponsor(chain: EvmChain, config: SenderConfig): Sponsor {
  async function costed({ to, data }: EvmCall, authorization?: EvmPayload["authorization"]): Promise<Costed> {
    const [used, dataFee, scale] = await Promise.all([
      estimate(chain, { from: ANY_SENDER, to, data }),
      dataFeeOf(chain, data),
      storagePrice(chain),
    ]);
    const gas = gasLimitFor(used + FRESH_SLOT_GAS * scale);
    if (gas > config.maxGas)
      throw failure("too_large", `this needs ${gas} gas, and the relayer pays for at most ${config.maxGas}`);
    const payload: EvmPayload = { to, data, gas: `${gas}`, dataFee: `${dataFee}`, authorization };
    return { payload, cost: gas * config.feeCap + dataFee };
  }
  async function onlyStep(action: Action, request: Fields & { from: string }): Promise<EvmStep> {
    const [step, ...rest] = await action.evm(chain, request);
    if (!step || rest.length > 0) throw new Error("a sponsored action is one call");
    if (step.value) throw failure("invalid_request", "value: the relayer pays for gas, and sends no value");
    return step;
  }
  function signedCall({ sponsorable }: Action, request: Fields & { from: string }): Promise<SignedCall> {
    if (sponsorable && "evm" in sponsorable) return sponsorable.evm(chain, request);
    throw new Error("no signature authorises this action");
  }

  return {
    byProof: async (_name, action, fields) => costed(await onlyStep(action, { ...fields, from: ANY_SENDER })),

    async offer(action, request) {
      // What the signer could not do in person is refused before anything is signed.
      const { to, data, summary } = await onlyStep(action, request);
      await estimate(chain, { from: request.from, to, data });
      const deadline = BigInt((await chain.now()) + OFFER_SECONDS);
      const terms = { signer: request.from, nonce: toHex(randomBytes(32)), deadline };
      const typedData = typedDataOf(chain, await signedCall(action, request), terms);
      return { summary, typedData, nonce: terms.nonce, deadline: `${deadline}` };
    },

    bySignature(action, request, given) {
      const authorization = within("authorization", () => parseFields(evmAuthorizationSchema, given));
      return {
        effect: `${request.from} ${authorization.nonce}`,
        async check() {
          const [signed, head] = await Promise.all([signedCall(action, request), chain.head()]);
          const signature = (await signatureForContract(chain, request.from, authorization.signature)) as Hex;
          const terms = { ...authorization, signature, signer: request.from };
          const [call, { domain, types, message }] = [signed.call(terms), typedDataOf(chain, signed, terms)];
          return costed(call, {
            address: call.to,
            topics: [null, zeroPadValue(terms.signer, 32), terms.nonce],
            digest: TypedDataEncoder.hash(domain, types, message),
            since: Math.max(0, head - REORG_MARGIN),
          });
        },
      };
    },
  };
}
