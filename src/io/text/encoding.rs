//! The encodings in which people save text.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Chain, Cursor, Read};

use crate::Result;
use crate::error::ReadCause;

/// Two bytes of UTF-16, in one byte order.
type Unit = fn([u8; 2]) -> u16;

/// A source without its byte-order mark, and as UTF-8 if it was UTF-16.
pub(super) struct Bytes<R>(Encoded<Chain<Cursor<Vec<u8>>, R>>);

enum Encoded<R> {
    Narrow(R),
    Wide(Utf16<R>),
}

/// The first bytes of a source, from which its kind is told, and the rest.
pub(in crate::io) struct Start<R>(Vec<u8>, R);

impl<R: Read> Start<R> {
    pub(in crate::io) fn read(mut source: R) -> Result<Self> {
        let mut start = Vec::new();
        source.by_ref().take(512).read_to_end(&mut start)?;
        Ok(Self(start, source))
    }

    pub(in crate::io) fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub(in crate::io) fn whole(self) -> impl Read {
        Cursor::new(self.0).chain(self.1)
    }
}

impl<R: Read> Bytes<R> {
    pub(super) fn new(Start(mut start, source): Start<R>) -> Result<Self> {
        if let Some(kind) = super::foreign::kind(&start) {
            return Err(ReadCause::unexpected("plain text", kind).at(1));
        }
        let (mark, unit): (usize, Option<Unit>) = match start[..] {
            [0xef, 0xbb, 0xbf, ..] => (3, None),
            [0xff, 0xfe, ..] => (2, Some(u16::from_le_bytes)),
            [0xfe, 0xff, ..] => (2, Some(u16::from_be_bytes)),
            // Without a mark, UTF-16 shows by its NULs. Only a quoted name could hold them
            // otherwise.
            [first @ 1..=255, 0, 1..=255, 0, ..] if first != b'\'' => (0, Some(u16::from_le_bytes)),
            [0, 1..=255, 0, 1..=255, ..] => (0, Some(u16::from_be_bytes)),
            _ => (0, None),
        };
        let rest = Cursor::new(start.split_off(mark)).chain(source);
        Ok(Self(match unit {
            Some(unit) => Encoded::Wide(Utf16 {
                source: BufReader::new(rest),
                unit,
                ready: Cursor::default(),
            }),
            None => Encoded::Narrow(rest),
        }))
    }
}

impl<R: Read> Read for Bytes<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.0 {
            Encoded::Narrow(source) => source.read(buffer),
            Encoded::Wide(source) => source.read(buffer),
        }
    }
}

/// A line as UTF-8. Any bytes that are not are read as Windows-1252, and then the result is owned.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    // Where Windows-1252 differs from Latin-1: the bytes from 0x80 to 0x9f.
    const HIGH: [char; 32] = [
        '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž',
        '\u{8f}', '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}',
        'ž', 'Ÿ',
    ];
    let legacy = |&byte: &u8| *HIGH.get(usize::from(byte ^ 0x80)).unwrap_or(&char::from(byte));
    let mended = || {
        bytes
            .utf8_chunks()
            .flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(legacy)))
    };
    str::from_utf8(bytes).map_or_else(|_| mended().collect(), Cow::Borrowed)
}

struct Utf16<R> {
    source: BufReader<R>,
    unit: Unit,
    ready: Cursor<Vec<u8>>,
}

impl<R: Read> Utf16<R> {
    fn refill(&mut self) -> io::Result<()> {
        let mut bytes = Vec::new();
        self.source.by_ref().take(1 << 14).read_to_end(&mut bytes)?;
        let starts_a_pair = |last: &[u8; 2]| (0xd800..0xdc00).contains(&(self.unit)(*last));
        if bytes.last_chunk().is_some_and(starts_a_pair) {
            self.source.by_ref().take(2).read_to_end(&mut bytes)?;
        }
        let (units, odd) = bytes.as_chunks();
        let text: Result<String, _> =
            char::decode_utf16(units.iter().map(|&unit| (self.unit)(unit))).collect();
        match text {
            Ok(text) if odd.is_empty() => self.ready = Cursor::new(text.into_bytes()),
            _ => {
                return Err(io::Error::new(
                    io::ErrorKind::InvalidData,
                    "the text starts as UTF-16, but is not valid UTF-16",
                ));
            }
        }
        Ok(())
    }
}

impl<R: Read> Read for Utf16<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.ready.fill_buf()?.is_empty() {
            self.refill()?;
        }
        self.ready.read(buffer)
    }
}
