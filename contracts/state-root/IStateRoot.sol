// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @title The roots of off-chain systems, in order
/// @notice Anyone may open a track, so a root means something only if you trust its track's key, or a quorum of its
/// validators, who can sign any root. There is no administrator.
interface IStateRoot {
    /// @dev A track with no validators advances by proof.
    struct Track {
        /// By validators, the key that they are asked to check proofs with, or zero. The contract does not use it then.
        bytes32 keyId;
        uint256 root;
        uint64 sequence;
        /// How often the validators have changed.
        uint32 epoch;
        uint8 threshold;
        address[] validators;
    }

    struct Commit {
        uint256 root;
        uint256 data;
        uint64 committedAt;
    }

    event TrackOpened(
        bytes32 indexed trackId,
        address indexed opener,
        bytes32 keyId,
        uint256 root,
        address[] validators,
        uint8 threshold
    );
    event Committed(bytes32 indexed trackId, uint64 sequence, uint256 oldRoot, uint256 newRoot, uint256 data);
    event ValidatorsChanged(bytes32 indexed trackId, uint32 epoch, address[] validators, uint8 threshold);

    error TrackExists(bytes32 trackId);
    error UnknownTrack(bytes32 trackId);
    error UnknownKey(bytes32 keyId);
    error WrongRule();
    error OutOfOrder(uint64 expected);
    error InvalidProof();
    error InvalidValidators();
    error InvalidSignature();
    error NotValidator(address signer);
    error DuplicateSigner(address signer);
    error QuorumNotMet(uint8 threshold);
    error VoteExpired();
    error DeadlineTooFar();

    /// @param keyId Of a key with four public inputs: the domain, the old root, the new root and the data commitment.
    /// With a key, roots and commitments must be below the field order.
    /// @param validators None, or up to 10 different secp256k1 addresses, of which `threshold` must sign: more than
    /// half, and at most 8.
    function open(bytes32 keyId, uint256 root, address[] calldata validators, uint8 threshold, bytes32 nonce)
        external
        returns (bytes32 trackId);

    /// @notice By anyone. The proof's domain is the top 184 bits of the track's id, then `sequence` in 64.
    function commit(bytes32 trackId, uint64 sequence, uint256 newRoot, uint256 data, uint256[8] calldata proof)
        external;

    /// @notice By anyone.
    /// @param deadline The first second at which the signatures no longer count. At most seven days ahead.
    /// @param signatures 65 bytes each, in any order, under EIP-191, of keccak256("proofrail/state-root/commit/v2",
    /// chain, contract, trackId, deadline, the track's epoch, sequence, oldRoot, newRoot, data), all but the first as
    /// 32 bytes.
    function commitSigned(
        bytes32 trackId,
        uint64 sequence,
        uint256 newRoot,
        uint256 data,
        uint64 deadline,
        bytes calldata signatures
    ) external;

    /// @notice By anyone, with the present quorum's signatures.
    /// @param signatures As above, of keccak256("proofrail/state-root/rotate/v2", chain, contract, trackId, deadline,
    /// the new epoch, threshold, each validator).
    function rotate(
        bytes32 trackId,
        address[] calldata validators,
        uint8 threshold,
        uint64 deadline,
        bytes calldata signatures
    ) external;

    /// @return Zeroes if there is none.
    function trackOf(bytes32 trackId) external view returns (Track memory);

    /// @param sequence Zero for the first root.
    /// @return Zeroes if there is none yet.
    function commitOf(bytes32 trackId, uint64 sequence) external view returns (Commit memory);
}
