import { COORDINATE_MODULUS, FIELD_ORDER } from "../../sdk/field.ts";
import { inputCount, keyIdOf, type VerificationKey } from "../../sdk/groth16/key.ts";

const word = (value: bigint): string => `0x${value.toString(16).padStart(64, "0")}`;
const indent = (lines: string[], spaces: number): string => lines.join(`\n${" ".repeat(spaces)}`);

/** The source of `Groth16Verifier.sol`. Only numbers from the key reach it, never the key file's text. */
export function solidityVerifier(key: VerificationKey): string {
  const count = inputCount(key);
  const [constantTerm = [], ...inputPoints] = key.ic;
  const store = (offset: number, values: readonly bigint[]): string[] =>
    values.map((value, i) => `mstore(add(pairs, ${offset + 32 * i}), ${word(value)})`);
  const terms = inputPoints.flatMap(([x, y], i) => [
    "valid := and(valid, addTerm(",
    `    sum, calldataload(add(inputs, ${32 * i})),`,
    `    ${word(x)},`,
    `    ${word(y)}`,
    "))",
  ]);
  // Solidity has no array of length zero.
  const inputsParameter = count === 0 ? "" : `,\n        uint256[${count}] calldata inputs`;

  return `// SPDX-License-Identifier: MIT
pragma solidity >=0.7.5 <0.9.0;

/// @title Groth16 verifier for one key, written by \`proofrail verifier\`
/// @notice Key id: ${keyIdOf(key)}
/// @dev Proofs are malleable: stop replays with a nullifier or a state change, not with the proof's bytes.
contract Groth16Verifier {
    uint256 private constant FIELD_ORDER = ${word(FIELD_ORDER)};
    uint256 private constant MODULUS = ${word(COORDINATE_MODULUS)};

    /// @notice Checks e(-A, B) * e(alpha, beta) * e(IC(inputs), gamma) * e(C, delta) = 1.
    /// @dev Takes what \`snarkjs zkey export soliditycalldata\` prints. An input at or above the field order gives false.
    /// So does running out of gas inside a precompile: require true, and never act on false.
    function verifyProof(
        uint256[2] calldata a,
        uint256[2][2] calldata b,
        uint256[2] calldata c${inputsParameter}
    ) public view returns (bool valid) {
        assembly {
            // Adds scalar * (x, y) to the point at \`total\`, using the 96 bytes after it (EIP-196).
            function addTerm(total, scalar, x, y) -> ok {
                let term := add(total, 64)
                mstore(term, x)
                mstore(add(term, 32), y)
                mstore(add(term, 64), scalar)
                ok := and(lt(scalar, FIELD_ORDER), staticcall(gas(), 7, term, 96, term, 64))
                ok := and(ok, staticcall(gas(), 6, total, 128, total, 64))
            }

            // Four pairs of 192 bytes, in free memory (EIP-197).
            let pairs := mload(0x40)

            // -A and B
            calldatacopy(pairs, a, 32)
            valid := lt(calldataload(add(a, 32)), MODULUS)
            mstore(add(pairs, 32), mod(sub(MODULUS, calldataload(add(a, 32))), MODULUS))
            calldatacopy(add(pairs, 64), b, 128)

            // alpha and beta
            ${indent(store(192, [...key.alpha, ...key.beta]), 12)}

            // IC(inputs) and gamma
            let sum := add(pairs, 384)
            ${indent([...store(384, constantTerm), ...terms, ...store(448, key.gamma)], 12)}

            // C and delta
            calldatacopy(add(pairs, 576), c, 64)
            ${indent(store(640, key.delta), 12)}

            if valid {
                valid := staticcall(gas(), 8, pairs, 768, pairs, 32)
                // A chain without the precompile answers with success and no data.
                valid := and(valid, and(eq(returndatasize(), 32), eq(mload(pairs), 1)))
            }
        }
    }
}
`;
}
