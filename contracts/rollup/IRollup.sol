// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @title Payment rollups that no one can be locked into
/// @notice Anyone may open a rollup, with any key, and whoever can forge proofs under that key can take what is in it.
/// With a sound key its operator can delay, but not take or keep. There is no administrator.
/// @dev A token must move exactly the amount asked when it comes in. It may return nothing.
interface IRollup {
    /// @dev `Transfer` and `Withdraw` are signed. The others come from the queue.
    enum Kind {
        Padding,
        Open,
        Deposit,
        Exit,
        Transfer,
        Withdraw,
        Rekey
    }

    // It is never stored.
    // solhint-disable-next-line gas-struct-packing
    struct Terms {
        address token;
        /// Of the circuit `Rollup(size, depth)`. Its public inputs give the size.
        bytes32 keyId;
        /// The hash of a secret, without which no batch can be proved.
        uint256 lock;
        uint112 minDeposit;
        /// Seconds that the queue may fall behind before anyone can freeze the rollup: at most 30 days.
        uint32 delay;
        uint8 depth;
    }

    /// @dev Invariant: `held` is `pooled`, `fees`, and every member's `queued` and `claimable` together.
    struct Instance {
        uint256 root;
        /// The balances under `root`, but for those that have left. No key can take more than this out.
        uint112 pooled;
        uint112 fees;
        /// How many batches there have been.
        uint32 sequence;
        uint112 held;
        /// The entries from `queueHead` up to `queueTail` wait.
        uint56 queueHead;
        uint56 queueTail;
        bool isFrozen;
        uint8 batchSize;
        uint8 depth;
        address token;
        uint32 accounts;
        uint32 delay;
        address operator;
        uint112 minDeposit;
        bytes32 keyId;
        uint256 lock;
    }

    /// @dev What the chain knows of an account. Its balance and nonce are only under the root.
    struct Member {
        uint112 claimable;
        /// The sum of its waiting deposits.
        uint112 queued;
        uint8 waitingDeposits;
        bool isExiting;
        bool hasLeft;
        /// Keeps this slot above zero, which makes a batch's write to it cheap.
        bool exists;
        address owner;
        uint32 account;
        /// Its newest key in the low 208 bits. Above them its epoch: how many exits and new keys it has ever queued.
        uint256 key;
    }

    struct Queue {
        /// In wei, for each entry. The operator earns it when a batch takes the entry.
        uint96 entryFee;
        /// Each entry that a batch takes moves this a minute on, but never past the present.
        uint40 servedUntil;
        uint16 waitingDeposits;
        /// The operator has had the fees of the entries below this.
        uint56 paidEntries;
    }

    struct Entry {
        Kind kind;
        uint32 account;
        uint40 queuedAt;
        uint112 amount;
    }

    /// @dev From the queue, `to` and `fee` are zero, and an exit's amount is the account's balance.
    struct Operation {
        uint8 kind;
        uint32 account;
        uint32 to;
        uint112 amount;
        uint64 fee;
    }

    event RollupOpened(bytes32 indexed rollupId, address indexed operator, Terms terms, uint8 batchSize, uint256 root);
    /// @param value The key of an opening or a rekey, or a deposit's amount.
    event Queued(
        bytes32 indexed rollupId, address indexed owner, uint64 entry, uint8 kind, uint32 account, uint256 value
    );
    event BatchApplied(bytes32 indexed rollupId, uint32 sequence, uint256 root, Operation[] operations);
    event Frozen(bytes32 indexed rollupId);
    event Left(bytes32 indexed rollupId, address indexed owner, uint32 account, uint112 balance);
    event Claimed(bytes32 indexed rollupId, address indexed owner, address to, uint112 amount);
    event FeesCollected(bytes32 indexed rollupId, address to, uint112 amount);
    event EntryFeesClaimed(bytes32 indexed rollupId, address indexed owner, uint256 amount);

    error RollupExists(bytes32 rollupId);
    error UnknownRollup(bytes32 rollupId);
    error UnknownKey(bytes32 keyId);
    error UnknownToken(address token);
    error InvalidTerms();
    error InvalidAccountKey();
    error AccountExists();
    error UnknownAccount();
    error RollupFull();
    error BelowMinDeposit(uint112 minDeposit);
    error AmountTooLarge();
    error TooManyWaiting();
    error AlreadyExiting();
    error RollupFrozen();
    error NotFrozen();
    error NotOverdue();
    error OutOfOrder(uint32 expected);
    error InvalidBatch();
    error QueueMismatch(uint64 entry);
    error InvalidProof();
    error PoolExceeded();
    error InvalidMerkleProof();
    error AlreadyLeft();
    error NothingToClaim();
    error NotOperator();
    error WrongEntryFee(uint256 due);
    error KeyWaiting();

    /// @notice The caller becomes its operator, whose only right is to collect the fees.
    /// @param entryFee Above zero. Whoever queues an entry sends exactly this with it.
    function open(Terms calldata terms, uint96 entryFee, bytes32 nonce) external returns (bytes32 rollupId);

    /// @notice Gives the caller the next account, and queues two entries: its opening and its first deposit.
    /// @param key The 208-bit id of the Baby Jubjub key that will sign for it.
    function join(bytes32 rollupId, uint256 key, uint112 amount) external payable;

    /// @notice At most 8 of an account's may wait, and 256 in all.
    function deposit(bytes32 rollupId, uint112 amount) external payable;

    /// @notice Queues the withdrawal of the caller's whole balance. It needs no Baby Jubjub key, and no room.
    /// What the account signed before is void once a batch has taken it.
    function forceExit(bytes32 rollupId) external payable;

    /// @notice Queues a new key for the caller's account. It voids earlier signatures as an exit does.
    function replaceKey(bytes32 rollupId, uint256 key) external payable;

    /// @notice By anyone. The proof's public inputs are the top 248 bits of the id, the lock, `sequence`, both roots,
    /// and each operation packed, with zeroes up to the batch size. It moves no token.
    function submit(
        bytes32 rollupId,
        uint32 sequence,
        uint256 newRoot,
        Operation[] calldata operations,
        uint256[8] calldata proof
    ) external;

    /// @notice By anyone, once the delay has passed since both the oldest entry and `servedUntil`, or that entry has
    /// waited a week more than the delay. It is for good.
    function freeze(bytes32 rollupId) external;

    /// @notice Once it is frozen, makes the caller's balance under the last root claimable.
    /// @param siblings From the leaf up.
    function leave(bytes32 rollupId, uint32 nonce, uint112 balance, uint256[] calldata siblings) external;

    /// @notice Pays out what the caller may claim and, once it is frozen, the caller's waiting deposits.
    function claim(bytes32 rollupId, address to) external;

    function collect(bytes32 rollupId, address to) external;

    /// @notice Pays the operator the entry fees that it has earned and, once it is frozen, an owner those of its
    /// entries that still wait.
    function claimEntryFees(bytes32 rollupId, address to) external;

    /// @return Zeroes if there is none, as below.
    function rollupOf(bytes32 rollupId) external view returns (Instance memory);

    function memberOf(bytes32 rollupId, address owner) external view returns (Member memory);

    function queueOf(bytes32 rollupId) external view returns (Queue memory);

    /// @return Whether a new key of the owner's waits in the queue.
    function isReplacingKey(bytes32 rollupId, address owner) external view returns (bool);

    /// @notice Of an entry that waits.
    function entryOf(bytes32 rollupId, uint256 entry) external view returns (Entry memory);
}
