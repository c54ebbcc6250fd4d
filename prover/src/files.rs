//! Where things are in snarkjs' `.zkey` and `.wtns` files. It reads their headings only, so that neither file need be
//! in this program's memory. `sum` and `quotient` check the points and numbers as they use them.
use crate::encoding::{store_integer, WORD};
use crate::field::{Fq, Fr};
use crate::Result;
use ark_ff::{BigInt, PrimeField};
use std::ops::Range;

/// One coefficient of the A or the B matrix: the matrix, the constraint and the wire, and then its value.
pub const TERM_BYTES: usize = 12 + WORD;
/// The file's heading, and each section's.
const HEADING: usize = 12;
const MOST_SECTIONS: usize = 64;
/// The field has roots of unity up to 2^28, and the proof needs twice the domain.
const LARGEST_DOMAIN: usize = 1 << 27;
const KEY_HEADER_BYTES: usize = 660;

pub trait File {
    fn size(&self) -> usize;
    /// Called only for bytes that the file has.
    fn copy(&self, at: usize, into: &mut [u8]);
}

impl File for &[u8] {
    fn size(&self) -> usize {
        self.len()
    }

    fn copy(&self, at: usize, into: &mut [u8]) {
        into.copy_from_slice(&self[at..][..into.len()]);
    }
}

/// Each range lies in the file, and has the length that the counts give it.
pub struct KeyLayout {
    pub wires: usize,
    pub public: usize,
    pub domain: usize,
    /// Alpha and beta in G1, beta and gamma in G2, and delta in both.
    pub constants: Range<usize>,
    pub ic: Range<usize>,
    pub terms: Range<usize>,
    pub a: Range<usize>,
    /// In G2. A proof that is blinded afterwards has no use for these points in G1.
    pub b: Range<usize>,
    /// For the private wires, which are the last.
    pub c: Range<usize>,
    /// One for each point of the domain.
    pub h: Range<usize>,
}

pub fn read_key(file: &dyn File) -> Result<KeyLayout> {
    let sections = Sections::read(file, "key", "zkey", 1)?;
    let (protocol, header) = (sections.get(1)?, sections.get(2)?);
    if protocol.len() != 4
        || count_at(file, protocol.start) != 1
        || header.len() != KEY_HEADER_BYTES
        || !is_modulus_at(file, header.start, Fq::MODULUS)
        || !is_modulus_at(file, header.start + 4 + WORD, Fr::MODULUS)
    {
        return Err("the key is not a Groth16 proving key on BN254".into());
    }
    let [wires, public, domain] = [72, 76, 80].map(|at| count_at(file, header.start + at));
    if public >= wires {
        return Err("the key has more public signals than wires".into());
    }
    if !domain.is_power_of_two() || domain > LARGEST_DOMAIN {
        return Err(format!("the key's domain has {domain} points, which is not a power of two up to 2^27"));
    }
    let terms = sections.get(4)?;
    let term_count = if terms.len() < 4 { 0 } else { count_at(file, terms.start) };
    sections.list(6, 0, wires, 2 * WORD)?;
    Ok(KeyLayout {
        wires,
        public,
        domain,
        constants: header.start + 84..header.end,
        ic: sections.list(3, 0, public + 1, 2 * WORD)?,
        terms: sections.list(4, 4, term_count, TERM_BYTES)?,
        a: sections.list(5, 0, wires, 2 * WORD)?,
        b: sections.list(7, 0, wires, 4 * WORD)?,
        c: sections.list(8, 0, wires - public - 1, 2 * WORD)?,
        h: sections.list(9, 0, domain, 2 * WORD)?,
    })
}

/// Where the wires' values are, for a key with that many.
pub fn read_witness(file: &dyn File, wires: usize) -> Result<Range<usize>> {
    let sections = Sections::read(file, "witness", "wtns", 2)?;
    let header = sections.get(1)?;
    if header.len() != 8 + WORD || !is_modulus_at(file, header.start, Fr::MODULUS) {
        return Err("the witness is not over BN254's field".into());
    }
    let given = count_at(file, header.end - 4);
    if given != wires {
        return Err(format!("the key has {wires} wires, and the witness {given}"));
    }
    sections.list(2, 0, wires, WORD)
}

struct Sections {
    /// For errors.
    name: &'static str,
    bodies: Vec<(usize, Range<usize>)>,
}

impl Sections {
    /// The heading has the kind, the version and the count. Each section has an id in 4 bytes and a length in 8.
    fn read(file: &dyn File, name: &'static str, kind: &str, latest: usize) -> Result<Self> {
        if file.size() < HEADING || bytes_at::<4>(file, 0) != kind.as_bytes() {
            return Err(format!("the {name} is not a .{kind} file"));
        }
        let (version, count) = (count_at(file, 4), count_at(file, 8));
        if version > latest {
            return Err(format!("the {name} is of version {version}, and the latest known is {latest}"));
        }
        if count > MOST_SECTIONS {
            return Err(format!("the {name} has {count} sections, and the most is {MOST_SECTIONS}"));
        }
        let (mut bodies, mut at) = (Vec::new(), HEADING);
        let cut_short = || format!("the {name} is cut short");
        for _ in 0..count {
            let room = (file.size() - at).checked_sub(HEADING).ok_or_else(cut_short)?;
            let (id, length) = (count_at(file, at), u64::from_le_bytes(bytes_at(file, at + 4)));
            if length > room as u64 {
                return Err(cut_short());
            }
            if bodies.iter().any(|(known, _)| *known == id) {
                return Err(format!("the {name} has section {id} twice"));
            }
            let start = at + HEADING;
            at = start + length as usize;
            bodies.push((id, start..at));
        }
        Ok(Self { name, bodies })
    }

    fn get(&self, id: usize) -> Result<Range<usize>> {
        let found = self.bodies.iter().find(|(known, _)| *known == id);
        found.map(|(_, body)| body.clone()).ok_or_else(|| format!("the {} lacks its section {id}", self.name))
    }

    /// The items of a section that has `skipped` bytes and then `count` items.
    fn list(&self, id: usize, skipped: usize, count: usize, size: usize) -> Result<Range<usize>> {
        let body = self.get(id)?;
        if body.len() as u64 != skipped as u64 + count as u64 * size as u64 {
            return Err(format!("section {id} of the {} has the wrong length", self.name));
        }
        Ok(body.start + skipped..body.end)
    }
}

fn bytes_at<const N: usize>(file: &dyn File, at: usize) -> [u8; N] {
    let mut bytes = [0; N];
    file.copy(at, &mut bytes);
    bytes
}

fn count_at(file: &dyn File, at: usize) -> usize {
    u32::from_le_bytes(bytes_at(file, at)) as usize
}

/// A modulus follows its own length.
fn is_modulus_at(file: &dyn File, at: usize, modulus: BigInt<4>) -> bool {
    count_at(file, at) == WORD && bytes_at(file, at + 4) == store_integer(modulus)
}
