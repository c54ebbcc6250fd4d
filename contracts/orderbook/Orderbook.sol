// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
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

    /// For one who paid in the window's last second: a day in which no receipt may be had, and an hour to prove.
    uint256 private constant GRACE = 25 hours;
    uint8 private constant REVISION = 2;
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
    mapping(bytes15 reservationId => Details) private _details;
    mapping(bytes8 code => bytes15 reservationId) private _reservationIds;
    uint32 private _reservationCount;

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
        emit OrderRevision(orderId, REVISION);
        _books.pull(terms.token, terms.amount);
    }

    /// @inheritdoc IOrderbook
    function cancel(bytes32 orderId) external nonReentrant {
        _cancel(orderId, msg.sender);
    }

    /// @inheritdoc IOrderbook
    function cancelTo(bytes32 orderId, address to) external nonReentrant {
        Escrow.checkRecipient(to, _orders[orderId].token);
        _cancel(orderId, to);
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
        uint128 bond = OrderTerms.bondRoundedUp(order, amount);
        order.reserved += amount;
        _reservations[reservationId] = Reservation(buyer, State.Live, fiatAmount, payBy, orderId, amount, bond);
        emit Reserved(reservationId, orderId, buyer, order.seller, amount, fiatAmount, payBy);
        emit Referenced(reservationId, orderId, _giveCode(reservationId), bond);
        _books.pull(order.token, bond);
    }

    /// @inheritdoc IOrderbook
    function fill(bytes15 reservationId, uint256[8] calldata proof, uint256 nullifier) external nonReentrant {
        _fill(reservationId, proof, nullifier, _reservations[reservationId].buyer);
    }

    /// @inheritdoc IOrderbook
    function fillTo(bytes15 reservationId, uint256[8] calldata proof, uint256 nullifier, address to)
        external
        nonReentrant
    {
        (Reservation storage reservation, Order storage order) = _liveReservation(reservationId);
        if (msg.sender != reservation.buyer) revert NotBuyer();
        Escrow.checkRecipient(to, order.token);
        _fill(reservationId, proof, nullifier, to);
    }

    /// @inheritdoc IOrderbook
    function release(bytes15 reservationId) external nonReentrant {
        (Reservation storage reservation, Order storage order) = _liveReservation(reservationId);
        if (msg.sender != order.seller) revert NotSeller();

        emit Released(reservationId, reservation.orderId, reservation.buyer, reservation.amount);
        _payOrWithhold(reservationId, order.token, reservation.buyer, _endPaid(reservation, order, State.Released));
    }

    /// @inheritdoc IOrderbook
    function giveUp(bytes15 reservationId) external nonReentrant {
        _giveUp(reservationId, msg.sender);
    }

    /// @inheritdoc IOrderbook
    function giveUpTo(bytes15 reservationId, address to) external nonReentrant {
        Escrow.checkRecipient(to, _orders[_reservations[reservationId].orderId].token);
        _giveUp(reservationId, to);
    }

    /// @inheritdoc IOrderbook
    function lapse(bytes15 reservationId) external nonReentrant {
        (Reservation storage reservation, Order storage order) = _liveReservation(reservationId);
        uint256 deadline = reservation.payBy + GRACE;
        if (block.timestamp < deadline) revert ReservationLive(deadline);

        emit Lapsed(reservationId, reservation.orderId, reservation.buyer, reservation.amount);
        _endUnpaid(reservationId, order, State.Lapsed, reservation.bond);
    }

    /// @inheritdoc IOrderbook
    function claim(bytes15 reservationId, address to) external nonReentrant {
        if (msg.sender != _details[reservationId].unclaimedBy) revert NothingToClaim();
        Reservation storage reservation = _reservations[reservationId];
        address token = _orders[reservation.orderId].token;
        Escrow.checkRecipient(to, token);

        delete _details[reservationId].unclaimedBy;
        emit Claimed(reservationId, reservation.orderId, msg.sender);
        uint256 bond = reservation.state == State.Released ? reservation.bond : 0;
        _books.pay(token, to, reservation.amount + bond);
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
    function detailsOf(bytes15 reservationId) external view returns (Details memory) {
        return _details[reservationId];
    }

    /// @inheritdoc IOrderbook
    function reservationIdOf(bytes8 code) external view returns (bytes15) {
        return _reservationIds[code];
    }

    /// @inheritdoc IOrderbook
    function totalOf(address token) external view returns (uint256) {
        return _books.owed[token];
    }

    /// @inheritdoc IOrderbook
    function keyId() external view returns (bytes32) {
        return KEY_ID;
    }

    function _cancel(bytes32 orderId, address to) private {
        Order storage order = _openOrder(orderId);
        if (msg.sender != order.seller) revert NotSeller();

        uint128 returned = _available(order);
        order.isCancelled = true;
        emit OrderCancelled(orderId, msg.sender, returned);
        _books.pay(order.token, to, returned);
    }

    /// @dev A buyer has no say in either part, so no reference names two reservations, here or on another deployment.
    function _giveCode(bytes15 reservationId) private returns (bytes8 code) {
        code = bytes8(bytes.concat(bytes4(reservationId), bytes4(++_reservationCount)));
        _details[reservationId].code = code;
        _reservationIds[code] = reservationId;
    }

    function _fill(bytes15 reservationId, uint256[8] calldata proof, uint256 nullifier, address to) private {
        (Reservation storage reservation, Order storage order) = _liveReservation(reservationId);
        if (_isUsed[nullifier]) revert PaymentUsed(nullifier);

        uint256[] memory inputs = new uint256[](PUBLIC_INPUTS);
        (inputs[0], inputs[1], inputs[2]) = (nullifier, order.payee, order.rail);
        inputs[3] = (uint256(uint64(_details[reservationId].code)) << 128) | (uint256(reservation.fiatAmount) << 80)
            | (uint256(reservation.payBy - order.paymentWindow) << 40) | reservation.payBy;
        if (!Groth16.verify(CodeStore.read(KEY), proof, inputs)) revert InvalidProof();

        _isUsed[nullifier] = true;
        emit Filled(reservationId, reservation.orderId, reservation.buyer, reservation.amount, nullifier);
        _books.pay(order.token, to, _endPaid(reservation, order, State.Filled));
    }

    function _giveUp(bytes15 reservationId, address to) private {
        (Reservation storage reservation, Order storage order) = _liveReservation(reservationId);
        if (msg.sender != reservation.buyer) revert NotBuyer();

        // In proportion to the time left, so that holding an amount costs the same in one reservation or in many.
        uint256 left = Math.saturatingSub(reservation.payBy + GRACE, block.timestamp);
        uint256 refund = (reservation.bond * left) / (order.paymentWindow + GRACE);
        emit GivenUp(reservationId, reservation.orderId, reservation.buyer, reservation.amount);
        _endUnpaid(reservationId, order, State.GivenUp, reservation.bond - refund);
        _books.pay(order.token, to, refund);
    }

    /// @return What the buyer is owed.
    function _endPaid(Reservation storage reservation, Order storage order, State state) private returns (uint256) {
        reservation.state = state;
        order.filled += reservation.amount;
        order.reserved -= reservation.amount;
        return uint256(reservation.amount) + reservation.bond;
    }

    function _endUnpaid(bytes15 reservationId, Order storage order, State state, uint256 forfeited) private {
        Reservation storage reservation = _reservations[reservationId];
        reservation.state = state;
        order.reserved -= reservation.amount;
        _books.owed[order.token] -= forfeited;
        if (order.isCancelled) _payOrWithhold(reservationId, order.token, order.seller, reservation.amount);
    }

    /// @dev For paying a party that need not be the caller, and whose being blocked must not stop the caller.
    function _payOrWithhold(bytes15 reservationId, address token, address account, uint256 amount) private {
        if (SafeERC20.trySafeTransfer(IERC20(token), account, amount)) {
            _books.owed[token] -= amount;
        } else {
            _details[reservationId].unclaimedBy = account;
            emit Withheld(reservationId, _reservations[reservationId].orderId, account);
        }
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

    /// @dev It starts with the deployment's tag.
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
