import { expect } from "chai";
import { Interface } from "ethers";
import { CATALOGUE } from "../../scripts/modules/catalogue.ts";
import { structFields } from "../../sdk/chains/solana/idl-values.ts";
import { accountBinding } from "../../sdk/deployment/binding.ts";
import { onChainModules } from "../../sdk/modules/list.ts";
import { camelCase, snakeCase } from "../../sdk/parsing/spelling.ts";

/** OpenZeppelin's, for what can happen only on the EVM. */
const LIBRARY_ERRORS =
  /^(Create2|SafeCast|SafeERC20|ReentrancyGuard|FailedCall|FailedDeployment|InvalidShortString|StringTooLong|InsufficientBalance$)/;

/**
 * No mint that a program takes lets a balance fall, the runtime checks every signature, a program takes its own fee,
 * and it is upgraded in place.
 */
const EVM_ONLY = [
  "TokenShortfall",
  "InvalidSignature",
  "AuthorizationExpired",
  "NonceUsed",
  "WrongEntryFee",
  "RegistryElsewhere",
];
/** In the ABI by way of the Groth16 library. The rollup refuses a long batch first, and cuts its key to a short one. */
const UNREACHABLE = { rollup: ["WrongInputCount"] };
/** About EIP-712 signatures. The first is never emitted, but ERC-5267 has a contract declare it. */
const EVM_EVENTS = ["EIP712DomainChanged", "AuthorizationUsed", "AuthorizationCancelled"];

for (const [name, { abi, idl, errors }] of Object.entries(onChainModules)) {
  describe(`the ${name} module's two interfaces`, () => {
    const fragments = (type) => new Interface(abi).fragments.filter((it) => it.type === type);

    it("has the ABI of its compiled contract", () =>
      expect(abi).to.deep.equal(CATALOGUE[name].contract.artifact().abi));

    it("has the same events, with the same fields, on both chains", () => {
      const onEvm = fragments("event")
        .filter((it) => !EVM_EVENTS.includes(it.name))
        .map((it) => [it.name, it.inputs.map((input) => input.name)]);
      const onSolana = idl.events.map((it) => [
        it.name,
        structFields(idl, it.name).map((field) => camelCase(field.name)),
      ]);
      expect(onSolana).to.have.deep.members(onEvm);
    });

    it("has each of the contract's errors in the program, and a code for each of the program's", () => {
      const onSolana = idl.errors.map((it) => it.name);
      expect([...onSolana, ...EVM_ONLY, ...(UNREACHABLE[name] ?? [])]).to.include.members(
        fragments("error")
          .map((it) => it.name)
          .filter((it) => !LIBRARY_ERRORS.test(it)),
      );
      const onEvm = fragments("error")
        .map((it) => it.name)
        .filter((it) => EVM_ONLY.includes(it));
      expect(errors).to.include.keys([...onSolana, ...onEvm].map(snakeCase));
    });
  });
}

describe("accountBinding", () => {
  it("differs for each chain, contract, account and context, and fits the field", () => {
    const [a, b] = [`0x${"11".repeat(20)}`, `0x${"22".repeat(20)}`];
    const on = (chainId) => ({ family: "evm", chainId });
    const values = [
      accountBinding(on("1"), a, b),
      accountBinding(on("2"), a, b),
      accountBinding(on("1"), b, b),
      accountBinding(on("1"), a, a),
      accountBinding(on("1"), b, a),
      accountBinding(on("1"), a, b, `0x${"33".repeat(32)}`),
    ];
    expect(new Set(values).size).to.equal(6);
    expect(values.every((value) => value < 2n ** 248n)).to.equal(true);
  });
});
