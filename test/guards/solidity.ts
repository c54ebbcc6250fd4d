// On the EVM the switch is an account's balance, which a call can override.
import { conjuncts, type Source, split } from "./source.ts";

export const SWITCH = `0x${"5c".repeat(20)}`;
/** With this balance plus n, a guard that would stop a call reverts with its own number, unless that is n. */
export const TELL = 2 ** 32;

export const SWITCHES = `// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

error Guard(uint256 number);

function isOn(uint256 number) view returns (bool) {
    uint256 setting = address(${BigInt(SWITCH)}).balance;
    if (setting >= ${TELL} && setting != ${TELL} + number) revert Guard(number);
    return setting != number;
}

abstract contract ReentrancyGuardTransient {
    bool private transient isEntered;

    error ReentrancyGuardReentrantCall();

    modifier nonReentrant(uint256 number) {
        bool wasEntered = isEntered;
        if (wasEntered && isOn(number)) revert ReentrancyGuardReentrantCall();
        isEntered = true;
        _;
        isEntered = wasEntered;
    }
}
`;

export function switchSolidity(source: Source): void {
  source.rewrite(/\b(\w+) = /g, ";)", (body, count, { match: [, name] }) => {
    const isTested = new RegExp(`if \\(!${name}\\b.* revert `).test(source.text);
    if (!isTested || conjuncts(body).length === 1) return;
    return conjuncts(body)
      .map((part) => `((${part}) || !isOn(${count(part)}))`)
      .join(" && ");
  });
  source.rewrite(/\bif \(/g, ")", (body, count, { after }) => {
    if (!/^\)\s*\{?\s*(revert |return false;)/.test(after)) return;
    return split(body, "||")
      .map((part) => `((${part}) && isOn(${count(part)}))`)
      .join(" || ");
  });
  source.rewrite(/ nonReentrant/g, " \n", (_, count) => `(${count("nonReentrant")})`);
  source.text = source.text
    .replace(/^pragma .*$/m, '$&\nimport {isOn} from "../Switches.sol";')
    .replace("@openzeppelin/contracts/utils/ReentrancyGuardTransient.sol", "../Switches.sol");
}
