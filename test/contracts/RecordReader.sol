// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IVerifier} from "../../contracts/verifier/IVerifier.sol";

/// @dev Someone else's contract, which relies on the `verifier` module.
contract RecordReader {
    IVerifier private immutable VERIFIER;

    error UnknownRecord();

    constructor(IVerifier verifier) {
        VERIFIER = verifier;
    }

    function documentOf(bytes32 keyId, uint256[] calldata inputs, address recorder) external view returns (bytes32) {
        IVerifier.Record memory entry = VERIFIER.recordOf(keccak256(abi.encodePacked(keyId, inputs)), recorder);
        if (!VERIFIER.isProved(keyId, inputs) || entry.recordedAt == 0) revert UnknownRecord();
        return entry.documentHash;
    }
}
