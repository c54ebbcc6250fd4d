// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @notice An app that emits what it is told to: Semaphore v4's events for a group's members, and one with odd fields.
contract Guild {
    struct Terms {
        address token;
        int16 rate;
    }

    mapping(uint256 groupId => uint256 root) public getMerkleTreeRoot;
    mapping(uint256 groupId => uint256 size) public getMerkleTreeSize;

    event MemberAdded(uint256 indexed groupId, uint256 index, uint256 identityCommitment, uint256 merkleTreeRoot);
    event MembersAdded(
        uint256 indexed groupId,
        uint256 startIndex,
        uint256[] identityCommitments,
        uint256 merkleTreeRoot
    );
    event MemberUpdated(
        uint256 indexed groupId,
        uint256 index,
        uint256 identityCommitment,
        uint256 newIdentityCommitment,
        uint256 merkleTreeRoot
    );
    event MemberRemoved(uint256 indexed groupId, uint256 index, uint256 identityCommitment, uint256 merkleTreeRoot);
    event Noted(address indexed author, string name, uint256 limit, Terms terms);

    function add(uint256 groupId, uint256 start, uint256[] calldata leaves, uint256 root) external {
        getMerkleTreeRoot[groupId] = root;
        getMerkleTreeSize[groupId] = start + leaves.length;
        if (leaves.length == 1) emit MemberAdded(groupId, start, leaves[0], root);
        else emit MembersAdded(groupId, start, leaves, root);
    }

    function change(uint256 groupId, uint256 index, uint256 leaf, uint256 root) external {
        getMerkleTreeRoot[groupId] = root;
        if (leaf == 0) emit MemberRemoved(groupId, index, 0, root);
        else emit MemberUpdated(groupId, index, 0, leaf, root);
    }

    function note(string calldata name, uint256 limit, Terms calldata terms) external {
        emit Noted(msg.sender, name, limit, terms);
    }
}
