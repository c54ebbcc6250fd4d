import { COORDINATE_MODULUS, FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { inputCount, keyIdOf, type VerificationKey } from "../../sdk/groth16/key.ts";
import { batchFunction } from "./solidity-batch.ts";
import { indent, store, word } from "./solidity-text.ts";

/** The source of `Groth16Verifier.sol`. Only numbers from the key reach it, never the key file's text. */
export function solidityVerifier(key: VerificationKey): string {
  const functions = [proofFunction(key), batchFunction(key), ...(inputCount(key) === 0 ? [] : [termsFunction(key)])];
  return `// SPDX-License-Identifier: MIT
pragma solidity >=0.7.5 <0.9.0;

/// @title Groth16 verifier for one key, written by \`proofrail verifier\`
/// @dev Proofs are malleable: stop replays with a nullifier or a state change, not with the proof's bytes.
contract Groth16Verifier {
    /// @dev The key's id in the \`verifier\` module.
    bytes32 private constant KEY_ID = ${keyIdOf(key)};
    uint256 private constant FIELD_ORDER = ${word(FIELD_ORDER)};
    uint256 private constant MODULUS = ${word(COORDINATE_MODULUS)};

    ${functions.join("\n\n    ")}
}
`;
}

function proofFunction(key: VerificationKey): string {
  const count = inputCount(key);
  const [constantTerm = []] = key.ic;
  // Solidity has no array of length zero.
  const inputsParameter = count === 0 ? "" : `,\n        uint256[${count}] calldata inputs`;

  return `/// @notice Checks e(-A, B) * e(alpha, beta) * e(IC(inputs), gamma) * e(C, delta) = 1.
    /// @dev Takes what \`snarkjs zkey export soliditycalldata\` prints. An input at or above the field order gives false.
    /// So does running out of gas inside a precompile: require true, and never act on false.
    function verifyProof(
        uint256[2] calldata a,
        uint256[2][2] calldata b,
        uint256[2] calldata c${inputsParameter}
    ) public view returns (bool valid) {
        // Four pairs of 192 bytes, in free memory (EIP-197).
        uint256 pairs;
        uint256 sum;
        uint256 scalars;
        assembly {
            pairs := mload(0x40)

            // IC(inputs)
            sum := add(pairs, 384)
            scalars := add(pairs, 576)
            ${indent([...store("pairs", 384, constantTerm), ...(count === 0 ? [] : [`calldatacopy(scalars, inputs, ${32 * count})`])], 12)}
        }
        valid = ${count === 0 ? "true" : "addTerms(sum, scalars)"};
        assembly {
            // -A and B
            calldatacopy(pairs, a, 32)
            valid := and(valid, lt(calldataload(add(a, 32)), MODULUS))
            mstore(add(pairs, 32), mod(sub(MODULUS, calldataload(add(a, 32))), MODULUS))
            calldatacopy(add(pairs, 64), b, 128)

            // alpha, beta and gamma
            ${indent([...store("pairs", 192, [...key.alpha, ...key.beta]), ...store("pairs", 448, key.gamma)], 12)}

            // C and delta
            calldatacopy(add(pairs, 576), c, 64)
            ${indent(store("pairs", 640, key.delta), 12)}

            if valid {
                valid := staticcall(gas(), 8, pairs, 768, pairs, 32)
                // A chain without the precompile answers with success and no data.
                valid := and(valid, and(eq(returndatasize(), 32), eq(mload(pairs), 1)))
            }
        }
    }`;
}

/** Both functions call it, so that the inputs' points are in the code once. */
function termsFunction({ ic: [, ...points] }: VerificationKey): string {
  const terms = points.flatMap(([x, y], i) => [
    "valid := and(valid, addTerm(",
    `    sum, mload(add(scalars, ${32 * i})),`,
    `    ${word(x)},`,
    `    ${word(y)}`,
    "))",
  ]);
  return `/// @dev Adds each input's point, times its scalar, to the point at \`sum\`, using the 96 bytes after it (EIP-196).
    function addTerms(uint256 sum, uint256 scalars) private view returns (bool valid) {
        assembly {
            function addTerm(total, scalar, x, y) -> ok {
                let term := add(total, 64)
                mstore(term, x)
                mstore(add(term, 32), y)
                mstore(add(term, 64), scalar)
                ok := and(lt(scalar, FIELD_ORDER), staticcall(gas(), 7, term, 96, term, 64))
                ok := and(ok, staticcall(gas(), 6, total, 128, total, 64))
            }

            valid := 1
            ${indent(terms, 12)}
        }
    }`;
}
