// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Escrow} from "../tokens/Escrow.sol";
import {CodeStore} from "../verifier/CodeStore.sol";
import {Groth16} from "../verifier/Groth16.sol";
import {IVerifier} from "../verifier/IVerifier.sol";
import {AccountTree, IPoseidon} from "./AccountTree.sol";
import {IRollup} from "./IRollup.sol";
import {RollupQueue} from "./RollupQueue.sol";

/// @title The `rollup` module
contract Rollup is RollupQueue {
    using AccountTree for IPoseidon;
    using Escrow for Escrow.Books;

    /// The domain, the lock, the batch's number and both roots.
    uint256 private constant FIXED_INPUTS = 5;
    uint256 private constant MAX_DEPTH = 30;
    uint256 private constant MAX_DELAY = 30 days;

    IVerifier private immutable VERIFIER;
    IPoseidon private immutable POSEIDON;

    /// Each rollup's key for a batch's own inputs, with the domain and the lock multiplied in.
    mapping(bytes32 rollupId => address store) private _foldedKeys;

    constructor(IVerifier verifier, IPoseidon poseidon) {
        (VERIFIER, POSEIDON) = (verifier, poseidon);
    }

    /// @inheritdoc IRollup
    function open(Terms calldata terms, uint96 entryFee, bytes32 nonce)
        external
        nonReentrant
        returns (bytes32 rollupId)
    {
        if (terms.token.code.length == 0) revert UnknownToken(terms.token);
        bytes memory key = VERIFIER.keyOf(terms.keyId);
        if (key.length == 0) revert UnknownKey(terms.keyId);
        uint256 inputs = Groth16.inputCount(key);
        if (inputs <= FIXED_INPUTS || terms.depth == 0 || terms.depth > MAX_DEPTH) revert InvalidTerms();
        if (terms.minDeposit == 0 || terms.delay == 0 || terms.delay > MAX_DELAY) revert InvalidTerms();
        if (entryFee == 0) revert InvalidTerms();
        // With the terms in it, no fork can put other terms under a deposit.
        rollupId = keccak256(abi.encode(block.chainid, this, msg.sender, nonce, terms, entryFee));
        Instance storage it = _rollups[rollupId];
        if (it.batchSize != 0) revert RollupExists(rollupId);

        uint256[] memory constants = new uint256[](2);
        (constants[0], constants[1]) = (uint256(rollupId) >> 8, terms.lock);
        _foldedKeys[rollupId] = CodeStore.write(Groth16.fold(key, constants));
        // The verifier takes no key with over 64 inputs.
        (it.batchSize, it.depth, it.delay) = (uint8(inputs - FIXED_INPUTS), terms.depth, terms.delay);
        (it.token, it.operator, it.minDeposit) = (terms.token, msg.sender, terms.minDeposit);
        (it.keyId, it.lock, it.root) = (terms.keyId, terms.lock, POSEIDON.emptyRoot(terms.depth));
        _queues[rollupId].entryFee = entryFee;
        emit RollupOpened(rollupId, msg.sender, terms, it.batchSize, it.root);
    }

    /// @inheritdoc IRollup
    function submit(
        bytes32 rollupId,
        uint32 sequence,
        uint256 newRoot,
        Operation[] calldata operations,
        uint256[8] calldata proof
    ) external nonReentrant {
        Instance storage rollup = _running(rollupId);
        if (sequence != rollup.sequence + 1) revert OutOfOrder(rollup.sequence + 1);
        if (operations.length == 0 || operations.length > rollup.batchSize) revert InvalidBatch();
        if (newRoot >= Groth16.FIELD_ORDER) revert Groth16.InputOutOfField(4);

        uint256[] memory inputs = new uint256[](3 + operations.length);
        (inputs[0], inputs[1], inputs[2]) = (sequence, rollup.root, newRoot);
        for (uint256 i = 0; i < operations.length; ++i) {
            inputs[3 + i] = _apply(rollupId, rollup, operations[i]);
        }
        // Padding is zero and adds nothing to the equation, so the key is cut short instead.
        bytes memory key = Groth16.truncate(CodeStore.read(_foldedKeys[rollupId]), inputs.length);
        if (!Groth16.verify(key, proof, inputs)) revert InvalidProof();

        (rollup.root, rollup.sequence) = (newRoot, sequence);
        emit BatchApplied(rollupId, sequence, newRoot, operations);
    }

    /// @inheritdoc IRollup
    function leave(bytes32 rollupId, uint32 nonce, uint112 balance, uint256[] calldata siblings) external nonReentrant {
        Instance storage rollup = _known(rollupId);
        Member storage member = _caller(rollupId);
        if (!rollup.isFrozen) revert NotFrozen();
        if (member.hasLeft) revert AlreadyLeft();
        if (siblings.length != rollup.depth) revert InvalidMerkleProof();
        uint256 leaf = POSEIDON.leaf(_signerUnderRoot(rollupId, member), nonce, balance);
        if (POSEIDON.rootAbove(leaf, member.account, siblings) != rollup.root) revert InvalidMerkleProof();

        _draw(rollup, balance);
        (member.hasLeft, member.claimable) = (true, member.claimable + balance);
        emit Left(rollupId, msg.sender, member.account, balance);
    }

    /// @inheritdoc IRollup
    function claim(bytes32 rollupId, address to) external nonReentrant {
        Instance storage rollup = _known(rollupId);
        Member storage member = _caller(rollupId);
        uint112 amount = member.claimable;
        member.claimable = 0;
        if (rollup.isFrozen) (amount, member.queued) = (amount + member.queued, 0);

        emit Claimed(rollupId, msg.sender, to, amount);
        _pay(rollup, to, amount);
    }

    /// @inheritdoc IRollup
    function collect(bytes32 rollupId, address to) external nonReentrant {
        Instance storage rollup = _known(rollupId);
        if (msg.sender != rollup.operator) revert NotOperator();
        uint112 amount = rollup.fees;
        rollup.fees = 0;

        emit FeesCollected(rollupId, to, amount);
        _pay(rollup, to, amount);
    }

    /// @inheritdoc IRollup
    function rollupOf(bytes32 rollupId) external view returns (Instance memory) {
        return _rollups[rollupId];
    }

    /// @dev Does the chain's part of an operation, and gives its public input.
    function _apply(bytes32 rollupId, Instance storage rollup, Operation calldata it) private returns (uint256) {
        if (it.kind == uint8(Kind.Padding) || it.kind > uint8(Kind.Rekey)) revert InvalidBatch();
        Kind kind = Kind(it.kind);
        uint256 head = (uint256(it.kind) << 240) | (uint256(it.account) << 208);
        if (kind != Kind.Transfer && kind != Kind.Withdraw) {
            Member storage member = _dequeue(rollupId, rollup, it);
            if (kind == Kind.Open || kind == Kind.Rekey) return head | uint208(member.key);
            if (kind == Kind.Deposit) rollup.pooled += it.amount;
            else _credit(rollup, member, it.amount);
        } else {
            _draw(rollup, it.fee);
            rollup.fees += it.fee;
            if (kind == Kind.Withdraw) _credit(rollup, _members[rollupId][it.to], it.amount);
        }
        return head | (uint256(it.to) << 176) | (uint256(it.amount) << 64) | it.fee;
    }

    function _credit(Instance storage rollup, Member storage member, uint112 amount) private {
        if (!member.exists) revert UnknownAccount();
        _draw(rollup, amount);
        member.claimable += amount;
    }

    /// @dev Rollups of one token share this contract's holding, so one with a forgeable key must not reach the rest.
    function _draw(Instance storage rollup, uint112 amount) private {
        if (amount > rollup.pooled) revert PoolExceeded();
        rollup.pooled -= amount;
    }

    function _pay(Instance storage rollup, address to, uint112 amount) private {
        Escrow.checkRecipient(to, rollup.token);
        if (amount == 0) revert NothingToClaim();
        rollup.held -= amount;
        _books.pay(rollup.token, to, amount);
    }
}
