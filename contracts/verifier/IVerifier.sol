// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @title Groth16 keys, and the statements proved under them
/// @notice A statement is a key and its public inputs. Anyone may register a key, so a statement means something only
/// if you chose its key and computed its inputs yourself. There is no administrator.
interface IVerifier {
    /// @dev The document and the CID are the recorder's word: no proof binds them.
    struct Record {
        uint64 recordedAt;
        bytes32 documentHash;
        string cid;
    }

    struct Statement {
        address firstRecorder;
        uint64 provedAt;
    }

    /// @dev `version` is 1 when the name is claimed, and one more each time it is set.
    struct Name {
        bytes32 keyId;
        address owner;
        uint32 version;
    }

    event KeyRegistered(bytes32 indexed keyId, uint8 inputCount);
    event Recorded(
        bytes32 indexed statementId,
        bytes32 indexed keyId,
        address indexed recorder,
        uint256[] publicInputs,
        bytes32 documentHash,
        string cid
    );
    event NameSet(string name, bytes32 indexed keyId, address indexed owner, uint32 version);
    event NameTransferred(string name, address indexed previousOwner, address indexed newOwner);

    error TooManyInputs(uint256 given, uint256 limit);
    error UnknownKey(bytes32 keyId);
    error InvalidProof();
    error AlreadyRecorded(bytes32 statementId, address recorder);
    error InvalidCid();
    error InvalidName();
    error NotNameOwner(address owner);
    error InvalidOwner();

    /// @notice Stores a key for good. Registering it again changes nothing.
    /// @param key Alpha, beta, gamma, delta and the IC points, as EIP-197 encodes them. At most 64 public inputs.
    /// @return keyId keccak256(key), the same on both chains.
    function register(bytes calldata key) external returns (bytes32 keyId);

    /// @notice Checks a proof, and records that the caller proved its statement. Each account has its own record, so
    /// one who copies a proof from the mempool neither blocks nor alters the record of the one who made it.
    /// @param proof A, B and C, in the order of snarkjs' `verifyProof`.
    /// @param documentHash Zero for none.
    /// @param cid Empty for none; at most 128 letters and digits.
    function record(
        bytes32 keyId,
        uint256[8] calldata proof,
        uint256[] calldata publicInputs,
        bytes32 documentHash,
        string calldata cid
    ) external returns (bytes32 statementId);

    /// @notice As `record`, for several statements under one key, checked together. It records all of them or none.
    /// @dev The four lists have one item for each statement.
    function recordBatch(
        bytes32 keyId,
        uint256[8][] calldata proofs,
        uint256[][] calldata publicInputs,
        bytes32[] calldata documentHashes,
        string[] calldata cids
    ) external returns (bytes32[] memory statementIds);

    /// @notice Claims a free name, or repoints the caller's own.
    /// @param name 1 to 32 of a-z, 0-9, dot, dash and underscore, starting with a letter or digit.
    function setName(string calldata name, bytes32 keyId) external;

    function transferName(string calldata name, address newOwner) external;

    /// @notice Checks a proof and stores nothing. Reverts where the key is unknown or the inputs do not fit it.
    /// @dev Running out of gas inside a precompile also gives false: never act on false.
    function verify(bytes32 keyId, uint256[8] calldata proof, uint256[] calldata publicInputs)
        external
        view
        returns (bool);

    /// @notice As `verify`, for n proofs under one key in n + 3 pairings. True only if every one holds.
    /// @dev Reverts for an empty batch too.
    function verifyBatch(bytes32 keyId, uint256[8][] calldata proofs, uint256[][] calldata publicInputs)
        external
        view
        returns (bool);

    /// @notice Whether anyone has recorded this statement.
    function isProved(bytes32 keyId, uint256[] calldata publicInputs) external view returns (bool);

    /// @return Empty if the key is not registered.
    function keyOf(bytes32 keyId) external view returns (bytes memory);

    /// @param statementId keccak256(abi.encodePacked(keyId, publicInputs)), the same on both chains.
    /// @return Zeroes if no one has proved it.
    function statementOf(bytes32 statementId) external view returns (Statement memory);

    /// @return Zeroes if this account has not recorded the statement.
    function recordOf(bytes32 statementId, address recorder) external view returns (Record memory);

    /// @dev The owner may repoint a name at any time. What guards funds should store the key's id instead.
    /// @return Zeroes if the name is free.
    function resolve(string calldata name) external view returns (Name memory);
}
