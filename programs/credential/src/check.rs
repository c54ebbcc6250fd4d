//! Whether an answer holds. The gate's own `submit` asks this, and so can any program, with no call to this one.

use anchor_lang::prelude::*;
use proofrail_common::{now, word};
use proofrail_groth16::{fold_inputs, fold_term, folded_key, input_term, key_size, verify, Groth16Error};
use solana_keccak_hasher::hashv;
use verifier::state::Uint256;

use crate::errors::CredentialError;
use crate::state::{load, Basis, Config, Issuer, Request, Revocation, Terms, MAX_DISCLOSED};

/// Seconds by which a holder's clock may be ahead of the chain's.
const CLOCK_DRIFT: u64 = 300;
const ZERO: [u8; 32] = [0; 32];

/// A proof, with those of its public inputs that the holder chooses. Its issuer is that of `Evidence::issuer_record`:
/// a sponsored transaction has no room to name it twice.
#[derive(AnchorSerialize, AnchorDeserialize, Clone)]
pub struct Answer {
    pub key_id: [u8; 20],
    pub revision: u32,
    pub proved_at: u64,
    /// Zero unless the request has a scope.
    pub nullifier: Uint256,
    /// One for each condition that discloses a claim, in order. See [`crate::disclosed`].
    pub disclosed: Vec<Uint256>,
    pub proof: [Uint256; 8],
}

/// What a proof is bound to, beside its cluster.
pub struct Binding<'a> {
    /// Your program's id.
    pub program: &'a Pubkey,
    /// One that has signed. Any holder can bind a proof to any account.
    pub account: &'a Pubkey,
    /// From your own state, never from your caller.
    pub request_id: &'a [u8; 32],
    /// Whatever else, such as a hash of the instruction's arguments.
    pub action: &'a [u8; 32],
}

/// The accounts of this program that an answer is checked against. Pass them unchecked: each is checked here.
pub struct Evidence<'a, 'info> {
    pub config: &'a AccountInfo<'info>,
    pub request: &'a AccountInfo<'info>,
    pub issuer_record: &'a AccountInfo<'info>,
    /// The one at the answer's revision, which does not exist while that is the issuer's latest.
    pub revocation: &'a AccountInfo<'info>,
}

/// What an answer that holds has shown, beside its own fields.
pub struct Checked {
    /// The default key, for a request that has no issuers.
    pub issuer: Pubkey,
    /// The first second at which the proof is too old for its request, or its root was replaced too long ago.
    pub expires_at: u64,
    pub basis: Basis,
}

/// An issuer's revocation root at one revision.
struct Standing {
    issuer: Pubkey,
    root: [u8; 32],
    /// The root times its point of the `credential` circuit's key.
    root_term: [u8; 64],
    key_epoch: u32,
    /// The first second at which the root no longer counts.
    stale_at: u64,
}

impl Evidence<'_, '_> {
    /// Fails unless the answer holds now.
    ///
    /// It stores nothing. Refuse a replay by requiring each account's `proved_at` to rise, and keep each nullifier
    /// that is not zero, with its request and its account. Refuse it from any other; take it from the same again where
    /// an answer renews access, and not where it does something once, such as a vote.
    #[inline(never)]
    pub fn check(&self, binding: &Binding, answer: &Answer) -> Result<Checked> {
        let config: Config = load(self.config).ok_or(CredentialError::UnknownKey)?;
        let is_named = |it: &Request| it.request_id == *binding.request_id;
        let Request { terms, folded, key, .. } =
            load(self.request).filter(is_named).ok_or(CredentialError::UnknownRequest)?;
        let now = now()?;
        let Standing { issuer, root, root_term, key_epoch, stale_at } = self.accepted_standing(&terms, answer, now)?;
        require!(answer.proved_at <= now + CLOCK_DRIFT, CredentialError::ProofFromFuture);
        let expires_at = answer.proved_at + u64::from(terms.max_proof_age);
        require!(now < expires_at, CredentialError::StaleProof);
        // Zero is what the circuit gives for a claim that it does not disclose.
        let are_claims = answer.disclosed.len() <= MAX_DISCLOSED && answer.disclosed.iter().all(|it| it.bytes != ZERO);
        require!(are_claims, CredentialError::InvalidProof);

        let signer = word(&[&answer.key_id, &answer.proved_at.to_be_bytes()[3..]]);
        let fixed = [signer, binding.input(&config.cluster_tag), answer.nullifier.bytes];
        let inputs = fixed.into_iter().chain(answer.disclosed.iter().map(|it| it.bytes));
        // The request and the root are multiplied already, and an input that is zero adds nothing.
        let inputs: Vec<_> = (2..).zip(inputs).filter(|(_, input)| *input != ZERO).collect();
        let (root_term, key) = if terms.has_own_key() {
            (input_term(&key, 1, root).map_err(CredentialError::from)?, key)
        } else {
            (root_term, config.key)
        };
        let folded = fold_term(folded, root_term).map_err(CredentialError::from)?;
        check_proof(key, &folded, &inputs, &answer.proof).map_err(CredentialError::from)?;
        let Answer { key_id, revision, .. } = *answer;
        let basis = Basis { key_id, key_epoch, revision, max_root_age: terms.max_root_age };
        Ok(Checked { issuer, expires_at: expires_at.min(stale_at), basis })
    }

    /// Fails unless the request lists the answer's issuer, or neither has one.
    fn accepted_standing(&self, terms: &Terms, answer: &Answer, now: u64) -> Result<Standing> {
        if terms.issuers.is_empty() {
            require!(answer.key_id == [0; 20] && answer.revision == 0, CredentialError::UntrustedIssuer);
            let issuer = Pubkey::default();
            return Ok(Standing { issuer, root: ZERO, root_term: [0; 64], key_epoch: 0, stale_at: u64::MAX });
        }
        let standing = self.standing(answer, terms.max_root_age, now)?;
        require!(terms.issuers.contains(&standing.issuer), CredentialError::UntrustedIssuer);
        Ok(standing)
    }

    /// Fails unless the answer's key is its issuer's, and its revision is recent enough.
    fn standing(&self, answer: &Answer, max_root_age: u32, now: u64) -> Result<Standing> {
        let record: Issuer = load(self.issuer_record).ok_or(CredentialError::UnknownIssuerKey)?;
        let key_epoch = record.epoch_of(self.issuer_record, &answer.key_id).ok_or(CredentialError::UnknownIssuerKey)?;
        let Issuer { issuer, root, root_term, revision, .. } = record;
        if answer.revision == revision {
            return Ok(Standing { issuer, root: root.bytes, root_term, key_epoch, stale_at: u64::MAX });
        }
        let ended_it = |it: &Revocation| it.issuer == issuer && it.revision == answer.revision;
        let ending = load(self.revocation).filter(ended_it).ok_or(CredentialError::WrongRevision)?;
        let stale_at = ending.revoked_at + u64::from(max_root_age);
        require!(now < stale_at, CredentialError::StaleRoot);
        Ok(Standing {
            issuer,
            root: ending.previous_root.bytes,
            root_term: ending.previous_root_term,
            key_epoch,
            stale_at,
        })
    }
}

impl Binding<'_> {
    /// The SDK's `accountBinding`, whose context is the hash of the request's id and the action.
    fn input(&self, cluster_tag: &[u8; 32]) -> [u8; 32] {
        let context = hashv(&[self.request_id, self.action]).to_bytes();
        let hash =
            hashv(&[b"proofrail/account/v1", cluster_tag, self.program.as_ref(), self.account.as_ref(), &context]);
        word(&[&hash.to_bytes()[..31]])
    }
}

/// Not inlined: the pairing's input would take the caller's frame past 4,096 bytes.
#[inline(never)]
fn check_proof(
    mut key: Vec<u8>,
    folded: &[u8; 64],
    inputs: &[(usize, [u8; 32])],
    proof: &[Uint256; 8],
) -> core::result::Result<(), Groth16Error> {
    const BARE: usize = key_size(0);
    key[BARE - folded.len()..BARE].copy_from_slice(folded);
    let key = folded_key::<BARE>(&key, &fold_inputs(&key, inputs)?, &[])?;
    verify(&key, &Uint256::proof_bytes(proof), &[])
}
