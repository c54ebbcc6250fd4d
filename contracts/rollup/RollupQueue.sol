// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ReentrancyGuardTransient} from "@openzeppelin/contracts/utils/ReentrancyGuardTransient.sol";
import {Escrow} from "../tokens/Escrow.sol";
import {IRollup} from "./IRollup.sol";

/// @title A rollup's accounts, and the queue through which they reach its batches
/// @dev Whatever could make the circuit refuse an entry is refused here, so that no entry can stop the queue.
abstract contract RollupQueue is IRollup, ReentrancyGuardTransient {
    using Escrow for Escrow.Books;

    uint256 private constant MAX_WAITING_DEPOSITS = 8;
    /// Bounds the work that deposits can put before an exit, and before the deadline.
    uint256 private constant MAX_QUEUE = 256;
    uint256 private constant KEY_BITS = 208;

    Escrow.Books internal _books;
    mapping(bytes32 rollupId => Instance) internal _rollups;
    mapping(bytes32 rollupId => mapping(uint32 account => Member)) internal _members;
    /// One more than the owner's account.
    mapping(bytes32 rollupId => mapping(address owner => uint32)) private _places;
    mapping(bytes32 rollupId => mapping(uint256 entry => Entry)) private _entries;

    /// @inheritdoc IRollup
    function join(bytes32 rollupId, uint256 key, uint112 amount) external nonReentrant {
        Instance storage rollup = _running(rollupId);
        if (_places[rollupId][msg.sender] != 0) revert AccountExists();
        if (key == 0 || key >> KEY_BITS != 0) revert InvalidAccountKey();
        uint32 account = rollup.accounts;
        if (account >> rollup.depth != 0) revert RollupFull();

        _places[rollupId][msg.sender] = rollup.accounts = account + 1;
        Member storage member = _members[rollupId][account];
        (member.exists, member.owner, member.account, member.key) = (true, msg.sender, account, key);
        _enqueue(rollupId, Kind.Open, account, key);
        _deposit(rollupId, rollup, member, amount);
    }

    /// @inheritdoc IRollup
    function deposit(bytes32 rollupId, uint112 amount) external nonReentrant {
        Instance storage rollup = _running(rollupId);
        _deposit(rollupId, rollup, _caller(rollupId), amount);
    }

    /// @inheritdoc IRollup
    function forceExit(bytes32 rollupId) external nonReentrant {
        _running(rollupId);
        Member storage member = _caller(rollupId);
        if (member.isExiting) revert AlreadyExiting();

        member.isExiting = true;
        _enqueue(rollupId, Kind.Exit, member.account, 0);
    }

    /// @inheritdoc IRollup
    function freeze(bytes32 rollupId) external nonReentrant {
        Instance storage rollup = _running(rollupId);
        uint256 queuedAt = _entries[rollupId][rollup.queueHead].queuedAt;
        if (rollup.queueHead == rollup.queueTail || block.timestamp < queuedAt + rollup.delay) revert NotOverdue();

        rollup.isFrozen = true;
        emit Frozen(rollupId);
    }

    /// @inheritdoc IRollup
    function memberOf(bytes32 rollupId, address owner) external view returns (Member memory member) {
        uint32 place = _places[rollupId][owner];
        if (place != 0) member = _members[rollupId][place - 1];
    }

    /// @inheritdoc IRollup
    function entryOf(bytes32 rollupId, uint256 entry) external view returns (Entry memory) {
        return _entries[rollupId][entry];
    }

    /// @dev Takes the oldest entry, which must be this operation. Gives its account.
    function _dequeue(bytes32 rollupId, Instance storage rollup, Operation calldata it)
        internal
        returns (Member storage member)
    {
        uint56 head = rollup.queueHead;
        // Past the tail an entry reads as padding, which no operation is.
        Entry memory entry = _entries[rollupId][head];
        bool isIt = it.kind == uint8(entry.kind) && it.account == entry.account && it.to == 0 && it.fee == 0;
        if (!isIt || (entry.kind != Kind.Exit && it.amount != entry.amount)) revert QueueMismatch(head);

        delete _entries[rollupId][head];
        rollup.queueHead = head + 1;
        member = _members[rollupId][it.account];
        if (entry.kind == Kind.Exit) member.isExiting = false;
        if (entry.kind == Kind.Deposit) {
            (member.queued, member.waitingDeposits) = (member.queued - it.amount, member.waitingDeposits - 1);
        }
    }

    function _known(bytes32 rollupId) internal view returns (Instance storage rollup) {
        rollup = _rollups[rollupId];
        if (rollup.batchSize == 0) revert UnknownRollup(rollupId);
    }

    function _running(bytes32 rollupId) internal view returns (Instance storage rollup) {
        rollup = _known(rollupId);
        if (rollup.isFrozen) revert RollupFrozen();
    }

    function _caller(bytes32 rollupId) internal view returns (Member storage) {
        uint32 place = _places[rollupId][msg.sender];
        if (place == 0) revert UnknownAccount();
        return _members[rollupId][place - 1];
    }

    function _deposit(bytes32 rollupId, Instance storage rollup, Member storage member, uint112 amount) private {
        if (amount < rollup.minDeposit) revert BelowMinDeposit(rollup.minDeposit);
        // With the whole below 2^112, no balance or claim can overflow.
        if (amount > type(uint112).max - rollup.held) revert AmountTooLarge();
        if (member.waitingDeposits == MAX_WAITING_DEPOSITS || rollup.queueTail - rollup.queueHead >= MAX_QUEUE) {
            revert TooManyWaiting();
        }

        rollup.held += amount;
        (member.queued, member.waitingDeposits) = (member.queued + amount, member.waitingDeposits + 1);
        _enqueue(rollupId, Kind.Deposit, member.account, amount);
        _books.pull(rollup.token, amount);
    }

    function _enqueue(bytes32 rollupId, Kind kind, uint32 account, uint256 value) private {
        uint56 entry = _rollups[rollupId].queueTail;
        _rollups[rollupId].queueTail = entry + 1;
        uint112 amount = kind == Kind.Deposit ? uint112(value) : 0;
        _entries[rollupId][entry] = Entry(kind, account, uint40(block.timestamp), amount);
        emit Queued(rollupId, msg.sender, entry, uint8(kind), account, value);
    }
}
