// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {Groth16} from "../verifier/Groth16.sol";
import {ICredential} from "./ICredential.sol";

/// @title Issuers' keys, and what they have revoked
abstract contract CredentialIssuers is ICredential {
    uint256 private constant MAX_KEYS = 8;
    uint256 private constant MAX_SERIALS = 64;
    /// The circuit's tree has 2^20 leaves, and n serials leave n + 1 runs between them.
    uint256 private constant MAX_REVOKED = 2 ** 20 - 1;

    /// The replaced contract that keeps issuers and requests. Zero if this one does.
    ICredential internal immutable REGISTRY;

    mapping(address issuer => Issuer) private _issuers;
    mapping(address issuer => mapping(uint256 revision => Revocation)) private _revocations;
    /// A pass counts only in the epoch of its key in which it was given.
    mapping(address issuer => mapping(bytes20 keyId => uint16)) internal _keyEpochs;

    modifier onlyAsRegistry() {
        if (address(REGISTRY) != address(0)) revert RegistryElsewhere(address(REGISTRY));
        _;
    }

    constructor(ICredential registry) {
        REGISTRY = registry;
    }

    /// @inheritdoc ICredential
    function addKey(bytes20 keyId, bytes32 publicKey) external onlyAsRegistry {
        Key[] storage keys = _issuers[msg.sender].keys;
        if (_placeOf(keys, keyId) < keys.length) revert IssuerKeyExists(keyId);
        if (keys.length == MAX_KEYS) revert TooManyKeys();

        // Here and not in `retireKey`, which no overflow may stop.
        ++_keyEpochs[msg.sender][keyId];
        keys.push(Key(keyId, publicKey));
        emit KeyAdded(msg.sender, keyId, publicKey);
    }

    /// @inheritdoc ICredential
    function retireKey(bytes20 keyId) external onlyAsRegistry {
        Key[] storage keys = _issuers[msg.sender].keys;
        uint256 place = _placeOf(keys, keyId);
        if (place == keys.length) revert UnknownIssuerKey(msg.sender, keyId);

        keys[place] = keys[keys.length - 1];
        keys.pop();
        emit KeyRetired(msg.sender, keyId);
    }

    /// @inheritdoc ICredential
    function endPasses(bytes20 keyId) external {
        ++_keyEpochs[msg.sender][keyId];
    }

    /// @inheritdoc ICredential
    function revoke(uint64[] calldata serials, uint256 root, uint32 revision) external onlyAsRegistry {
        Issuer storage it = _issuers[msg.sender];
        if (revision != it.revision) revert WrongRevision(it.revision);
        uint256 count = it.revokedCount + serials.length;
        if (serials.length == 0 || serials.length > MAX_SERIALS || count > MAX_REVOKED) revert InvalidRevocation();
        // The circuit reads zero as "nothing is revoked".
        if (root == 0 || root >= Groth16.FIELD_ORDER) revert InvalidRevocation();

        _revocations[msg.sender][revision] = Revocation(it.root, uint40(block.timestamp), serials);
        (it.root, it.revision, it.revokedCount) = (root, revision + 1, uint32(count));
        emit Revoked(msg.sender, revision + 1, root, serials);
    }

    /// @inheritdoc ICredential
    function issuerOf(address issuer) external view returns (Issuer memory) {
        return address(REGISTRY) == address(0) ? _issuers[issuer] : REGISTRY.issuerOf(issuer);
    }

    /// @inheritdoc ICredential
    function revocationsOf(address issuer, uint256 start, uint256 count)
        external
        view
        returns (Revocation[] memory page)
    {
        if (address(REGISTRY) != address(0)) return REGISTRY.revocationsOf(issuer, start, count);
        page = new Revocation[](Math.min(count, Math.saturatingSub(_issuers[issuer].revision, start)));
        for (uint256 i = 0; i < page.length; ++i) {
            page[i] = _revocations[issuer][start + i];
        }
    }

    /// @dev Reverts unless the answer's key is its issuer's, and its revision is recent enough.
    function _rootFor(Answer calldata answer, uint32 maxRootAge) internal view returns (uint256) {
        (bool hasKey, uint256 root, uint32 revision) = _standingOf(answer.issuer, answer.keyId);
        if (!hasKey) revert UnknownIssuerKey(answer.issuer, answer.keyId);
        if (answer.revision == revision) return root;
        if (answer.revision > revision) revert WrongRevision(revision);

        (uint256 previousRoot, uint256 revokedAt) = _endingOf(answer.issuer, answer.revision);
        if (block.timestamp >= revokedAt + maxRootAge) revert StaleRoot(revision);
        return previousRoot;
    }

    /// @return hasKey Whether the key is the issuer's now.
    function _standingOf(address issuer, bytes20 keyId)
        internal
        view
        returns (bool hasKey, uint256 root, uint32 revision)
    {
        if (address(REGISTRY) == address(0)) {
            Issuer storage own = _issuers[issuer];
            return (_placeOf(own.keys, keyId) < own.keys.length, own.root, own.revision);
        }
        Issuer memory kept = REGISTRY.issuerOf(issuer);
        for (uint256 i = 0; i < kept.keys.length; ++i) {
            if (kept.keys[i].keyId == keyId) hasKey = true;
        }
        return (hasKey, kept.root, kept.revision);
    }

    /// @dev Of a revision that has ended.
    function _endingOf(address issuer, uint32 revision) internal view returns (uint256 root, uint256 revokedAt) {
        if (address(REGISTRY) == address(0)) {
            Revocation storage own = _revocations[issuer][revision];
            return (own.previousRoot, own.revokedAt);
        }
        Revocation memory kept = REGISTRY.revocationsOf(issuer, revision, 1)[0];
        return (kept.previousRoot, kept.revokedAt);
    }

    /// @return place The list's length, if the key is not in it.
    function _placeOf(Key[] storage keys, bytes20 keyId) private view returns (uint256 place) {
        uint256 length = keys.length;
        while (place < length && keys[place].keyId != keyId) ++place;
    }
}
