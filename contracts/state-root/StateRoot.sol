// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Groth16} from "../verifier/Groth16.sol";
import {IVerifier} from "../verifier/IVerifier.sol";
import {IStateRoot} from "./IStateRoot.sol";
import {Quorum} from "./Quorum.sol";

/// @title The `state-root` module
contract StateRoot is IStateRoot {
    uint256 private constant PUBLIC_INPUTS = 4;

    IVerifier private immutable VERIFIER;

    mapping(bytes32 trackId => Track) private _tracks;
    mapping(bytes32 trackId => mapping(uint64 sequence => Commit)) private _commits;

    constructor(IVerifier verifier) {
        VERIFIER = verifier;
    }

    /// @inheritdoc IStateRoot
    function open(bytes32 keyId, uint256 root, address[] calldata validators, uint8 threshold, bytes32 nonce)
        external
        returns (bytes32 trackId)
    {
        bool isByProof = validators.length == 0 && threshold == 0;
        if (!isByProof) Quorum.checkSet(validators, threshold);
        if (isByProof || keyId != 0) {
            bytes memory key = VERIFIER.keyOf(keyId);
            if (key.length == 0) revert UnknownKey(keyId);
            uint256 inputs = Groth16.inputCount(key);
            if (inputs != PUBLIC_INPUTS) revert Groth16.WrongInputCount(PUBLIC_INPUTS, inputs);
            if (root >= Groth16.FIELD_ORDER) revert Groth16.InputOutOfField(1);
        }
        // With the rule in it, no fork can put another rule under an id that someone has pinned.
        bytes memory head = abi.encode(block.chainid, this, msg.sender, nonce, keyId, root, threshold);
        trackId = keccak256(abi.encodePacked(head, validators));
        if (_commits[trackId][0].committedAt != 0) revert TrackExists(trackId);

        _tracks[trackId] = Track(keyId, root, 0, 0, threshold, validators);
        _commits[trackId][0] = Commit(root, 0, uint64(block.timestamp));
        emit TrackOpened(trackId, msg.sender, keyId, root, validators, threshold);
    }

    /// @inheritdoc IStateRoot
    function commit(bytes32 trackId, uint64 sequence, uint256 newRoot, uint256 data, uint256[8] calldata proof)
        external
    {
        Track storage track = _track(trackId);
        uint256[] memory inputs = new uint256[](PUBLIC_INPUTS);
        inputs[0] = (uint256(trackId) >> 72 << 64) | sequence;
        (inputs[1], inputs[2], inputs[3]) = (_advance(trackId, track, sequence, newRoot, data), newRoot, data);
        if (track.threshold != 0) revert WrongRule();
        if (!VERIFIER.verify(track.keyId, proof, inputs)) revert InvalidProof();
    }

    /// @inheritdoc IStateRoot
    function commitSigned(
        bytes32 trackId,
        uint64 sequence,
        uint256 newRoot,
        uint256 data,
        uint64 deadline,
        bytes calldata signatures
    ) external {
        Track storage track = _track(trackId);
        uint256 oldRoot = _advance(trackId, track, sequence, newRoot, data);
        bytes memory head = abi.encode(block.chainid, this, trackId, deadline, track.epoch);
        bytes memory step = abi.encode(sequence, oldRoot, newRoot, data);
        bytes32 message = keccak256(bytes.concat("proofrail/state-root/commit/v2", head, step));
        Quorum.checkSigned(track, message, deadline, signatures);
    }

    /// @inheritdoc IStateRoot
    function rotate(
        bytes32 trackId,
        address[] calldata validators,
        uint8 threshold,
        uint64 deadline,
        bytes calldata signatures
    ) external {
        Track storage track = _track(trackId);
        Quorum.checkSet(validators, threshold);
        uint32 epoch = track.epoch + 1;
        bytes memory words = abi.encode(block.chainid, this, trackId, deadline, epoch, threshold);
        bytes32 message = keccak256(abi.encodePacked("proofrail/state-root/rotate/v2", words, validators));
        Quorum.checkSigned(track, message, deadline, signatures);

        (track.epoch, track.threshold) = (epoch, threshold);
        track.validators = validators;
        emit ValidatorsChanged(trackId, epoch, validators, threshold);
    }

    /// @inheritdoc IStateRoot
    function trackOf(bytes32 trackId) external view returns (Track memory) {
        return _tracks[trackId];
    }

    /// @inheritdoc IStateRoot
    function commitOf(bytes32 trackId, uint64 sequence) external view returns (Commit memory) {
        return _commits[trackId][sequence];
    }

    /// @dev The caller then checks the track's rule, and a failure undoes this.
    function _advance(bytes32 trackId, Track storage track, uint64 sequence, uint256 newRoot, uint256 data)
        private
        returns (uint256 oldRoot)
    {
        if (sequence != track.sequence + 1) revert OutOfOrder(track.sequence + 1);
        if (track.keyId != 0) {
            if (newRoot >= Groth16.FIELD_ORDER) revert Groth16.InputOutOfField(2);
            if (data >= Groth16.FIELD_ORDER) revert Groth16.InputOutOfField(3);
        }
        oldRoot = track.root;
        (track.root, track.sequence) = (newRoot, sequence);
        _commits[trackId][sequence] = Commit(newRoot, data, uint64(block.timestamp));
        emit Committed(trackId, sequence, oldRoot, newRoot, data);
    }

    function _track(bytes32 trackId) private view returns (Track storage track) {
        track = _tracks[trackId];
        if (track.threshold == 0 && track.keyId == 0) revert UnknownTrack(trackId);
    }
}
