// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {Authorizations} from "../signatures/Authorizations.sol";
import {CodeStore} from "../verifier/CodeStore.sol";
import {Groth16} from "../verifier/Groth16.sol";
import {IVerifier} from "../verifier/IVerifier.sol";
import {CredentialIssuers} from "./CredentialIssuers.sol";
import {ICredential} from "./ICredential.sol";

/// @title The `credential` module
contract Credential is CredentialIssuers, Authorizations {
    struct StoredRequest {
        address owner;
        address document;
        Terms terms;
    }

    /// @dev A `Pass` whose length shares the first slot, which saves a write.
    struct StoredPass {
        address issuer;
        uint40 provedAt;
        uint40 expiresAt;
        uint8 disclosedCount;
        uint256[4] disclosed;
    }

    uint256 private constant FIXED_INPUTS = 5;
    uint256 private constant MAX_DISCLOSED = 4;
    uint256 private constant MAX_ISSUERS = 8;
    uint256 private constant MAX_DOCUMENT_LENGTH = 4096;
    /// How far a holder's clock may be ahead of the chain's.
    uint256 private constant CLOCK_DRIFT = 5 minutes;
    // solhint-disable gas-small-strings
    bytes32 private constant SUBMIT_TYPE =
        keccak256("Submit(bytes32 requestId,bytes32 answerHash,address signer,bytes32 nonce,uint64 deadline)");
    // solhint-enable gas-small-strings

    IVerifier private immutable VERIFIER;
    bytes32 private immutable KEY_ID;
    /// A copy of the key, which saves each answer a call to the verifier.
    address private immutable KEY;

    mapping(bytes32 requestId => StoredRequest) private _requests;
    mapping(bytes32 requestId => mapping(address account => StoredPass)) private _passes;
    /// By key, since whoever made one can prove any nullifier under it.
    mapping(bytes32 circuitKeyId => mapping(uint256 nullifier => bool)) private _isUsed;

    /// @param keyId The `credential` circuit's key, which `verifier` has checked.
    constructor(IVerifier verifier, bytes32 keyId) EIP712("Proofrail credential", "1") {
        (VERIFIER, KEY_ID, KEY) = (verifier, keyId, CodeStore.write(_registeredKey(verifier, keyId)));
    }

    /// @inheritdoc ICredential
    function setRequest(Terms calldata terms, bytes calldata document) external returns (bytes32 requestId) {
        if (terms.issuers.length > MAX_ISSUERS || terms.maxProofAge == 0) revert InvalidTerms();
        if (document.length > MAX_DOCUMENT_LENGTH) revert InvalidTerms();
        if (terms.circuitKeyId != 0) _registeredKey(VERIFIER, terms.circuitKeyId);
        else if (terms.issuers.length == 0) revert InvalidTerms();
        if (terms.digest >= Groth16.FIELD_ORDER) revert Groth16.InputOutOfField(0);
        requestId = keccak256(
            bytes.concat(
                abi.encode(block.chainid, this, msg.sender, terms.digest, terms.maxProofAge, terms.maxRootAge),
                terms.circuitKeyId,
                keccak256(document),
                abi.encodePacked(terms.issuers)
            )
        );
        StoredRequest storage request = _requests[requestId];
        if (request.owner != address(0)) return requestId;

        // With the id in front, since the store takes the same bytes only once.
        (request.owner, request.document) = (msg.sender, CodeStore.write(abi.encode(requestId, document)));
        request.terms = terms;
        emit RequestSet(requestId, msg.sender);
    }

    /// @inheritdoc ICredential
    function submit(bytes32 requestId, Answer calldata answer) external {
        _submit(requestId, msg.sender, answer);
    }

    /// @inheritdoc ICredential
    function submitSigned(bytes32 requestId, Answer calldata answer, Authorization calldata by) external {
        bytes32 answerHash = keccak256(
            bytes.concat(
                abi.encode(answer.issuer, uint160(answer.keyId), answer.revision, answer.provedAt, answer.nullifier),
                abi.encodePacked(answer.disclosed)
            )
        );
        _submit(requestId, _useAuthorization(abi.encode(SUBMIT_TYPE, requestId, answerHash), by), answer);
    }

    /// @inheritdoc ICredential
    function check(bytes32 requestId, address account, bytes32 action, Answer calldata answer) external view {
        _check(_termsOf(requestId), _binding(msg.sender, account, requestId, action), answer);
    }

    /// @inheritdoc ICredential
    function hasPassed(bytes32 requestId, address account) external view returns (bool) {
        return block.timestamp < _passes[requestId][account].expiresAt;
    }

    /// @inheritdoc ICredential
    function passOf(bytes32 requestId, address account) external view returns (Pass memory pass) {
        StoredPass storage it = _passes[requestId][account];
        pass = Pass(it.issuer, it.provedAt, it.expiresAt, new uint256[](it.disclosedCount));
        for (uint256 i = 0; i < pass.disclosed.length; ++i) {
            pass.disclosed[i] = it.disclosed[i];
        }
    }

    /// @inheritdoc ICredential
    function requestOf(bytes32 requestId) external view returns (Request memory request) {
        StoredRequest storage it = _requests[requestId];
        if (it.owner == address(0)) return request;
        (, bytes memory document) = abi.decode(CodeStore.read(it.document), (bytes32, bytes));
        return Request(it.owner, it.terms, document);
    }

    /// @inheritdoc ICredential
    function circuitKeyId() external view returns (bytes32) {
        return KEY_ID;
    }

    function _submit(bytes32 requestId, address account, Answer calldata answer) private {
        Terms storage terms = _termsOf(requestId);
        StoredPass storage pass = _passes[requestId][account];
        mapping(uint256 => bool) storage isUsed = _isUsed[terms.circuitKeyId];
        if (isUsed[answer.nullifier]) revert NullifierUsed(answer.nullifier);
        if (answer.provedAt <= pass.provedAt) revert ProofReplayed();
        _check(terms, _binding(address(this), account, requestId, 0), answer);

        if (answer.nullifier != 0) isUsed[answer.nullifier] = true;
        (pass.issuer, pass.provedAt) = (answer.issuer, answer.provedAt);
        (pass.expiresAt, pass.disclosedCount) = (answer.provedAt + terms.maxProofAge, uint8(answer.disclosed.length));
        for (uint256 i = 0; i < answer.disclosed.length; ++i) {
            pass.disclosed[i] = answer.disclosed[i];
        }
        emit Passed(requestId, account, answer.issuer, answer.provedAt, answer.nullifier, answer.disclosed);
    }

    function _check(Terms storage terms, uint256 binding, Answer calldata answer) private view {
        uint256 root = _acceptedRoot(terms, answer);
        if (answer.provedAt > block.timestamp + CLOCK_DRIFT) revert ProofFromFuture();
        if (block.timestamp >= uint256(answer.provedAt) + terms.maxProofAge) revert StaleProof();
        if (answer.disclosed.length > MAX_DISCLOSED) revert InvalidProof();

        uint256[] memory inputs = new uint256[](FIXED_INPUTS + answer.disclosed.length);
        (inputs[0], inputs[1]) = (terms.digest, root);
        (inputs[2], inputs[3]) = ((uint256(uint160(answer.keyId)) << 40) | answer.provedAt, binding);
        inputs[4] = answer.nullifier;
        for (uint256 i = 0; i < answer.disclosed.length; ++i) {
            // Zero is what the circuit gives for a claim that it does not disclose.
            if (answer.disclosed[i] == 0) revert InvalidProof();
            inputs[FIXED_INPUTS + i] = answer.disclosed[i];
        }
        bytes memory key = terms.circuitKeyId == 0 ? CodeStore.read(KEY) : VERIFIER.keyOf(terms.circuitKeyId);
        if (!Groth16.verify(Groth16.truncate(key, inputs.length), answer.proof, inputs)) revert InvalidProof();
    }

    function _registeredKey(IVerifier verifier, bytes32 keyId) private view returns (bytes memory key) {
        key = verifier.keyOf(keyId);
        if (key.length == 0 || keccak256(key) != keyId) revert UnknownKey(keyId);
        (uint256 expected, uint256 inputs) = (FIXED_INPUTS + MAX_DISCLOSED, Groth16.inputCount(key));
        if (inputs != expected) revert Groth16.WrongInputCount(expected, inputs);
    }

    function _termsOf(bytes32 requestId) private view returns (Terms storage terms) {
        terms = _requests[requestId].terms;
        if (terms.maxProofAge == 0) revert UnknownRequest(requestId);
    }

    /// @dev Reverts unless the request lists the answer's issuer, or neither has one.
    function _acceptedRoot(Terms storage terms, Answer calldata answer) private view returns (uint256 root) {
        uint256 count = terms.issuers.length;
        if (count == 0) {
            if (answer.issuer == address(0) && answer.keyId == 0 && answer.revision == 0) return 0;
            revert UntrustedIssuer(answer.issuer);
        }
        root = _rootFor(answer, terms.maxRootAge);
        for (uint256 i = 0; i < count; ++i) {
            if (terms.issuers[i] == answer.issuer) return root;
        }
        revert UntrustedIssuer(answer.issuer);
    }

    /// @dev The SDK's `accountBinding`, whose context is the hash of the request's id and the action.
    function _binding(address checker, address account, bytes32 requestId, bytes32 action)
        private
        view
        returns (uint256)
    {
        bytes memory words = abi.encode(block.chainid, checker, account, keccak256(abi.encode(requestId, action)));
        return uint256(keccak256(bytes.concat("proofrail/account/v1", words))) >> 8;
    }
}
