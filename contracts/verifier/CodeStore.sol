// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Create2} from "@openzeppelin/contracts/utils/Create2.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";

/// @title Bytes kept as a contract's code
/// @dev Code cannot change, and all of it is read for little more than the price of one storage slot.
library CodeStore {
    /// @dev The same bytes can be written only once by one contract.
    function write(bytes memory data) internal returns (address) {
        // PUSH2 length, DUP1, PUSH1 10, PUSH0, CODECOPY, PUSH0, RETURN: returns what follows these ten bytes.
        // That starts with STOP, so the data never runs as code.
        uint16 length = SafeCast.toUint16(data.length + 1);
        return Create2.deploy(0, 0, abi.encodePacked(hex"61", length, hex"80600a5f395ff3", hex"00", data));
    }

    /// @return data Empty for the zero address.
    function read(address store) internal view returns (bytes memory data) {
        if (store == address(0)) return data;
        data = new bytes(store.code.length - 1);
        assembly ("memory-safe") {
            extcodecopy(store, add(data, 32), 1, mload(data))
        }
    }
}
