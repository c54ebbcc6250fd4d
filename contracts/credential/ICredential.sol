// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IAuthorizations} from "../signatures/IAuthorizations.sol";

/// @title Issuers of credentials, requests about them, and the accounts that have passed
/// @notice A request trusts each issuer that it lists, which can sign any claim for anyone. Anyone may set a request,
/// even with a key whose proofs they can forge, so a request, a pass and a `Passed` event mean something only if you
/// have read that request and pinned its id. There is no administrator, and no request's key ever changes.
/// @dev A contract that replaces one of version 0.1.0 leaves issuers and requests there, so that one revocation
/// reaches the readers of both. Its views answer from there, and its functions that would change them revert.
interface ICredential is IAuthorizations {
    struct Key {
        /// The lowest 160 bits of the hash of a Baby Jubjub key.
        bytes20 keyId;
        /// The Ed25519 key that signs the same credentials, for verifiers off chain.
        bytes32 publicKey;
    }

    /// @dev An issuer is any account. One that has done nothing has no keys, and is at revision zero.
    struct Issuer {
        /// Of the serials that are not revoked. Zero while none is.
        uint256 root;
        uint32 revision;
        uint32 revokedCount;
        Key[] keys;
    }

    /// @dev What ended one revision, and began the next.
    struct Revocation {
        uint256 previousRoot;
        uint40 revokedAt;
        uint64[] serials;
    }

    struct Terms {
        /// The circuit's `request`: the hash of the type, the scope and the conditions that `document` spells out.
        uint256 digest;
        /// Seconds from a proof's own time for which it is accepted, and its account has passed.
        uint32 maxProofAge;
        /// Seconds for which a revocation root, and a pass under it, still counts once its issuer has replaced it.
        uint32 maxRootAge;
        /// Zero for the `credential` circuit. Or a `verifier` key with the same inputs, such as a policy's.
        bytes32 circuitKeyId;
        /// At most 8. A request with a key of its own may have none, and its answers then name no issuer.
        address[] issuers;
    }

    struct Request {
        address owner;
        Terms terms;
        /// JSON, of at most 4,096 bytes. The contract does not read it; a holder checks it against the digest.
        bytes document;
    }

    /// @dev A proof, with those of its public inputs that the holder chooses.
    // It is never stored.
    // solhint-disable-next-line gas-struct-packing
    struct Answer {
        address issuer;
        bytes20 keyId;
        uint32 revision;
        uint40 provedAt;
        /// Zero unless the request has a scope.
        uint256 nullifier;
        /// One for each condition that discloses a claim, in order. See `Disclosed`.
        uint256[] disclosed;
        uint256[8] proof;
    }

    struct Pass {
        address issuer;
        uint40 provedAt;
        /// The first second at which it no longer counts. A revocation can bring that forward. Zero if its key has been
        /// retired, or if it names an issuer and was given by the contract that this one replaced.
        uint40 expiresAt;
        uint256[] disclosed;
    }

    event KeyAdded(address indexed issuer, bytes20 keyId, bytes32 publicKey);
    event KeyRetired(address indexed issuer, bytes20 keyId);
    event Revoked(address indexed issuer, uint32 revision, uint256 root, uint64[] serials);
    event RequestSet(bytes32 indexed requestId, address indexed owner);
    event Passed(
        bytes32 indexed requestId,
        address indexed account,
        address issuer,
        uint40 provedAt,
        uint256 nullifier,
        uint256[] disclosed
    );

    error IssuerKeyExists(bytes20 keyId);
    error TooManyKeys();
    error UnknownIssuerKey(address issuer, bytes20 keyId);
    error InvalidRevocation();
    error WrongRevision(uint32 current);
    error InvalidTerms();
    error UnknownKey(bytes32 keyId);
    error UnknownRequest(bytes32 requestId);
    error UntrustedIssuer(address issuer);
    error StaleRoot(uint32 current);
    error StaleProof();
    error ProofFromFuture();
    error ProofReplayed();
    error NullifierUsed(uint256 nullifier);
    error InvalidProof();
    error RegistryElsewhere(address registry);

    /// @notice Lets a key sign for the caller. An issuer has at most 8 at once.
    function addKey(bytes20 keyId, bytes32 publicKey) external;

    /// @notice From now on, nothing that the key signed is accepted as the caller's. Its passes end for good.
    function retireKey(bytes20 keyId) external;

    /// @notice Ends for good the passes that were given so far under a key of the caller's.
    /// @dev A replaced contract keeps no trace of a key that was retired and added again. So an issuer calls this
    /// whenever it adds or retires a key there.
    function endPasses(bytes20 keyId) external;

    /// @notice Revokes 1 to 64 of the caller's credentials. A pass does not show which credential it is of, so each of
    /// the caller's ends after its request's `maxRootAge`, unless it is renewed.
    /// @param revision The one that `root` was computed from, so that two revocations at once cannot undo each other.
    /// @param root The caller's word. Under one that is not of its serials, holders can make no proof.
    function revoke(uint64[] calldata serials, uint256 root, uint32 revision) external;

    /// @notice Stores a request for good. Setting it again changes nothing.
    /// @return requestId A hash of the chain, this contract, the caller and the arguments.
    function setRequest(Terms calldata terms, bytes calldata document) external returns (bytes32 requestId);

    /// @notice Records that the caller has passed. The proof is bound to this contract and the caller, with an action
    /// of zero, and must be later than the caller's last for this request. A nullifier can be used again only to
    /// renew the pass that it gave.
    function submit(bytes32 requestId, Answer calldata answer) external;

    /// @notice As `submit` by the signer, sent by anyone. A proof alone will not do: a stranger could then put their
    /// own claims on any account.
    function submitSigned(bytes32 requestId, Answer calldata answer, Authorization calldata by) external;

    /// @notice Reverts unless the answer holds now, and is bound to the calling contract, `account` and `action`.
    /// @dev It stores nothing, so the caller must stop replays and spent nullifiers, as `CredentialCheck` does.
    function check(bytes32 requestId, address account, bytes32 action, Answer calldata answer) external view;

    /// @notice Whether the account has a pass that counts now.
    function hasPassed(bytes32 requestId, address account) external view returns (bool);

    /// @return The account's latest, expired or not. Zeroes if there is none.
    function passOf(bytes32 requestId, address account) external view returns (Pass memory);

    function issuerOf(address issuer) external view returns (Issuer memory);

    /// @return A page of an issuer's revocations. The one at position n ended revision n.
    function revocationsOf(address issuer, uint256 start, uint256 count) external view returns (Revocation[] memory);

    /// @return Zeroes if there is none.
    function requestOf(bytes32 requestId) external view returns (Request memory);

    /// @return The id of the `credential` circuit's key, as in the `verifier` module.
    function circuitKeyId() external view returns (bytes32);
}
