import { inputCount, type VerificationKey } from "../../sdk/groth16/key.ts";
import { indent, store } from "./solidity-text.ts";

/** `verifyBatch`, for the contract that `solidityVerifier` writes. */
export function batchFunction(key: VerificationKey): string {
  const count = inputCount(key);
  const [constantTerm = []] = key.ic;
  const ifInputs = (text: string): string => (count === 0 ? "" : text);

  return `/// @notice Checks n proofs in n + 3 pairings: each proof's equation is raised to a weight, and they are multiplied.
    /// @dev Each proof is \`verifyProof\`'s eight words. An empty batch gives false. Never act on false.
    function verifyBatch(uint256[8][] calldata proofs${ifInputs(`, uint256[${count}][] calldata inputs`)})
        public
        view
        returns (bool valid)
    {
        if (proofs.length == 0${ifInputs(" || inputs.length != proofs.length")}) return false;
        // In free memory: a pair of 192 bytes for each proof, three shared pairs, and each input's weighted sum.
        uint256 shared;
        assembly {
            // Multiplies the point at \`point\` in place, using the 32 bytes after it.
            function scale(point, scalar) -> ok {
                mstore(add(point, 64), scalar)
                ok := 1
                if iszero(eq(scalar, 1)) { ok := staticcall(gas(), 7, point, 96, point, 64) }
            }

            // Writes -weight * A and B at \`pair\`, and adds weight * C to the point at \`sum\`.
            // A precompile that refuses a point burns nearly all the gas, so the first refusal is the last call.
            function addProof(pair, sum, proof, weight) -> ok {
                let y := calldataload(add(proof, 32))
                mstore(pair, calldataload(proof))
                mstore(add(pair, 32), mod(sub(MODULUS, y), MODULUS))
                calldatacopy(add(sum, 64), add(proof, 192), 64)
                ok := and(lt(y, MODULUS), scale(pair, weight))
                if ok { ok := scale(add(sum, 64), weight) }
                if ok { ok := staticcall(gas(), 6, sum, 128, sum, 64) }
                calldatacopy(add(pair, 64), add(proof, 64), 128)
            }
${ifInputs(`
            function addInputs(sums, own, weight) -> ok {
                ok := 1
                for { let j := 0 } lt(j, ${32 * count}) { j := add(j, 32) } {
                    let input := calldataload(add(own, j))
                    ok := and(ok, lt(input, FIELD_ORDER))
                    mstore(add(sums, j), addmod(mload(add(sums, j)), mulmod(weight, input, FIELD_ORDER), FIELD_ORDER))
                }
            }
`)}
            // The weights depend on the key and on every proof and input, so no error can be fitted to them.
            shared := mload(0x40)
            mstore(shared, KEY_ID)
            calldatacopy(add(shared, 32), proofs.offset, mul(proofs.length, 256))${ifInputs(`
            calldatacopy(add(add(shared, 32), mul(proofs.length, 256)), inputs.offset, mul(proofs.length, ${32 * count}))`)}
            mstore(0, keccak256(shared, add(32, mul(proofs.length, ${256 + 32 * count}))))

            shared := add(shared, mul(proofs.length, 192))
            // Zeroes: every sum starts empty.
            calldatacopy(shared, calldatasize(), ${576 + 32 * count})
            let total := 0
            valid := 1
            for { let i := 0 } and(valid, lt(i, proofs.length)) { i := add(i, 1) } {
                // 128 bits. Errors cancel only in pairs, so one weight may be 1, which saves two multiplications.
                let weight := 1
                if i {
                    mstore(32, i)
                    weight := and(keccak256(0, 64), 0x${"f".repeat(32)})
                }
                total := add(total, weight)
                let proof := add(proofs.offset, mul(i, 256))
                valid := addProof(add(mload(0x40), mul(i, 192)), add(shared, 384), proof, weight)${ifInputs(`
                valid := and(valid, addInputs(add(shared, 576), add(inputs.offset, mul(i, ${32 * count})), weight))`)}
            }

            // alpha and the constant term, each times the sum of the weights
            ${indent([...store("shared", 0, key.alpha), ...store("shared", 192, constantTerm)], 12)}
            if valid { valid := and(scale(shared, total), scale(add(shared, 192), total)) }
        }
        if (!valid${ifInputs(" || !addTerms(shared + 192, shared + 576)")}) return false;
        assembly {
            // beta, gamma and delta
            ${indent([...store("shared", 64, key.beta), ...store("shared", 256, key.gamma), ...store("shared", 448, key.delta)], 12)}
            valid := staticcall(gas(), 8, mload(0x40), mul(add(proofs.length, 3), 192), 0, 32)
            valid := and(valid, and(eq(returndatasize(), 32), eq(mload(0), 1)))
        }
    }`;
}
