// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {ReentrancyGuardTransient} from "@openzeppelin/contracts/utils/ReentrancyGuardTransient.sol";
import {ICredential} from "../credential/ICredential.sol";
import {Escrow} from "../tokens/Escrow.sol";
import {CodeStore} from "../verifier/CodeStore.sol";
import {Groth16} from "../verifier/Groth16.sol";
import {IVerifier} from "../verifier/IVerifier.sol";
import {IOrderbook} from "./IOrderbook.sol";
import {OrderTerms} from "./OrderTerms.sol";

/// @title The `orderbook` module
contract Orderbook is IOrderbook, ReentrancyGuardTransient {
    using Escrow for Escrow.Books;
    using OrderTerms for Terms;

    /// For one who paid in the window's last second to get a receipt and prove it.
    uint256 private constant GRACE = 1 hours;
    uint256 private constant MAX_DECIMALS = 24;
    uint256 private constant PUBLIC_INPUTS = 4;

    bytes32 private immutable KEY_ID;
    /// A copy of the key, which saves each fill a call to the verifier.
    address private immutable KEY;
    ICredential private immutable GATE;

    Escrow.Books private _books;
    mapping(bytes32 orderId => Order) private _orders;
    mapping(address seller => bytes32[]) private _orderIds;
    mapping(bytes15 reservationId => Reservation) private _reservations;
    mapping(uint256 nullifier => bool) private _isUsed;

    error UnknownKey(bytes32 keyId);

    /// @param paymentKeyId The `payment` circuit's key, which `verifier` has checked.
    /// @param gate The `credential` module. With zero, no order that names a request can be reserved.
    constructor(IVerifier verifier, bytes32 paymentKeyId, ICredential gate) {
        bytes memory key = verifier.keyOf(paymentKeyId);
        if (keccak256(key) != paymentKeyId) revert UnknownKey(paymentKeyId);
        uint256 inputs = Groth16.inputCount(key);
        if (inputs != PUBLIC_INPUTS) revert Groth16.WrongInputCount(PUBLIC_INPUTS, inputs);
        (KEY_ID, KEY, GATE) = (paymentKeyId, CodeStore.write(key), gate);
    }

    /// @inheritdoc IOrderbook
    function create(Terms calldata terms, bytes32 nonce) external nonReentrant returns (bytes32 orderId) {
        uint8 decimals = _decimalsOf(terms.token);
        terms.check(decimals);
        uint256 rail = terms.rail();
        orderId = keccak256(
            bytes.concat(
                abi.encode(block.chainid, this, msg.sender, nonce, terms.token, terms.amount, terms.rate),
                abi.encode(terms.minFill, terms.bond, terms.paymentWindow, terms.expiresAt, terms.payee, rail),
                terms.requestId
            )
        );
        Order storage order = _orders[orderId];
        if (order.seller != address(0)) revert OrderExists(orderId);

        (order.seller, order.decimals, order.expiresAt) = (msg.sender, decimals, terms.expiresAt);
        (order.token, order.paymentWindow) = (terms.token, terms.paymentWindow);
        (order.amount, order.minFill, order.rate, order.bond) = (terms.amount, terms.minFill, terms.rate, terms.bond);
        (order.payee, order.rail, order.method) = (terms.payee, rail, terms.method);
        order.requestId = terms.requestId;
        _orderIds[msg.sender].push(orderId);
        emit OrderCreated(orderId, msg.sender, decimals, terms);
        _books.pull(terms.token, terms.amount);
    }

    /// @inheritdoc IOrderbook
    function cancel(bytes32 orderId) external nonReentrant {
        Order storage order = _openOrder(orderId);
        if (msg.sender != order.seller) revert NotSeller();

        uint128 returned = _available(order);
        order.isCancelled = true;
        emit OrderCancelled(orderId, msg.sender, returned);
        _books.pay(order.token, msg.sender, returned);
    }

    /// @inheritdoc IOrderbook
    function reserve(bytes32 orderId, uint128 amount, address buyer, bytes32 nonce)
        external
        nonReentrant
        returns (bytes15 reservationId)
    {
        Order storage order = _openOrder(orderId);
        reservationId = _reservationId(orderId, amount, buyer, nonce);
        if (_reservations[reservationId].state != State.None) revert ReservationExists(reservationId);
        Escrow.checkRecipient(buyer, order.token);
        if (order.expiresAt != 0 && block.timestamp >= order.expiresAt) revert OrderExpired();
        if (amount == 0) revert ZeroAmount();
        uint128 available = _available(order);
        if (amount > available) revert InsufficientLiquidity(available);
        if (amount < order.minFill && amount != available) revert BelowMinFill(order.minFill);
        if (order.requestId != 0) _checkPassed(order.requestId, buyer);

        uint48 fiatAmount = OrderTerms.fiatRoundedUp(amount, order.rate, order.decimals);
        uint40 payBy = uint40(block.timestamp) + order.paymentWindow;
        order.reserved += amount;
        _reservations[reservationId] = Reservation(buyer, State.Live, fiatAmount, payBy, orderId, amount, order.bond);
        emit Reserved(reservationId, orderId, buyer, order.seller, amount, fiatAmount, payBy);
        _books.pull(order.token, order.bond);
    }

    /// @inheritdoc IOrderbook
    function fill(bytes15 reservationId, uint256[8] calldata proof, uint256 nullifier) external nonReentrant {
        (Reservation storage it, Order storage order) = _liveReservation(reservationId);
        if (_isUsed[nullifier]) revert PaymentUsed(nullifier);

        uint256[] memory inputs = new uint256[](PUBLIC_INPUTS);
        (inputs[0], inputs[1], inputs[2]) = (nullifier, order.payee, order.rail);
        inputs[3] = (uint256(uint120(reservationId)) << 128) | (uint256(it.fiatAmount) << 80)
            | (uint256(it.payBy - order.paymentWindow) << 40) | it.payBy;
        if (!Groth16.verify(CodeStore.read(KEY), proof, inputs)) revert InvalidProof();

        _isUsed[nullifier] = true;
        emit Filled(reservationId, it.orderId, it.buyer, it.amount, nullifier);
        _endPaid(it, order, State.Filled);
    }

    /// @inheritdoc IOrderbook
    function release(bytes15 reservationId) external nonReentrant {
        (Reservation storage it, Order storage order) = _liveReservation(reservationId);
        if (msg.sender != order.seller) revert NotSeller();

        emit Released(reservationId, it.orderId, it.buyer, it.amount);
        _endPaid(it, order, State.Released);
    }

    /// @inheritdoc IOrderbook
    function giveUp(bytes15 reservationId) external nonReentrant {
        (Reservation storage it, Order storage order) = _liveReservation(reservationId);
        if (msg.sender != it.buyer) revert NotBuyer();

        emit GivenUp(reservationId, it.orderId, it.buyer, it.amount);
        _endUnpaid(it, order, State.GivenUp);
    }

    /// @inheritdoc IOrderbook
    function lapse(bytes15 reservationId) external nonReentrant {
        (Reservation storage it, Order storage order) = _liveReservation(reservationId);
        if (block.timestamp < it.payBy + GRACE) revert ReservationLive(it.payBy + GRACE);

        emit Lapsed(reservationId, it.orderId, it.buyer, it.amount);
        _endUnpaid(it, order, State.Lapsed);
    }

    /// @inheritdoc IOrderbook
    function orderOf(bytes32 orderId) external view returns (Order memory) {
        return _orders[orderId];
    }

    /// @inheritdoc IOrderbook
    function orderIdsOf(address seller, uint256 start, uint256 count) external view returns (bytes32[] memory page) {
        bytes32[] storage all = _orderIds[seller];
        page = new bytes32[](Math.min(count, Math.saturatingSub(all.length, start)));
        for (uint256 i = 0; i < page.length; ++i) {
            page[i] = all[start + i];
        }
    }

    /// @inheritdoc IOrderbook
    function reservationOf(bytes15 reservationId) external view returns (Reservation memory) {
        return _reservations[reservationId];
    }

    /// @inheritdoc IOrderbook
    function totalOf(address token) external view returns (uint256) {
        return _books.owed[token];
    }

    /// @inheritdoc IOrderbook
    function keyId() external view returns (bytes32) {
        return KEY_ID;
    }

    function _endPaid(Reservation storage it, Order storage order, State state) private {
        it.state = state;
        (order.filled, order.reserved) = (order.filled + it.amount, order.reserved - it.amount);
        _books.pay(order.token, it.buyer, uint256(it.amount) + it.bond);
    }

    function _endUnpaid(Reservation storage it, Order storage order, State state) private {
        it.state = state;
        order.reserved -= it.amount;
        _books.pay(order.token, order.seller, uint256(order.isCancelled ? it.amount : 0) + it.bond);
    }

    function _openOrder(bytes32 orderId) private view returns (Order storage order) {
        order = _orders[orderId];
        if (order.seller == address(0)) revert UnknownOrder(orderId);
        if (order.isCancelled || order.filled == order.amount) revert OrderClosed();
    }

    function _liveReservation(bytes15 id) private view returns (Reservation storage it, Order storage order) {
        it = _reservations[id];
        if (it.state == State.None) revert UnknownReservation(id);
        if (it.state != State.Live) revert ReservationEnded();
        order = _orders[it.orderId];
    }

    function _checkPassed(bytes32 requestId, address buyer) private view {
        // Or anyone could trade in the name of one who has passed.
        if (msg.sender != buyer) revert NotBuyer();
        if (address(GATE) == address(0) || !GATE.hasPassed(requestId, buyer)) revert NotPassed(requestId, buyer);
    }

    /// @dev Of an order that is not cancelled.
    function _available(Order storage order) private view returns (uint128) {
        return order.amount - order.filled - order.reserved;
    }

    function _reservationId(bytes32 orderId, uint128 amount, address buyer, bytes32 nonce)
        private
        view
        returns (bytes15)
    {
        bytes32 deployment = keccak256(bytes.concat("proofrail/reference/v1", abi.encode(block.chainid, this)));
        bytes32 own = keccak256(abi.encode(orderId, msg.sender, buyer, amount, nonce));
        return bytes15(bytes.concat(bytes5(deployment), bytes10(own)));
    }

    function _decimalsOf(address token) private view returns (uint8) {
        if (token.code.length == 0) revert UnknownToken(token);
        (bool answered, bytes memory answer) = token.staticcall(abi.encodeWithSignature("decimals()"));
        if (!answered || answer.length != 32 || uint256(bytes32(answer)) > MAX_DECIMALS) {
            revert Escrow.UnsupportedToken(token);
        }
        return uint8(uint256(bytes32(answer)));
    }
}
