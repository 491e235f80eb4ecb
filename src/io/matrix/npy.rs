//! NumPy's `.npy`: a square, or the condensed upper triangle of SciPy's `pdist`.

use std::io::{self, BufReader, ErrorKind, Read};

use super::{Assembler, Found, Policy, Row, Shape};
use crate::error::ReadCause;
use crate::io::text::END;
use crate::matrix::row_start;
use crate::text::Excerpt;
use crate::{Error, Result, Scalar};

pub(in crate::io) const MAGIC: &[u8] = b"\x93NUMPY";

/// The type of the values.
#[derive(Clone, Copy)]
struct Element {
    kind: u8,
    bytes: usize,
    is_big_endian: bool,
}

impl Element {
    fn parse(code: &str) -> Option<Self> {
        let &[order @ (b'<' | b'>' | b'|'), kind, size] = code.as_bytes() else { return None };
        matches!((kind, size), (b'f', b'4' | b'8') | (b'i' | b'u', b'1' | b'2' | b'4' | b'8'))
            .then(|| Self { kind, bytes: usize::from(size - b'0'), is_big_endian: order == b'>' })
    }

    fn value(self, bytes: &[u8]) -> f64 {
        let push = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        let word = if self.is_big_endian {
            bytes.iter().fold(0, push)
        } else {
            bytes.iter().rfold(0, push)
        };
        let spare = 64 - 8 * self.bytes;
        match (self.kind, self.bytes) {
            (b'f', 4) => f32::from_bits(word as u32).into(),
            (b'f', _) => f64::from_bits(word),
            (b'i', _) => ((word << spare) as i64 >> spare) as f64,
            _ => word as f64,
        }
    }
}

fn refusal(expected: &str, found: impl ToString) -> Error {
    ReadCause::unexpected(expected, found).at(1)
}

/// The next `count` bytes. Memory grows with what is there, and not with what was promised.
fn take(source: &mut impl Read, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(count).read_to_end(&mut bytes)?;
    if (bytes.len() as u64) < count { Err(ErrorKind::UnexpectedEof.into()) } else { Ok(bytes) }
}

/// The text of a key of the header, which is a Python dictionary, between these delimiters.
fn entry<'a>(header: &'a str, key: &str, [open, close]: [char; 2]) -> Option<&'a str> {
    let rest = header.split_once(&format!("'{key}':"))?.1.trim_start().strip_prefix(open)?;
    Some(rest.split_once(close)?.0)
}

/// Errors give the row as the line.
pub(in crate::io) fn read<T: Scalar>(source: impl Read, policy: Policy) -> Result<Found<T>> {
    read_array(&mut BufReader::new(source), policy).map_err(|error| match error {
        Error::Io(error) if error.kind() == ErrorKind::UnexpectedEof => {
            refusal("the rest of the array", END)
        }
        other => other,
    })
}

fn read_array<T: Scalar>(source: &mut impl Read, mut policy: Policy) -> Result<Found<T>> {
    let start = take(source, 8)?;
    if !start.starts_with(MAGIC) {
        return Err(refusal("the start of a NumPy file", "other bytes"));
    }
    let length = take(source, if start[6] == 1 { 2 } else { 4 })?;
    let header = take(source, length.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte)))?;
    let header = String::from_utf8_lossy(&header);
    let element = entry(&header, "descr", ['\'', '\'']).and_then(Element::parse);
    let element =
        element.ok_or_else(|| refusal("an array of floats or integers", Excerpt(&header)))?;
    let sides = entry(&header, "shape", ['(', ')']).unwrap_or_default();
    let lengths = sides
        .split(',')
        .map(|side| side.trim().trim_end_matches('L'))
        .filter(|side| !side.is_empty());
    let invalid = |error| ReadCause::Invalid(error).at(1);
    let (size, shape) = match lengths
        .map(str::parse::<u32>)
        .collect::<Result<Vec<_>, _>>()
        .as_deref()
    {
        Ok(&[rows, columns]) if rows == columns => (rows as usize, Shape::Square),
        Ok(&[rows, columns]) => {
            return Err(invalid(Error::NotSquare {
                rows: rows as usize,
                columns: columns as usize,
            }));
        }
        Ok(&[length]) => match ((2 * u64::from(length)).isqrt() as usize + 1, length as usize) {
            (size, length) if row_start(size) == length => (size, Shape::Upper { diagonal: false }),
            (_, length) => return Err(invalid(Error::NotTriangular { length })),
        },
        _ => {
            return Err(refusal(
                "an array of one or two dimensions",
                format_args!("the shape ({sides})"),
            ));
        }
    };
    // Stored by columns, a square is read as its transpose.
    if shape == Shape::Square && entry(&header, "fortran_order", ['T', 'e']).is_some() {
        use crate::io::Triangle::{Lower, Upper};
        policy.triangle = policy.triangle.map(|half| if half == Lower { Upper } else { Lower });
    }
    Error::require_taxa(size, 1).map_err(invalid)?;
    let mut assembler = Assembler::new(size, policy);
    for taxon in 0..size {
        let columns = shape.columns(taxon, size);
        let bytes = take(source, columns.len() as u64 * element.bytes as u64)?;
        let values = bytes.chunks_exact(element.bytes).map(|bytes| element.value(bytes)).collect();
        assembler.name(taxon.to_string(), taxon + 1)?;
        assembler.push(Row::new(taxon + 1, taxon, columns.start, values))?;
    }
    if source.read(&mut [0])? > 0 {
        return Err(refusal("nothing after the array", "more bytes"));
    }
    assembler.finish()
}
