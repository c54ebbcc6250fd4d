import "./buffer-global.ts";

export type { Chain, Wallet } from "./chains/chain.ts";
export { connect, keyWallet, secretKey } from "./chains/connect.ts";
export { evmWallet } from "./chains/evm/wallet.ts";
export { FAMILIES } from "./chains/families.ts";
export type { Rpc } from "./chains/rpc.ts";
export { type SentTransaction, sendAll, type WaitOptions, waitFor } from "./chains/send.ts";
export { type StandardWallet, standardWallet } from "./chains/solana/standard-wallet.ts";
export { solanaWallet } from "./chains/solana/wallet.ts";
export type { ChainEvent, ParsedTransaction, PreparedTransaction, TransactionStatus } from "./chains/transactions.ts";
export { askWallet } from "./chains/wallet-refusal.ts";
export type { CallerInfo, FaucetGrant, GeneratedVerifiers, NetworkInfo, ProofVerdict, SignIn } from "./client/api.ts";
export { checkPrepared } from "./client/check-prepared.ts";
export type { EventPage, EventQuery, ListedEvent } from "./client/events.ts";
export { fetchHealth, type Health } from "./client/health.ts";
export type { Journal } from "./client/journal.ts";
export { NetworkClient, type NetworkOptions, type Relayed, type SendOptions } from "./client/network-client.ts";
export { RelayerClient } from "./client/relayer-client.ts";
export { evidenceAccounts, passAddress } from "./credential/accounts.ts";
export { answerChallenge, answerRequest, type Draft, draftAnswer, type Holding } from "./credential/answer.ts";
export type { Application, PublishedTemplate } from "./credential/applications.ts";
export type { Challenge, ChallengeProof } from "./credential/challenge.ts";
export type { Claims } from "./credential/claims.ts";
export { CredentialClient } from "./credential/client.ts";
export {
  type Condition,
  describeCondition,
  OPERATOR_NAMES,
  type OperatorName,
  operandsField,
} from "./credential/conditions.ts";
export {
  type Credential,
  type Issuance,
  issueCredential,
  openCredential,
  presentCredential,
} from "./credential/credential.ts";
export { secure as signDocument, signerOf } from "./credential/data-integrity.ts";
export type { Answer } from "./credential/fields.ts";
export { CredentialKey, type CredentialKeyFile } from "./credential/keys.ts";
export { passAccounts } from "./credential/pass.ts";
export type { PolicySummary } from "./credential/policy-summary.ts";
export { type CredentialRequest, describeRequest } from "./credential/request.ts";
export { revocationOf } from "./credential/revocation.ts";
export type { TemplateInput } from "./credential/template.ts";
export type { Audit, Verification } from "./credential/verification.ts";
export type { Hex } from "./crypto/bytes.ts";
export { domainTag, FIELD_ORDER, randomSalt } from "./crypto/field.ts";
export { poseidon } from "./crypto/poseidon.ts";
export { accountBinding } from "./deployment/binding.ts";
export { explorerLink } from "./deployment/explorers.ts";
export { type Deployment, type Family, type Manifest, readManifest } from "./deployment/manifest.ts";
export { ProofrailError } from "./errors.ts";
export { type Diagnosis, diagnoseProof } from "./groth16/diagnose.ts";
export { FORMATS, type Format } from "./groth16/formats/reading.ts";
export { keyIdOf, readKey, type VerificationKey } from "./groth16/key.ts";
export type { Proof } from "./groth16/points.ts";
export { encodeProof, proofWords, readProof, readPublicInputs } from "./groth16/proof.ts";
export { readStatement } from "./groth16/statement.ts";
export { type Verdict, verifyProof } from "./groth16/verify.ts";
export type { ActionFields, ActionName, ReadFields, ReadName, ReadResult } from "./modules/list.ts";
export { prepareAction, runRead } from "./modules/perform.ts";
export { AttestorClient, type AttestorInfo, type Evidence } from "./orderbook/attestor-client.ts";
export { bondFor } from "./orderbook/bond.ts";
export { type Payee, payeeCommitment } from "./orderbook/payee.ts";
export {
  checkPayee,
  lastTimeToPay,
  type PaymentInstructions,
  paymentInstructions,
  sharePayee,
} from "./orderbook/payee-exchange.ts";
export {
  draftPayment,
  type PaymentDraft,
  type PaymentEvidence,
  paymentInput,
  provePayment,
} from "./orderbook/payment.ts";
export { type Receipt, readReceipt } from "./orderbook/receipt.ts";
export { payAtSandbox, SANDBOX_METHOD } from "./orderbook/sandbox.ts";
export type { Order, Reservation } from "./orderbook/shapes.ts";
export { finalStatusOf } from "./orderbook/state.ts";
export { parseJson } from "./parsing/json.ts";
export { answerPolicyRequest, type PolicyAnswering } from "./policy/answer.ts";
export type { CompiledPolicy, CredentialStatus, IssuedCredential, Share, StoredPolicy } from "./policy/api.ts";
export { type DownloadedPolicy, PolicyClient } from "./policy/client.ts";
export { type Evaluation, evaluatePolicy } from "./policy/evaluate.ts";
export { explainPolicy } from "./policy/explain.ts";
export type { Fault } from "./policy/faults.ts";
export type { Policy } from "./policy/format.ts";
export { type JwtVerdict, jwtHashOf, parseJwt, verifyPolicyCredential } from "./policy/jwt.ts";
export type { Audience, PolicyProof } from "./policy/proof.ts";
export { type PolicyEvidence, provePolicy } from "./policy/prove.ts";
export { checkPolicyRequest } from "./policy/request.ts";
export { policyHashOf, readPolicy, validatePolicy } from "./policy/validate.ts";
export { readValues } from "./policy/values.ts";
export { type PolicyVerdict, verifyPolicyProof } from "./policy/verify.ts";
export { type CircuitFiles, type CircuitManifest, readCircuitManifest } from "./proving/manifest.ts";
export { type ProofResult, type ProofStage, type ProveOptions, prove, releaseProver } from "./proving/prove.ts";
export type { Job, JobOptions } from "./relay/jobs.ts";
export type { Offer, TypedData } from "./relay/sponsorship.ts";
export { type AccountOptions, type Payment, RollupAccount } from "./rollup/account.ts";
export { lockOf } from "./rollup/keys.ts";
export { leaveRollup } from "./rollup/leave.ts";
export { MAX_EXTENSION } from "./rollup/limits.ts";
export type { OperationStatus, Rollup } from "./rollup/shapes.ts";
export {
  commitMessage,
  rotationMessage,
  signAsValidator,
  trackDomain,
  validatorAddress,
  voteDeadline,
} from "./state-root/messages.ts";
export type { Track } from "./state-root/state.ts";
export { tokenBalance } from "./tokens/balance.ts";
export type { MerklePath, MerkleTree } from "./trees/build.ts";
export type { TreeOptions } from "./trees/fetch.ts";
export { statementIdOf } from "./verifier/fields.ts";
export { thresholdCommitment } from "./verifier/threshold.ts";
