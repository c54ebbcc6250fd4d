// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {CodeStore} from "./CodeStore.sol";
import {Groth16} from "./Groth16.sol";
import {Groth16Batch} from "./Groth16Batch.sol";
import {IVerifier} from "./IVerifier.sol";

/// @title The `verifier` module
contract Verifier is IVerifier {
    uint256 private constant MAX_INPUTS = 64;
    uint256 private constant MAX_CID_LENGTH = 128;
    uint256 private constant MAX_NAME_LENGTH = 32;

    mapping(bytes32 keyId => address store) private _keys;
    mapping(bytes32 statementId => Statement) private _statements;
    mapping(bytes32 statementId => mapping(address recorder => Record)) private _records;
    mapping(string name => Name) private _names;

    /// @inheritdoc IVerifier
    function register(bytes calldata key) external returns (bytes32 keyId) {
        keyId = keccak256(key);
        if (_keys[keyId] != address(0)) return keyId;
        uint256 inputs = Groth16.inputCount(key);
        if (inputs > MAX_INPUTS) revert TooManyInputs(inputs, MAX_INPUTS);
        Groth16.checkKey(key);

        _keys[keyId] = CodeStore.write(key);
        emit KeyRegistered(keyId, uint8(inputs));
    }

    /// @inheritdoc IVerifier
    function record(
        bytes32 keyId,
        uint256[8] calldata proof,
        uint256[] calldata publicInputs,
        bytes32 documentHash,
        string calldata cid
    ) external returns (bytes32 statementId) {
        if (!verify(keyId, proof, publicInputs)) revert InvalidProof();
        return _store(keyId, publicInputs, documentHash, cid);
    }

    /// @inheritdoc IVerifier
    function recordBatch(
        bytes32 keyId,
        uint256[8][] calldata proofs,
        uint256[][] calldata publicInputs,
        bytes32[] calldata documentHashes,
        string[] calldata cids
    ) external returns (bytes32[] memory statementIds) {
        if (documentHashes.length != proofs.length || cids.length != proofs.length) revert Groth16Batch.InvalidBatch();
        if (!verifyBatch(keyId, proofs, publicInputs)) revert InvalidProof();

        statementIds = new bytes32[](proofs.length);
        for (uint256 i = 0; i < proofs.length; ++i) {
            statementIds[i] = _store(keyId, publicInputs[i], documentHashes[i], cids[i]);
        }
    }

    /// @inheritdoc IVerifier
    function setName(string calldata name, bytes32 keyId) external {
        if (!_isName(bytes(name))) revert InvalidName();
        if (_keys[keyId] == address(0)) revert UnknownKey(keyId);
        Name memory entry = _names[name];
        if (entry.version != 0 && entry.owner != msg.sender) revert NotNameOwner(entry.owner);

        _names[name] = Name(keyId, msg.sender, entry.version + 1);
        emit NameSet(name, keyId, msg.sender, entry.version + 1);
    }

    /// @inheritdoc IVerifier
    function transferName(string calldata name, address newOwner) external {
        Name storage entry = _names[name];
        if (entry.owner != msg.sender) revert NotNameOwner(entry.owner);
        if (newOwner == address(0)) revert InvalidOwner();

        entry.owner = newOwner;
        emit NameTransferred(name, msg.sender, newOwner);
    }

    /// @inheritdoc IVerifier
    function isProved(bytes32 keyId, uint256[] calldata publicInputs) external view returns (bool) {
        return _statements[_statementId(keyId, publicInputs)].provedAt != 0;
    }

    /// @inheritdoc IVerifier
    function keyOf(bytes32 keyId) external view returns (bytes memory) {
        return CodeStore.read(_keys[keyId]);
    }

    /// @inheritdoc IVerifier
    function statementOf(bytes32 statementId) external view returns (Statement memory) {
        return _statements[statementId];
    }

    /// @inheritdoc IVerifier
    function recordOf(bytes32 statementId, address recorder) external view returns (Record memory) {
        return _records[statementId][recorder];
    }

    /// @inheritdoc IVerifier
    function resolve(string calldata name) external view returns (Name memory) {
        return _names[name];
    }

    /// @inheritdoc IVerifier
    function verify(bytes32 keyId, uint256[8] calldata proof, uint256[] calldata publicInputs)
        public
        view
        returns (bool)
    {
        return Groth16.verify(_key(keyId), proof, publicInputs);
    }

    /// @inheritdoc IVerifier
    function verifyBatch(bytes32 keyId, uint256[8][] calldata proofs, uint256[][] calldata publicInputs)
        public
        view
        returns (bool)
    {
        return Groth16Batch.verify(_key(keyId), proofs, publicInputs);
    }

    /// @dev Only for a statement whose proof has held.
    function _store(bytes32 keyId, uint256[] calldata publicInputs, bytes32 documentHash, string calldata cid)
        private
        returns (bytes32 statementId)
    {
        statementId = _statementId(keyId, publicInputs);
        Record storage entry = _records[statementId][msg.sender];
        if (entry.recordedAt != 0) revert AlreadyRecorded(statementId, msg.sender);
        if (!_isCid(bytes(cid))) revert InvalidCid();

        if (_statements[statementId].provedAt == 0) {
            _statements[statementId] = Statement(msg.sender, uint64(block.timestamp));
        }
        entry.recordedAt = uint64(block.timestamp);
        if (documentHash != 0) entry.documentHash = documentHash;
        if (bytes(cid).length != 0) entry.cid = cid;
        emit Recorded(statementId, keyId, msg.sender, publicInputs, documentHash, cid);
    }

    function _key(bytes32 keyId) private view returns (bytes memory) {
        address store = _keys[keyId];
        if (store == address(0)) revert UnknownKey(keyId);
        return CodeStore.read(store);
    }

    function _statementId(bytes32 keyId, uint256[] calldata publicInputs) private pure returns (bytes32) {
        return keccak256(abi.encodePacked(keyId, publicInputs));
    }

    function _isCid(bytes calldata cid) private pure returns (bool) {
        if (cid.length > MAX_CID_LENGTH) return false;
        for (uint256 i = 0; i < cid.length; ++i) {
            if (!_isLowerOrDigit(cid[i]) && (cid[i] < "A" || cid[i] > "Z")) return false;
        }
        return true;
    }

    /// @dev Lower-case ASCII only, so that no two names look alike. The first character keeps it safe in a path or a
    /// command.
    function _isName(bytes calldata name) private pure returns (bool) {
        if (name.length == 0 || name.length > MAX_NAME_LENGTH || !_isLowerOrDigit(name[0])) return false;
        for (uint256 i = 1; i < name.length; ++i) {
            bytes1 char = name[i];
            if (!_isLowerOrDigit(char) && char != "." && char != "-" && char != "_") return false;
        }
        return true;
    }

    function _isLowerOrDigit(bytes1 char) private pure returns (bool) {
        return (char >= "a" && char <= "z") || (char >= "0" && char <= "9");
    }
}
