// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {PoseidonT3} from "poseidon-solidity/PoseidonT3.sol";
import {IVerifier} from "proofrail/contracts/verifier/IVerifier.sol";

/// @title An anonymous ballot
/// @notice The organiser adds voters, and each voter votes once, without showing which voter they are.
/// programs/ballot has the same rules under the same names.
contract Ballot {
    /// @dev Room for 1,024 voters. The circuit, the program and the app file have the same number.
    uint256 private constant DEPTH = 10;
    uint256 private constant FIELD_ORDER = 0x30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001;

    IVerifier private immutable VERIFIER;
    bytes32 private immutable KEY_ID;
    address private immutable ORGANISER;
    uint8 private immutable CHOICES;

    uint32 private _size;
    uint256 private _root;
    /// @dev At each level of the tree: the last left child, and a node with only empty leaves below it.
    uint256[DEPTH] private _leftNodes;
    uint256[DEPTH] private _emptyNodes;
    mapping(uint256 root => bool) private _hasHadRoot;
    mapping(uint8 choice => uint32) private _votes;

    mapping(uint256 nullifier => bool counted) public receipt;

    event VoterAdded(uint256 commitment, uint32 index, uint256 root);
    event Voted(uint256 nullifier, uint8 choice);

    error UnknownKey();
    error NotOrganiser();
    error InvalidCommitment();
    error BallotFull();
    error InvalidChoice();
    error UnknownRoot();
    error InvalidNullifier();
    error AlreadyVoted();
    error InvalidProof();

    /// @notice The deployer becomes the organiser.
    /// @param choices A choice is a number below this.
    constructor(IVerifier verifier, bytes32 keyId, uint8 choices) {
        if (choices == 0) revert InvalidChoice();
        if (verifier.keyOf(keyId).length == 0) revert UnknownKey();
        VERIFIER = verifier;
        KEY_ID = keyId;
        ORGANISER = msg.sender;
        CHOICES = choices;

        uint256 empty = 0;
        for (uint256 level = 0; level < DEPTH; ++level) {
            _emptyNodes[level] = empty;
            empty = PoseidonT3.hash([empty, empty]);
        }
        _root = empty;
    }

    /// @notice Lets whoever knows the secret behind `commitment` vote. Adding it twice gives them no second vote.
    function addVoter(uint256 commitment) external {
        uint32 index = _size;
        if (msg.sender != ORGANISER) revert NotOrganiser();
        if (commitment == 0 || commitment >= FIELD_ORDER) revert InvalidCommitment();
        if (index >= 1 << DEPTH) revert BallotFull();

        uint256 node = commitment;
        for (uint256 level = 0; level < DEPTH; ++level) {
            if ((index >> level) & 1 == 0) {
                _leftNodes[level] = node;
                node = PoseidonT3.hash([node, _emptyNodes[level]]);
            } else {
                node = PoseidonT3.hash([_leftNodes[level], node]);
            }
        }
        _root = node;
        _hasHadRoot[node] = true;
        _size = index + 1;
        emit VoterAdded(commitment, index, node);
    }

    /// @notice Anyone may send it: the proof is the authority, and it holds only for this ballot and this choice.
    /// @param root Any that the tree has had, so a proof stays good while other voters are added.
    function vote(uint256[8] calldata proof, uint256 nullifier, uint8 choice, uint256 root) external {
        if (choice >= CHOICES) revert InvalidChoice();
        if (!_hasHadRoot[root]) revert UnknownRoot();
        if (nullifier >= FIELD_ORDER) revert InvalidNullifier();
        if (receipt[nullifier]) revert AlreadyVoted();

        // In the order of the circuit's public signals.
        uint256[] memory inputs = new uint256[](4);
        inputs[0] = nullifier;
        inputs[1] = root;
        inputs[2] = _scope();
        inputs[3] = choice;
        if (!VERIFIER.verify(KEY_ID, proof, inputs)) revert InvalidProof();

        receipt[nullifier] = true;
        ++_votes[choice];
        emit Voted(nullifier, choice);
    }

    function ballot()
        external
        view
        returns (address organiser, bytes32 keyId, uint256 scope, uint8 choices, uint32 size, uint256 root)
    {
        return (ORGANISER, KEY_ID, _scope(), CHOICES, _size, _root);
    }

    function tally(uint8 choice) external view returns (uint32 votes) {
        if (choice >= CHOICES) revert InvalidChoice();
        return _votes[choice];
    }

    /// @dev Stands for this contract on this chain, in every proof and nullifier. 248 bits are below the field order.
    function _scope() private view returns (uint256) {
        return uint256(keccak256(bytes.concat("ballot/scope/v1", abi.encode(block.chainid, address(this))))) >> 8;
    }
}
