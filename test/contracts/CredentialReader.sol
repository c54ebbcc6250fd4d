// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {CredentialCheck} from "../../contracts/credential/CredentialCheck.sol";
import {Disclosed} from "../../contracts/credential/Disclosed.sol";
import {ICredential} from "../../contracts/credential/ICredential.sol";

/// @dev Someone else's contract, which embeds the check. It admits one who discloses these four claims.
contract CredentialReader is CredentialCheck {
    using Disclosed for uint256;

    constructor(ICredential credential) CredentialCheck(credential) {}

    function renew(bytes32 requestId, bytes32 action, ICredential.Answer calldata answer) external {
        _useOrRenewAnswer(requestId, msg.sender, action, answer);
    }

    function enter(
        bytes32 requestId,
        bytes32 action,
        ICredential.Answer calldata answer,
        string calldata text,
        int64 integer,
        int64 date
    ) external {
        _useAnswer(requestId, msg.sender, action, answer);
        uint256[] calldata claims = answer.disclosed;
        bool isExpected = claims[0].isText(text) && claims[1].toInteger() == integer && claims[2].toDate() == date;
        if (!isExpected || !claims[3].toBoolean()) revert ICredential.InvalidTerms();
    }
}
