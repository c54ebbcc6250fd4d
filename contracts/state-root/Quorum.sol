// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {MessageHashUtils} from "@openzeppelin/contracts/utils/cryptography/MessageHashUtils.sol";
import {IStateRoot} from "./IStateRoot.sol";

/// @title k of n secp256k1 keys
library Quorum {
    /// A change of validators must fit one Solana transaction, and the limits are the same on both chains.
    uint256 private constant MAX_VALIDATORS = 10;
    uint256 private constant MAX_THRESHOLD = 8;
    uint256 private constant SIGNATURE = 65;
    /// Long enough for people to sign by hand. Without a bound, "for ever" would be the easiest deadline to give.
    uint256 private constant MAX_LIFETIME = 7 days;

    function checkSet(address[] calldata validators, uint8 threshold) internal pure {
        uint256 count = validators.length;
        // Above half, any two quorums have a validator in common, who signs only one root.
        bool isValid = count <= MAX_VALIDATORS && threshold > count / 2 && threshold <= count
            && threshold <= MAX_THRESHOLD;
        for (uint256 i = 0; isValid && i < count; ++i) {
            isValid = validators[i] != address(0) && _placeOf(validators, validators[i]) == i;
        }
        if (!isValid) revert IStateRoot.InvalidValidators();
    }

    /// @dev Signers are counted, never signatures: one key can sign one message in many ways.
    function checkSigned(IStateRoot.Track storage track, bytes32 message, uint64 deadline, bytes calldata signatures)
        internal
        view
    {
        address[] memory validators = track.validators;
        if (validators.length == 0) revert IStateRoot.WrongRule();
        if (block.timestamp >= deadline) revert IStateRoot.VoteExpired();
        if (deadline > block.timestamp + MAX_LIFETIME) revert IStateRoot.DeadlineTooFar();
        if (signatures.length % SIGNATURE != 0) revert IStateRoot.InvalidSignature();
        if (signatures.length / SIGNATURE < track.threshold) revert IStateRoot.QuorumNotMet(track.threshold);

        bytes32 digest = MessageHashUtils.toEthSignedMessageHash(message);
        bool[] memory hasSigned = new bool[](validators.length);
        for (uint256 start = 0; start < signatures.length; start += SIGNATURE) {
            (address signer, ECDSA.RecoverError fault,) = ECDSA.tryRecover(digest, signatures[start:start + SIGNATURE]);
            if (fault != ECDSA.RecoverError.NoError) revert IStateRoot.InvalidSignature();
            uint256 place = _placeOf(validators, signer);
            if (place == validators.length) revert IStateRoot.NotValidator(signer);
            if (hasSigned[place]) revert IStateRoot.DuplicateSigner(signer);
            hasSigned[place] = true;
        }
    }

    /// @return place The list's length if it is not there.
    function _placeOf(address[] memory validators, address wanted) private pure returns (uint256 place) {
        while (place < validators.length && validators[place] != wanted) ++place;
    }
}
