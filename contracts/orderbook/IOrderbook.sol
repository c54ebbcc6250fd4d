// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @title Tokens for a bank payment, released by a proof
/// @notice Each order trusts one attestor, which can sign a receipt for a payment that was never made, or refuse one
/// for a payment that was. There is no administrator, and the circuit's key never changes.
/// @dev A token must have `decimals`, and move exactly the amount asked when it comes in. It may return nothing.
interface IOrderbook {
    enum State {
        None,
        Live,
        Filled,
        Released,
        GivenUp,
        Lapsed
    }

    // It is never stored.
    // solhint-disable-next-line gas-struct-packing
    struct Terms {
        address token;
        uint128 amount;
        /// An ISO 4217 code.
        string currency;
        /// The price of one whole token, in billionths of the currency's minor unit.
        uint128 rate;
        /// 1 to 32 of a-z, 0-9 and dash.
        string method;
        uint128 minFill;
        /// In the token, for a reservation of `minFill`, and at most 5% of that. Others put up the same share.
        uint128 bond;
        /// Seconds that a buyer has to pay: 15 minutes to 14 days.
        uint32 paymentWindow;
        /// From then on it takes no reservation. Zero for never.
        uint40 expiresAt;
        /// A salted commitment to the seller's bank account.
        uint256 payee;
        /// The id of the attestor's key.
        bytes20 attestor;
        /// A request of the `credential` module, which a buyer must have passed when it reserves. Zero for none.
        bytes32 requestId;
    }

    /// @dev Invariant: `filled + reserved <= amount`. The rest is on offer or, once cancelled, back with the seller.
    struct Order {
        address seller;
        bool isCancelled;
        uint8 decimals;
        uint40 expiresAt;
        address token;
        uint32 paymentWindow;
        uint128 filled;
        uint128 reserved;
        uint128 amount;
        uint128 minFill;
        uint128 rate;
        uint128 bond;
        uint256 payee;
        /// The attestor, the currency and the method's hash, as the circuit takes them.
        uint256 rail;
        bytes32 requestId;
        string method;
    }

    /// @dev It is kept after it ends, so that a retry of `reserve` makes no second one.
    struct Reservation {
        address buyer;
        State state;
        /// In the currency's minor unit.
        uint48 fiatAmount;
        /// The last second at which a payment counts. It can lapse 25 hours later.
        uint40 payBy;
        bytes32 orderId;
        uint128 amount;
        uint128 bond;
    }

    struct Details {
        /// For the payment's memo: 4 bytes of a hash of the chain and this contract, then a count of reservations.
        bytes8 code;
        /// The party whose payout the token refused when the reservation ended. Zero if none waits for `claim`.
        address unclaimedBy;
    }

    event OrderCreated(bytes32 indexed orderId, address indexed seller, uint8 decimals, Terms terms);
    /// @dev Follows `OrderCreated`, and tells an index this contract's orders from those of one that it replaced.
    event OrderRevision(bytes32 indexed orderId, uint8 revision);
    event OrderCancelled(bytes32 indexed orderId, address indexed seller, uint128 returned);
    event Reserved(
        bytes15 indexed reservationId,
        bytes32 indexed orderId,
        address indexed buyer,
        address seller,
        uint128 amount,
        uint48 fiatAmount,
        uint40 payBy
    );
    /// @dev Follows `Reserved`.
    event Referenced(bytes15 indexed reservationId, bytes32 indexed orderId, bytes8 code, uint128 bond);
    event Filled(
        bytes15 indexed reservationId, bytes32 indexed orderId, address indexed buyer, uint128 amount, uint256 nullifier
    );
    event Released(bytes15 indexed reservationId, bytes32 indexed orderId, address indexed buyer, uint128 amount);
    event GivenUp(bytes15 indexed reservationId, bytes32 indexed orderId, address indexed buyer, uint128 amount);
    event Lapsed(bytes15 indexed reservationId, bytes32 indexed orderId, address indexed buyer, uint128 amount);
    event Withheld(bytes15 indexed reservationId, bytes32 indexed orderId, address indexed account);
    event Claimed(bytes15 indexed reservationId, bytes32 indexed orderId, address indexed account);

    error ZeroAmount();
    error AmountTooLarge();
    error UnknownToken(address token);
    error InvalidCurrency();
    error InvalidMethod();
    error InvalidPrice();
    error InvalidMinFill();
    error InvalidBond();
    error InvalidWindow();
    error InvalidDeadline();
    error OrderExists(bytes32 orderId);
    error UnknownOrder(bytes32 orderId);
    error OrderClosed();
    error OrderExpired();
    error NotSeller();
    error NotBuyer();
    error InsufficientLiquidity(uint256 available);
    error BelowMinFill(uint256 minFill);
    error ReservationExists(bytes15 reservationId);
    error UnknownReservation(bytes15 reservationId);
    error ReservationEnded();
    error ReservationLive(uint256 deadline);
    error PaymentUsed(uint256 nullifier);
    error InvalidProof();
    error NotPassed(bytes32 requestId, address account);
    error NothingToClaim();

    /// @notice Takes `terms.amount` from the caller into escrow.
    /// @return orderId A hash of the chain, this contract, the seller, the nonce and the terms. So no reorg can put
    /// other terms under a reservation.
    function create(Terms calldata terms, bytes32 nonce) external returns (bytes32 orderId);

    /// @notice By the seller. Returns what is not reserved; the rest comes back as reservations end unpaid.
    function cancel(bytes32 orderId) external;

    /// @notice The same, paid to another address, for a seller whom the token blocks.
    function cancelTo(bytes32 orderId, address to) external;

    /// @notice Holds `amount` for `buyer`, and takes a bond in proportion from the caller.
    /// @param buyer The caller, if the order names a request.
    /// @param amount At least the smallest fill, or all that is on offer.
    /// @return reservationId A hash of the chain, this contract, the caller and these arguments. The payment's
    /// reference is in `detailsOf`; a reorg can change it, so pay only once the reservation is final.
    function reserve(bytes32 orderId, uint128 amount, address buyer, bytes32 nonce)
        external
        returns (bytes15 reservationId);

    /// @notice By anyone, until the reservation ends. Pays the amount and the bond to its buyer.
    /// @param proof Of the `payment` circuit. This contract computes every public input but the nullifier.
    function fill(bytes15 reservationId, uint256[8] calldata proof, uint256 nullifier) external;

    /// @notice By the buyer: the same, paid to another address, for one whom the token blocks.
    function fillTo(bytes15 reservationId, uint256[8] calldata proof, uint256 nullifier, address to) external;

    /// @notice By the seller: as `fill`, with no proof.
    function release(bytes15 reservationId) external;

    /// @notice By the buyer. It gets back the bond, less a share for the time held: all of it at the time to lapse.
    /// What is forfeited stays in this contract for good, so nobody gains by it.
    function giveUp(bytes15 reservationId) external;

    /// @notice The same, paid to another address, for a buyer whom the token blocks.
    function giveUpTo(bytes15 reservationId, address to) external;

    /// @notice By anyone, from 25 hours after `payBy`. The whole bond is forfeited.
    function lapse(bytes15 reservationId) external;

    /// @notice By the party that `release`, `giveUp` or `lapse` could not pay. Those end the reservation all the same.
    function claim(bytes15 reservationId, address to) external;

    /// @return Zeroes if there is none.
    function orderOf(bytes32 orderId) external view returns (Order memory);

    /// @return A page of a seller's orders, oldest first.
    function orderIdsOf(address seller, uint256 start, uint256 count) external view returns (bytes32[] memory);

    /// @return Zeroes if there is none.
    function reservationOf(bytes15 reservationId) external view returns (Reservation memory);

    /// @return Zeroes if there is none.
    function detailsOf(bytes15 reservationId) external view returns (Details memory);

    /// @return The reservation that has this reference, or zero.
    function reservationIdOf(bytes8 code) external view returns (bytes15);

    /// @return What the contract owes in this token: what is on offer, reserved or unclaimed, and the bonds.
    function totalOf(address token) external view returns (uint256);

    /// @return The id of the `payment` circuit's key, as in the `verifier` module.
    function keyId() external view returns (bytes32);
}
