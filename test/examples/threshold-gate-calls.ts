import { fromHex, keccak, toWords } from "../../sdk/crypto/bytes.ts";
import { accountBinding } from "../../sdk/deployment/binding.ts";
import { keyAddress, statementAddress } from "../../sdk/verifier/addresses.ts";
import { statementIdOf } from "../../sdk/verifier/fields.ts";
import { evm, solana } from "../support/chains.ts";
import { addressBytes, deployExample, deployer, derive, lockAccounts, sendInstruction, uint } from "./calls.ts";
import { tokenOf } from "./owners.ts";
import { THRESHOLD_GATE } from "./programs.ts";

export const GATE = derive(THRESHOLD_GATE, "gate");

const VAULT_PROGRAM = ["vaultEventAuthority", "vaultProgram"];
const LAYOUTS = {
  initialize: ["mut deployer", "programData", "mut gate", "key", "systemProgram"],
  lock: ["mut owner", "gate", "mut approval", "mut vault", "tokens", "mut lock", ...VAULT_PROGRAM, "systemProgram"],
  unlock: ["mut owner", "gate", "mut lock", "statement", "mut approval", "mut vault", ...VAULT_PROGRAM],
};

const send = (wallet, name, accounts, ...args) =>
  sendInstruction(wallet, THRESHOLD_GATE, name, LAYOUTS[name], { gate: GATE, ...accounts }, ...args);

export function initializeGate(wallet, keyId, substitutes = {}) {
  const accounts = { deployer: wallet.address, key: keyAddress(solana.chain, keyId), ...substitutes };
  return send(wallet, "initialize", accounts, fromHex(keyId), addressBytes(solana.manifest.chainId));
}

export const contextOf = (on, { amount, deadline, token = tokenOf(on) }) =>
  keccak(on === evm ? toWords([BigInt(token)]) : addressBytes(token), toWords([BigInt(amount), BigInt(deadline)]));

const lockIdAt = (on, contract, keyId) => (owner, terms) =>
  statementIdOf(keyId, [
    terms.commitment,
    terms.threshold,
    accountBinding(on.manifest, contract, owner.address, contextOf(on, terms)),
  ]);

/**
 * Each sets a gate up, and gives its calls, the operator that owners approve, and the contract that proofs are bound to.
 * `substitutes` replace Solana accounts.
 */
export const gates = {
  async "evm-local"(keyId) {
    const [{ vault, verifier }, token] = [evm.manifest.contracts, tokenOf(evm)];
    const gate = await deployExample("examples/threshold-gate/ThresholdGate", vault, verifier, keyId);
    return {
      operator: gate.address,
      contract: gate.address,
      lockId: lockIdAt(evm, gate.address, keyId),
      lock: (wallet, { amount, deadline, commitment, threshold }) =>
        gate.send(wallet, "lock", token, amount, deadline, commitment, threshold),
      unlock: (wallet, owner, lockId) => gate.send(wallet, "unlock", owner.address, token, lockId),
    };
  },

  async "solana-local"(keyId) {
    await initializeGate(deployer, keyId);
    const lockId = lockIdAt(solana, THRESHOLD_GATE, keyId);
    const accountsOf = ({ address }, id) => ({ owner: address, ...lockAccounts(address, tokenOf(solana), GATE, id) });
    return {
      operator: GATE,
      contract: THRESHOLD_GATE,
      lockId,
      lock(wallet, terms, substitutes = {}) {
        const { amount, deadline, commitment, threshold } = terms;
        const args = [uint(64, amount), uint(64, deadline), toWords([commitment]), uint(128, threshold)];
        return send(wallet, "lock", { ...accountsOf(wallet, lockId(wallet, terms)), ...substitutes }, ...args);
      },
      unlock(wallet, owner, id, substitutes = {}) {
        const statement = statementAddress(solana.chain, id);
        return send(wallet, "unlock", { ...accountsOf(owner, id), statement, ...substitutes });
      },
    };
  },
};
