// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {Groth16} from "../verifier/Groth16.sol";
import {IOrderbook} from "./IOrderbook.sol";

/// @title What an order's terms must meet, and what follows from them
library OrderTerms {
    uint256 private constant RATE_DECIMALS = 9;
    uint256 private constant MIN_WINDOW = 15 minutes;
    uint256 private constant MAX_WINDOW = 14 days;
    uint256 private constant MAX_METHOD_LENGTH = 32;
    /// A bond is at most this part of what it reserves: 5%.
    uint256 private constant BOND_DIVISOR = 20;

    function check(IOrderbook.Terms calldata terms, uint8 decimals) internal view {
        if (terms.amount == 0) revert IOrderbook.ZeroAmount();
        if (!_isCurrency(bytes(terms.currency))) revert IOrderbook.InvalidCurrency();
        if (!_isMethod(bytes(terms.method))) revert IOrderbook.InvalidMethod();
        if (terms.rate == 0) revert IOrderbook.InvalidPrice();
        if (terms.minFill == 0 || terms.minFill > terms.amount) revert IOrderbook.InvalidMinFill();
        if (terms.bond == 0 || terms.bond > terms.minFill / BOND_DIVISOR) revert IOrderbook.InvalidBond();
        if (terms.paymentWindow < MIN_WINDOW || terms.paymentWindow > MAX_WINDOW) revert IOrderbook.InvalidWindow();
        if (terms.expiresAt != 0 && terms.expiresAt <= block.timestamp) revert IOrderbook.InvalidDeadline();
        // No proof could ever fill the order.
        if (terms.payee >= Groth16.FIELD_ORDER) revert Groth16.InputOutOfField(1);
        fiatRoundedUp(terms.amount, terms.rate, decimals);
    }

    /// @return In the currency's minor unit, and never zero: no split of an order pays less than the whole.
    function fiatRoundedUp(uint128 amount, uint128 rate, uint8 decimals) internal pure returns (uint48) {
        uint256 fiat = Math.ceilDiv(uint256(amount) * rate, 10 ** (decimals + RATE_DECIMALS));
        if (fiat > type(uint48).max) revert IOrderbook.AmountTooLarge();
        return uint48(fiat);
    }

    /// @return The same share of `amount` as the order's bond is of its smallest fill, and never zero.
    function bondRoundedUp(IOrderbook.Order storage order, uint128 amount) internal view returns (uint128) {
        return uint128(Math.ceilDiv(uint256(order.bond) * amount, order.minFill));
    }

    /// @notice The circuit's public input of that name. Its 248 bits are below the field order.
    function rail(IOrderbook.Terms calldata terms) internal pure returns (uint256) {
        uint256 currency = uint24(bytes3(bytes(terms.currency)));
        uint256 method = uint64(bytes8(keccak256(bytes(terms.method))));
        return (uint256(uint160(terms.attestor)) << 88) | (currency << 64) | method;
    }

    function _isCurrency(bytes calldata code) private pure returns (bool) {
        for (uint256 i = 0; i < code.length; ++i) {
            if (code[i] < "A" || code[i] > "Z") return false;
        }
        return code.length == 3;
    }

    function _isMethod(bytes calldata name) private pure returns (bool) {
        if (name.length == 0 || name.length > MAX_METHOD_LENGTH) return false;
        for (uint256 i = 0; i < name.length; ++i) {
            bytes1 char = name[i];
            if ((char < "a" || char > "z") && (char < "0" || char > "9") && char != "-") return false;
        }
        return true;
    }
}
