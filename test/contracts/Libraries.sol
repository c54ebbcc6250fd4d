// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Disclosed} from "../../contracts/credential/Disclosed.sol";
import {Groth16} from "../../contracts/verifier/Groth16.sol";
import {Groth16Batch} from "../../contracts/verifier/Groth16Batch.sol";

/// @dev Someone else's contract, which hands the libraries whatever it is given.
contract Libraries {
    function fold(bytes calldata key, uint256[] calldata inputs) external view returns (bytes memory) {
        return Groth16.fold(key, inputs);
    }

    function truncate(bytes calldata key, uint256 count) external pure returns (bytes memory) {
        return Groth16.truncate(key, count);
    }

    function verifyBatch(bytes calldata key, uint256[8][] calldata proofs, uint256[][] calldata inputs)
        external
        view
        returns (bool)
    {
        return Groth16Batch.verify(key, proofs, inputs);
    }

    function toInteger(uint256 claim) external pure returns (int256) {
        return Disclosed.toInteger(claim);
    }
}
