//! A batch's bytes: the number of proofs and of inputs to each, one byte apiece; the proofs; then their inputs.
//! To be recorded, it goes on with a note for each proof: the document's hash, the CID's length, and the CID.

use anchor_lang::prelude::*;

use crate::errors::VerifierError;
use crate::state::Buffer;

/// Views of the bytes, since the heap has no room for copies.
pub(crate) struct Batch<'a> {
    pub bytes: &'a [u8],
    pub proofs: &'a [[u8; 256]],
    pub inputs: &'a [[u8; 32]],
    input_count: usize,
    rest: &'a [u8],
}

impl<'a> Batch<'a> {
    pub(crate) fn read(buffer: &'a Option<Account<Buffer>>, inline: &'a [u8]) -> Result<Self> {
        require!(buffer.is_none() || inline.is_empty(), VerifierError::InvalidBatch);
        let bytes = if buffer.is_some() { Buffer::content(buffer) } else { inline };
        let mut rest = bytes;
        let counts = take(&mut rest, 2)?;
        let (size, input_count) = (usize::from(counts[0]), usize::from(counts[1]));
        require!(size > 0, VerifierError::InvalidBatch);
        let proofs = take(&mut rest, 256 * size)?.as_chunks().0;
        let inputs = take(&mut rest, 32 * size * input_count)?.as_chunks().0;
        Ok(Self { bytes, proofs, inputs, input_count, rest })
    }

    pub(crate) fn inputs_of(&self, index: usize) -> &'a [[u8; 32]] {
        &self.inputs[index * self.input_count..][..self.input_count]
    }

    pub(crate) fn next_note(&mut self) -> Result<([u8; 32], &'a [u8])> {
        let head = take(&mut self.rest, 33)?;
        Ok((head.as_chunks().0[0], take(&mut self.rest, head[32].into())?))
    }

    pub(crate) fn check_end(&self) -> Result<()> {
        require!(self.rest.is_empty(), VerifierError::InvalidBatch);
        Ok(())
    }
}

fn take<'a>(bytes: &mut &'a [u8], length: usize) -> Result<&'a [u8]> {
    Ok(bytes.split_off(..length).ok_or(VerifierError::InvalidBatch)?)
}
