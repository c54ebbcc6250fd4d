//! snarkjs' two binary files. A `.zkey` holds coordinates in Montgomery form, as arkworks does in memory.
use crate::Result;
use ark_bn254::{Fq, Fq2, Fr, G1Affine, G2Affine};
use ark_ff::{BigInt, PrimeField};

/// Where the counts start in a `.zkey`'s header, after the two moduli.
const COUNTS: usize = 72;
const HEADER_BYTES: usize = 660;
const TERM_BYTES: usize = 44;

/// One coefficient of the A or the B matrix.
pub struct Term {
    pub matrix: usize,
    pub constraint: usize,
    pub wire: usize,
    pub value: Fr,
}

pub struct Key {
    pub alpha: G1Affine,
    pub beta: (G1Affine, G2Affine),
    pub delta: (G1Affine, G2Affine),
    pub terms: Vec<Term>,
    pub a: Vec<G1Affine>,
    pub b: (Vec<G1Affine>, Vec<G2Affine>),
    /// For the private wires, which are the last.
    pub c: Vec<G1Affine>,
    /// One for each point of the domain.
    pub h: Vec<G1Affine>,
}

pub fn read_key(file: &[u8]) -> Result<Key> {
    let header = section(file, 2)?;
    if header.len() != HEADER_BYTES {
        return Err("not a Groth16 proving key on BN254".into());
    }
    let [wires, public, domain] = [0, 4, 8].map(|at| count(&header[COUNTS + at..]));
    let private = wires.checked_sub(public + 1).ok_or("the key has more public signals than wires")?;
    let terms: Vec<Term> = section(file, 4)?.get(4..).unwrap_or_default().chunks_exact(TERM_BYTES).map(term).collect();
    let is_inside = |it: &Term| it.matrix < 2 && it.constraint < domain && it.wire < wires;
    if !domain.is_power_of_two() || !terms.iter().all(is_inside) {
        return Err("the key's constraints are damaged".into());
    }
    Ok(Key {
        alpha: g1(&header[84..148]),
        beta: (g1(&header[148..212]), g2(&header[212..340])),
        delta: (g1(&header[468..532]), g2(&header[532..])),
        terms,
        a: points(file, 5, wires, 64, g1)?,
        b: (points(file, 6, wires, 64, g1)?, points(file, 7, wires, 128, g2)?),
        c: points(file, 8, private, 64, g1)?,
        h: points(file, 9, domain, 64, g1)?,
    })
}

pub fn read_witness(file: &[u8]) -> Result<Vec<Fr>> {
    let values = section(file, 2)?.chunks_exact(32).map(|bytes| Fr::from_bigint(integer(bytes)));
    Ok(values.collect::<Option<_>>().ok_or("the witness has a value outside the field")?)
}

/// After 12 bytes of heading, a file is sections: an id in 4 bytes, a length in 8, and the body.
fn section(file: &[u8], id: usize) -> Result<&[u8]> {
    let mut rest = file.get(12..).unwrap_or_default();
    while let Some((head, tail)) = rest.split_at_checked(12) {
        let length = usize::try_from(u64::from_le_bytes(head[4..].try_into()?))?;
        let (body, next) = tail.split_at_checked(length).ok_or("a file is cut short")?;
        if count(head) == id {
            return Ok(body);
        }
        rest = next;
    }
    Err(format!("a file lacks its section {id}").into())
}

fn points<Point>(file: &[u8], id: usize, wanted: usize, size: usize, read: fn(&[u8]) -> Point) -> Result<Vec<Point>> {
    let body = section(file, id)?;
    if body.len() != wanted * size {
        return Err(format!("section {id} of the key has the wrong length").into());
    }
    Ok(body.chunks_exact(size).map(read).collect())
}

fn term(bytes: &[u8]) -> Term {
    // A coefficient is stored in Montgomery form twice over.
    let value = Fr::new_unchecked(Fr::new_unchecked(integer(&bytes[12..])).into_bigint());
    Term { matrix: count(bytes), constraint: count(&bytes[4..]), wire: count(&bytes[8..]), value }
}

fn g1(bytes: &[u8]) -> G1Affine {
    if is_infinity(bytes) {
        return G1Affine::identity();
    }
    G1Affine::new_unchecked(coordinate(bytes, 0), coordinate(bytes, 1))
}

fn g2(bytes: &[u8]) -> G2Affine {
    if is_infinity(bytes) {
        return G2Affine::identity();
    }
    let pair = |first| Fq2::new(coordinate(bytes, first), coordinate(bytes, first + 1));
    G2Affine::new_unchecked(pair(0), pair(2))
}

fn is_infinity(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == 0)
}

fn coordinate(bytes: &[u8], index: usize) -> Fq {
    Fq::new_unchecked(integer(&bytes[32 * index..]))
}

fn integer(bytes: &[u8]) -> BigInt<4> {
    BigInt(std::array::from_fn(|limb| u64::from_le_bytes(std::array::from_fn(|i| bytes[8 * limb + i]))))
}

fn count(bytes: &[u8]) -> usize {
    u32::from_le_bytes(std::array::from_fn(|i| bytes[i])) as usize
}
