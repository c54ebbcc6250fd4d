// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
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

    /// @dev All but the claims share one slot. The rest of a `Pass` follows from the request and the issuer.
    struct StoredPass {
        bytes20 keyId;
        uint40 provedAt;
        /// An issuer has fewer than 2^20.
        uint24 revision;
        uint16 keyEpoch;
        /// Among the request's issuers.
        uint8 issuerPlace;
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
    /// The pass that each nullifier gave, as a hash of its request and its account. By key, since whoever made one can
    /// prove any nullifier under it.
    mapping(bytes32 circuitKeyId => mapping(uint256 nullifier => bytes32)) private _uses;

    /// @param keyId The `credential` circuit's key, which `verifier` has checked.
    /// @param registry The contract of version 0.1.0 that this one replaces, or zero.
    constructor(IVerifier verifier, bytes32 keyId, ICredential registry)
        CredentialIssuers(registry)
        EIP712("Proofrail credential", "1")
    {
        (VERIFIER, KEY_ID, KEY) = (verifier, keyId, CodeStore.write(_registeredKey(verifier, keyId)));
    }

    /// @inheritdoc ICredential
    function setRequest(Terms calldata terms, bytes calldata document)
        external
        onlyAsRegistry
        returns (bytes32 requestId)
    {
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
        StoredPass storage stored = _passes[requestId][account];
        if (stored.provedAt == 0) return block.timestamp < _earlierPass(requestId, account).expiresAt;
        (, uint40 expiresAt) = _issuerAndEnd(stored, _termsOf(requestId));
        return block.timestamp < expiresAt;
    }

    /// @inheritdoc ICredential
    function passOf(bytes32 requestId, address account) external view returns (Pass memory pass) {
        StoredPass storage stored = _passes[requestId][account];
        if (stored.provedAt == 0) return _earlierPass(requestId, account);
        (address issuer, uint40 expiresAt) = _issuerAndEnd(stored, _termsOf(requestId));
        pass = Pass(issuer, stored.provedAt, expiresAt, new uint256[](stored.disclosedCount));
        for (uint256 i = 0; i < pass.disclosed.length; ++i) {
            pass.disclosed[i] = stored.disclosed[i];
        }
    }

    /// @inheritdoc ICredential
    function requestOf(bytes32 requestId) external view returns (Request memory request) {
        if (address(REGISTRY) != address(0)) return REGISTRY.requestOf(requestId);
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
        Terms memory terms = _termsOf(requestId);
        StoredPass storage pass = _passes[requestId][account];
        mapping(uint256 => bytes32) storage uses = _uses[terms.circuitKeyId];
        if (answer.nullifier != 0) _checkNullifier(answer.nullifier, uses[answer.nullifier], requestId, account);
        if (answer.provedAt <= pass.provedAt) revert ProofReplayed();
        uint8 issuerPlace = _check(terms, _binding(address(this), account, requestId, 0), answer);

        if (answer.nullifier != 0) uses[answer.nullifier] = keccak256(abi.encode(requestId, account));
        pass.keyEpoch = _keyEpochs[answer.issuer][answer.keyId];
        pass.keyId = answer.keyId;
        pass.provedAt = answer.provedAt;
        pass.revision = uint24(answer.revision);
        pass.issuerPlace = issuerPlace;
        pass.disclosedCount = uint8(answer.disclosed.length);
        for (uint256 i = 0; i < answer.disclosed.length; ++i) {
            pass.disclosed[i] = answer.disclosed[i];
        }
        emit Passed(requestId, account, answer.issuer, answer.provedAt, answer.nullifier, answer.disclosed);
    }

    /// @dev Reverts unless the nullifier is new, or renews the pass that it gave.
    function _checkNullifier(uint256 nullifier, bytes32 use, bytes32 requestId, address account) private view {
        if (use != 0) {
            if (use != keccak256(abi.encode(requestId, account))) revert NullifierUsed(nullifier);
        } else if (_wasUsedEarlier(requestId, nullifier)) {
            // The replaced contract did not record whose a nullifier is. Each of its passes may take over one.
            if (_passes[requestId][account].provedAt != 0) revert NullifierUsed(nullifier);
            if (REGISTRY.passOf(requestId, account).provedAt == 0) revert NullifierUsed(nullifier);
        }
    }

    /// @dev The replaced contract has no view of its nullifiers. Its `submit` refuses a used one before all else, and
    /// otherwise refuses this answer for its time of zero. Any other outcome, such as too little gas, counts as used.
    function _wasUsedEarlier(bytes32 requestId, uint256 nullifier) private view returns (bool) {
        if (address(REGISTRY) == address(0)) return false;
        Answer memory probe;
        probe.nullifier = nullifier;
        (, bytes memory refusal) = address(REGISTRY).staticcall(abi.encodeCall(ICredential.submit, (requestId, probe)));
        return bytes4(refusal) != ProofReplayed.selector;
    }

    /// @dev The replaced contract did not record a pass's key or root, so one that has an issuer must be renewed.
    function _earlierPass(bytes32 requestId, address account) private view returns (Pass memory pass) {
        if (address(REGISTRY) == address(0)) return pass;
        pass = REGISTRY.passOf(requestId, account);
        if (pass.issuer != address(0)) pass.expiresAt = 0;
    }

    function _issuerAndEnd(StoredPass storage pass, Terms memory terms)
        private
        view
        returns (address issuer, uint40 expiresAt)
    {
        expiresAt = pass.provedAt + terms.maxProofAge;
        if (terms.issuers.length == 0) return (address(0), expiresAt);

        issuer = terms.issuers[pass.issuerPlace];
        (bool hasKey,, uint32 revision) = _standingOf(issuer, pass.keyId);
        if (!hasKey || pass.keyEpoch != _keyEpochs[issuer][pass.keyId]) return (issuer, 0);
        if (pass.revision == revision) return (issuer, expiresAt);
        (, uint256 revokedAt) = _endingOf(issuer, pass.revision);
        expiresAt = uint40(Math.min(expiresAt, revokedAt + terms.maxRootAge));
    }

    function _check(Terms memory terms, uint256 binding, Answer calldata answer)
        private
        view
        returns (uint8 issuerPlace)
    {
        uint256 root;
        (root, issuerPlace) = _acceptedRoot(terms, answer);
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

    function _termsOf(bytes32 requestId) private view returns (Terms memory terms) {
        if (address(REGISTRY) == address(0)) terms = _requests[requestId].terms;
        else terms = REGISTRY.requestOf(requestId).terms;
        if (terms.maxProofAge == 0) revert UnknownRequest(requestId);
    }

    /// @dev Reverts unless the request lists the answer's issuer, or neither has one.
    function _acceptedRoot(Terms memory terms, Answer calldata answer)
        private
        view
        returns (uint256 root, uint8 issuerPlace)
    {
        uint256 count = terms.issuers.length;
        if (count == 0) {
            if (answer.issuer == address(0) && answer.keyId == 0 && answer.revision == 0) return (0, 0);
            revert UntrustedIssuer(answer.issuer);
        }
        root = _rootFor(answer, terms.maxRootAge);
        for (uint256 i = 0; i < count; ++i) {
            if (terms.issuers[i] == answer.issuer) return (root, uint8(i));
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
