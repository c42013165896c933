//! Finding where a long run of a container's children can be cut, without checking them.

use super::instructions::{Instructions, Kernel};
use super::{BLOCK, Bits, Bytes, block_at};

/// The last comma is first sought only this near to the end, which spares visiting most brackets.
const NEAR_END: usize = 16 << 10;
const ODD_BITS: u64 = 0xAAAA_AAAA_AAAA_AAAA;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::json) enum Boundary {
    /// A comma between two children.
    Comma(usize),
    /// The container's closing bracket.
    Close(usize),
}

pub(super) struct FindBoundary<'t> {
    pub(super) text: &'t [u8],
    /// Commas in the blocks before this position may be missed.
    pub(super) commas_from: usize,
}

/// The end of the container that `text` starts in, between two children, or else its last comma.
pub(in crate::json) fn last_boundary(text: &[u8]) -> Option<Boundary> {
    let near_end = FindBoundary { text, commas_from: text.len().saturating_sub(NEAR_END) };
    near_end.run().or_else(|| FindBoundary { text, commas_from: 0 }.run())
}

impl Kernel for FindBoundary<'_> {
    type Output = Option<Boundary>;

    #[inline(always)]
    fn run_with(self, cpu: impl Instructions) -> Option<Boundary> {
        let (mut walk, mut padded) = (Walk::default(), [0; BLOCK]);
        let (skimmed, _) = self.text[..self.commas_from].as_chunks();
        for (index, bytes) in skimmed.iter().enumerate() {
            if let Some(at) = walk.close_in::<false>(cpu, bytes, index * BLOCK) {
                return Some(Boundary::Close(at));
            }
        }
        for start in (skimmed.len() * BLOCK..self.text.len()).step_by(BLOCK) {
            let bytes = block_at(self.text, start, &mut padded)?;
            if let Some(at) = walk.close_in::<true>(cpu, bytes, start) {
                return Some(Boundary::Close(at));
            }
        }
        walk.last_comma.map(Boundary::Comma)
    }
}

/// How far the blocks have led into the container's children.
#[derive(Default)]
struct Walk {
    strings: StringFinder,
    depth: usize,
    last_comma: Option<usize>,
}

impl Walk {
    /// Passes over the block at `start`, and gives the container's closing bracket if that is in it.
    #[inline(always)]
    fn close_in<const SEEKS_COMMAS: bool>(
        &mut self,
        cpu: impl Instructions,
        bytes: &Bytes,
        start: usize,
    ) -> Option<usize> {
        let outside = !self.strings.next(cpu, bytes);
        let (opens, closes) = cpu.brackets(bytes);
        let (opens, closes) = (opens & outside, closes & outside);
        let stays_inside =
            |closes: u64| closes.count_ones() as usize + usize::from(SEEKS_COMMAS) <= self.depth;
        // The carry runs from each opening bracket to the next bracket. If that closes, the two cancel.
        let unpaired = || closes & !(opens << 1).wrapping_add(!(opens | closes));
        if stays_inside(closes) || stays_inside(unpaired()) {
            self.depth = self.depth + opens.count_ones() as usize - closes.count_ones() as usize;
            return None;
        }
        let commas = if SEEKS_COMMAS { cpu.equal(bytes, b',') & outside } else { 0 };
        for at in Bits(opens | closes | commas) {
            match (bytes[at], self.depth) {
                (b',', 0) => self.last_comma = Some(start + at),
                (b',', _) => {}
                (b'[' | b'{', _) => self.depth += 1,
                (_, 0) => return Some(start + at),
                _ => self.depth -= 1,
            }
        }
        None
    }
}

/// What one block leaves to the next. The text must start outside a string.
#[derive(Default)]
struct StringFinder {
    /// All ones inside a string.
    in_string: u64,
    /// 1 if the next byte is escaped.
    is_escaped: u64,
}

impl StringFinder {
    /// The bytes from each opening quote up to, but without, the closing one.
    #[inline(always)]
    fn next(&mut self, cpu: impl Instructions, block: &Bytes) -> u64 {
        let backslashes = cpu.equal(block, b'\\') & !self.is_escaped;
        // In a run of backslashes, every second one starts an escape. The subtraction borrows through
        // each run, which tells those that start at an odd bit from those that start at an even one.
        let escapes =
            ((backslashes << 1 | ODD_BITS).wrapping_sub(backslashes) ^ ODD_BITS) & backslashes;
        let quotes = cpu.equal(block, b'"') & !(escapes << 1 | self.is_escaped);
        let inside = cpu.prefix_xor(quotes) ^ self.in_string;
        self.is_escaped = escapes >> 63;
        self.in_string = (inside as i64 >> 63) as u64;
        inside
    }
}
