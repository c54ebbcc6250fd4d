// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ICredential} from "./ICredential.sol";

/// @title For a contract that takes a holder's proof in its own call, and leaves no pass at the shared gate
/// @dev Requests, keys and revocations are still the `credential` module's. Nullifiers are this contract's own,
/// and all of its requests share them, so use none whose key you do not trust.
abstract contract CredentialCheck {
    ICredential internal immutable CREDENTIAL;

    mapping(bytes32 requestId => mapping(address account => uint40)) private _lastProvedAt;
    /// A hash of the request and the account that used each.
    mapping(uint256 nullifier => bytes32) private _uses;

    constructor(ICredential credential) {
        CREDENTIAL = credential;
    }

    /// @notice Reverts unless the answer holds, and has not been used here. Its `disclosed` can then be relied on.
    /// Under a scope a credential answers once, so this suits what may happen once, such as a vote or a payout.
    /// @param requestId From your own state, never from your caller.
    /// @param account The caller, or one who has signed for the call. Any holder can bind a proof to any account.
    /// @param action What else it is bound to, such as a hash of the call's arguments.
    function _useAnswer(bytes32 requestId, address account, bytes32 action, ICredential.Answer calldata answer)
        internal
    {
        if (_uses[answer.nullifier] != 0) revert ICredential.NullifierUsed(answer.nullifier);
        _useOrRenewAnswer(requestId, account, action, answer);
    }

    /// @notice The same, but the account that used a credential may answer that request with it again, with a later
    /// proof. No other account may. This suits access that must be shown anew, such as a membership.
    function _useOrRenewAnswer(bytes32 requestId, address account, bytes32 action, ICredential.Answer calldata answer)
        internal
    {
        bytes32 use = keccak256(abi.encode(requestId, account));
        bytes32 earlier = _uses[answer.nullifier];
        if (earlier != 0 && earlier != use) revert ICredential.NullifierUsed(answer.nullifier);
        if (answer.provedAt <= _lastProvedAt[requestId][account]) revert ICredential.ProofReplayed();
        CREDENTIAL.check(requestId, account, action, answer);

        if (answer.nullifier != 0) _uses[answer.nullifier] = use;
        _lastProvedAt[requestId][account] = answer.provedAt;
    }
}
