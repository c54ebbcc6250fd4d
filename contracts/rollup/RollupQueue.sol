// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {ReentrancyGuardTransient} from "@openzeppelin/contracts/utils/ReentrancyGuardTransient.sol";
import {Escrow} from "../tokens/Escrow.sol";
import {IRollup} from "./IRollup.sol";

/// @title A rollup's accounts, and the queue through which they reach its batches
/// @dev Whatever could make the circuit refuse an entry is refused here, so that no entry can stop the queue.
abstract contract RollupQueue is IRollup, ReentrancyGuardTransient {
    using Escrow for Escrow.Books;

    /// @dev What a member's slots have no room for. A batch never reads or writes it.
    struct Keeping {
        /// The key that its newest one replaces. Zero for its first.
        uint208 previousKey;
        /// One more than the entry with its newest key, which waits until the queue's head gets here.
        uint40 keyEntryEnd;
        bool hasFeesBack;
    }

    uint256 private constant MAX_OWN_DEPOSITS = 8;
    /// Bounds the work that deposits can put before an exit.
    uint256 private constant MAX_DEPOSITS = 256;
    /// The fair rate: what each entry that a batch takes adds to the time for those behind it.
    uint256 private constant PACE = 1 minutes;
    /// The most that they add. An operator gets its own entries' fees back, and could otherwise hold an exit for years.
    uint256 private constant MAX_EXTENSION = 7 days;
    uint256 private constant KEY_BITS = 208;
    uint256 private constant EPOCH = 1 << KEY_BITS;

    Escrow.Books internal _books;
    mapping(bytes32 rollupId => Instance) internal _rollups;
    mapping(bytes32 rollupId => mapping(uint32 account => Member)) internal _members;
    mapping(bytes32 rollupId => Queue) internal _queues;
    mapping(bytes32 rollupId => mapping(address owner => Keeping)) private _keepings;
    /// One more than the owner's account.
    mapping(bytes32 rollupId => mapping(address owner => uint32)) private _places;
    mapping(bytes32 rollupId => mapping(uint256 entry => Entry)) private _entries;

    /// @inheritdoc IRollup
    function join(bytes32 rollupId, uint256 key, uint112 amount) external payable nonReentrant {
        Instance storage rollup = _running(rollupId);
        if (_places[rollupId][msg.sender] != 0) revert AccountExists();
        uint32 account = rollup.accounts;
        if (account >> rollup.depth != 0) revert RollupFull();
        _checkFee(rollupId, 2);

        _places[rollupId][msg.sender] = rollup.accounts = account + 1;
        Member storage member = _members[rollupId][account];
        (member.exists, member.owner, member.account) = (true, msg.sender, account);
        _enqueueKey(rollupId, Kind.Open, member, key);
        _deposit(rollupId, rollup, member, amount);
    }

    /// @inheritdoc IRollup
    function deposit(bytes32 rollupId, uint112 amount) external payable nonReentrant {
        Instance storage rollup = _running(rollupId);
        Member storage member = _caller(rollupId);
        _checkFee(rollupId, 1);
        _deposit(rollupId, rollup, member, amount);
    }

    /// @inheritdoc IRollup
    function forceExit(bytes32 rollupId) external payable nonReentrant {
        _running(rollupId);
        Member storage member = _caller(rollupId);
        if (member.isExiting) revert AlreadyExiting();
        _checkFee(rollupId, 1);

        member.isExiting = true;
        member.key += EPOCH;
        _enqueue(rollupId, Kind.Exit, member.account, 0);
    }

    /// @inheritdoc IRollup
    function replaceKey(bytes32 rollupId, uint256 key) external payable nonReentrant {
        _running(rollupId);
        Member storage member = _caller(rollupId);
        // A batch takes an entry's key from its member, which has room for one.
        if (_isKeyWaiting(rollupId, msg.sender)) revert KeyWaiting();
        _checkFee(rollupId, 1);

        member.key += EPOCH;
        _enqueueKey(rollupId, Kind.Rekey, member, key);
    }

    /// @inheritdoc IRollup
    function freeze(bytes32 rollupId) external nonReentrant {
        Instance storage rollup = _running(rollupId);
        uint256 queuedAt = _entries[rollupId][rollup.queueHead].queuedAt;
        uint256 since = Math.min(Math.max(queuedAt, _queues[rollupId].servedUntil), queuedAt + MAX_EXTENSION);
        if (rollup.queueHead == rollup.queueTail || block.timestamp < since + rollup.delay) revert NotOverdue();

        rollup.isFrozen = true;
        emit Frozen(rollupId);
    }

    /// @inheritdoc IRollup
    function claimEntryFees(bytes32 rollupId, address to) external nonReentrant {
        Instance storage rollup = _known(rollupId);
        Escrow.checkRecipient(to, rollup.token);
        Queue storage queue = _queues[rollupId];
        uint256 entries = rollup.isFrozen ? _takeUnserved(rollupId) : 0;
        if (msg.sender == rollup.operator) {
            entries += rollup.queueHead - queue.paidEntries;
            queue.paidEntries = rollup.queueHead;
        }
        if (entries == 0) revert NothingToClaim();

        uint256 amount = entries * queue.entryFee;
        emit EntryFeesClaimed(rollupId, msg.sender, amount);
        Address.sendValue(payable(to), amount);
    }

    /// @inheritdoc IRollup
    function queueOf(bytes32 rollupId) external view returns (Queue memory) {
        return _queues[rollupId];
    }

    /// @inheritdoc IRollup
    function isReplacingKey(bytes32 rollupId, address owner) public view returns (bool) {
        return _isKeyWaiting(rollupId, owner) && _keepings[rollupId][owner].previousKey != 0;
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
        Queue storage queue = _queues[rollupId];
        queue.servedUntil = uint40(Math.min(block.timestamp, Math.max(queue.servedUntil, entry.queuedAt) + PACE));
        member = _members[rollupId][it.account];
        if (entry.kind == Kind.Exit) member.isExiting = false;
        if (entry.kind == Kind.Deposit) {
            (member.queued, member.waitingDeposits) = (member.queued - it.amount, member.waitingDeposits - 1);
            --queue.waitingDeposits;
        }
    }

    /// @dev The caller's key and epoch without the entries that still wait, as its leaf has them.
    function _signerUnderRoot(bytes32 rollupId, Member storage member) internal view returns (uint256 signer) {
        signer = member.isExiting ? member.key - EPOCH : member.key;
        if (isReplacingKey(rollupId, msg.sender)) {
            signer = _withKey(signer - EPOCH, _keepings[rollupId][msg.sender].previousKey);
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
        Queue storage queue = _queues[rollupId];
        if (member.waitingDeposits == MAX_OWN_DEPOSITS || queue.waitingDeposits == MAX_DEPOSITS) {
            revert TooManyWaiting();
        }

        ++queue.waitingDeposits;
        rollup.held += amount;
        (member.queued, member.waitingDeposits) = (member.queued + amount, member.waitingDeposits + 1);
        _enqueue(rollupId, Kind.Deposit, member.account, amount);
        _books.pull(rollup.token, amount);
    }

    function _enqueueKey(bytes32 rollupId, Kind kind, Member storage member, uint256 key) private {
        if (key == 0 || key >> KEY_BITS != 0) revert InvalidAccountKey();
        _enqueue(rollupId, kind, member.account, key);
        _keepings[rollupId][msg.sender] = Keeping(uint208(member.key), uint40(_rollups[rollupId].queueTail), false);
        member.key = _withKey(member.key, key);
    }

    function _enqueue(bytes32 rollupId, Kind kind, uint32 account, uint256 value) private {
        uint56 entry = _rollups[rollupId].queueTail;
        _rollups[rollupId].queueTail = entry + 1;
        uint112 amount = kind == Kind.Deposit ? uint112(value) : 0;
        _entries[rollupId][entry] = Entry(kind, account, uint40(block.timestamp), amount);
        emit Queued(rollupId, msg.sender, entry, uint8(kind), account, value);
    }

    /// @dev Of a frozen rollup: how many of the caller's entries wait for good. The second time, none.
    function _takeUnserved(bytes32 rollupId) private returns (uint256 entries) {
        uint32 place = _places[rollupId][msg.sender];
        Keeping storage keeping = _keepings[rollupId][msg.sender];
        if (place == 0 || keeping.hasFeesBack) return 0;

        keeping.hasFeesBack = true;
        Member storage member = _members[rollupId][place - 1];
        return member.waitingDeposits + (member.isExiting ? 1 : 0) + (_isKeyWaiting(rollupId, msg.sender) ? 1 : 0);
    }

    function _checkFee(bytes32 rollupId, uint256 entries) private view {
        uint256 due = entries * _queues[rollupId].entryFee;
        if (msg.value != due) revert WrongEntryFee(due);
    }

    function _isKeyWaiting(bytes32 rollupId, address owner) private view returns (bool) {
        return _rollups[rollupId].queueHead < _keepings[rollupId][owner].keyEntryEnd;
    }

    function _withKey(uint256 signer, uint256 key) private pure returns (uint256) {
        return (signer >> KEY_BITS << KEY_BITS) | key;
    }
}
