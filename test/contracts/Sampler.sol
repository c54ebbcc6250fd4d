// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @notice A user's contract, with one of each thing that an ABI can say. test/programs/sampler is its twin.
contract Sampler {
    enum Mood {
        Calm,
        Failing,
        Poor
    }

    struct Entry {
        uint32 id;
        int64 change;
        bool isOpen;
        uint16[] tags;
    }

    mapping(uint64 stage => Mood mood) public scene;
    mapping(address owner => mapping(uint32 id => Entry)) private _entries;
    mapping(address owner => mapping(uint32 id => address)) private _keepers;

    event Acted(uint64 indexed stage, uint64 nullifier, bytes proof, string note);
    event Paid(uint256 amount, uint256 value);
    event Said(string indexed topic, string text);

    error OutOfSorts(uint64 stage);
    error InsufficientFunds();

    function setMood(uint64 stage, Mood mood) external {
        scene[stage] = mood;
    }

    function act(uint64 stage, uint64 nullifier, uint256[8] calldata proof, string calldata note) external payable {
        if (scene[stage] == Mood.Failing) revert OutOfSorts(stage);
        if (scene[stage] == Mood.Poor) revert InsufficientFunds();
        emit Acted(stage, nullifier, abi.encode(proof), note);
    }

    function actInParts(uint256[2] calldata a, uint256[2][2] calldata b, uint256[2] calldata c) external {
        emit Acted(0, 0, abi.encode(a, b, c), "");
    }

    function put(Entry calldata entry, address from) external {
        _entries[msg.sender][entry.id] = entry;
        _keepers[msg.sender][entry.id] = from;
    }

    function pay() external payable {
        emit Paid(msg.value, 0);
    }

    function pay(uint256 value) external payable {
        // solhint-disable-next-line gas-custom-errors
        require(value > 0, "nothing named");
        emit Paid(msg.value, value);
    }

    function say(bytes calldata text, bool json) external {
        if (!json) emit Said(string(text), string(text));
    }

    function item(address owner, uint32 id) external view returns (address keeper, Entry memory entry) {
        return (_keepers[owner][id], _entries[owner][id]);
    }

    function sum(uint16[] calldata terms) external pure returns (uint256) {
        uint256 total = 0;
        for (uint256 i = 0; i < terms.length; ++i) total += terms[i];
        return total;
    }
}
