// SPDX-License-Identifier: MIT
// solhint-disable one-contract-per-file
pragma solidity ^0.8.28;

library Doubling {
    function twice(uint256 value) external pure returns (uint256) {
        return 2 * value;
    }
}

library Quadrupling {
    function fourTimes(uint256 value) external pure returns (uint256) {
        return Doubling.twice(Doubling.twice(value));
    }
}

interface ISource {
    function value() external view returns (uint256);
}

contract Source is ISource {
    uint256 public value;

    constructor(uint256 first) {
        value = first;
    }
}

/// @dev A user's contract, which stands on another of theirs and on a library that links a library.
contract Tagged {
    struct Terms {
        string tag;
        address owner;
    }

    uint256 public total;
    Terms public terms;

    event Bumped(uint256 total);

    error NoTag();

    constructor(ISource source, Terms memory given) {
        if (bytes(given.tag).length == 0) revert NoTag();
        total = Quadrupling.fourTimes(source.value());
        terms = given;
    }

    function bump() external {
        ++total;
        emit Bumped(total);
    }
}
