//! From the bytes of a file to its text: decompression, and code pages.

use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding};
use flate2::bufread::GzDecoder;
use ruzstd::decoding::{FrameDecoder, StreamingDecoder};

type Bytes = Box<dyn Read>;
type Packed = BufReader<Bytes>;

/// What `raw` holds, if it is compressed by gzip, xz, zstd or bzip2.
pub fn unpacked(mut raw: impl Read + 'static) -> io::Result<Bytes> {
    let mut magic = Vec::new();
    raw.by_ref().take(6).read_to_end(&mut magic)?;
    let whole: Bytes = Box::new(Cursor::new(magic.clone()).chain(raw));
    let buffered = |bytes| BufReader::with_capacity(1 << 16, bytes);
    Ok(match magic[..] {
        [0x1f, 0x8b, ..] => Box::new(Members::Gzip(Box::new(GzDecoder::new(buffered(whole))))),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Box::new(Members::zstd(buffered(whole))?)
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0] => {
            Box::new(lzma_rust2::XzReader::new(buffered(whole), true))
        }
        [b'B', b'Z', b'h', b'1'..=b'9', b'1' | 0x17, _] => {
            Box::new(bzip2::read::MultiBzDecoder::new(whole))
        }
        _ => whole,
    })
}

/// Compressed parts that follow one another.
enum Members {
    Gzip(Box<GzDecoder<Packed>>),
    Zstd(Box<StreamingDecoder<Packed, FrameDecoder>>),
    Ended,
}

/// Moves past the zeros with which tapes and some uploads pad a file, and says whether more
/// follows.
fn has_more(packed: &mut Packed) -> io::Result<bool> {
    loop {
        let bytes = packed.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => packed.consume(zeros),
        }
    }
}

impl Members {
    fn zstd(mut packed: Packed) -> io::Result<Self> {
        while has_more(&mut packed)? {
            if !matches!(packed.fill_buf()?, [0x50..=0x5f, ..]) {
                return Ok(Self::Zstd(Box::new(StreamingDecoder::new(packed).map_err(damaged)?)));
            }
            // A frame that holds no data, as pzstd writes.
            let mut header = [0; 8];
            packed.read_exact(&mut header)?;
            let length = u64::from_le_bytes(header) >> 32;
            io::copy(&mut packed.by_ref().take(length), &mut io::sink())?;
        }
        Ok(Self::Ended)
    }

    /// The part after this one, which has been read to its end.
    fn next(self) -> io::Result<Self> {
        match self {
            Self::Gzip(member) => {
                let mut packed = member.into_inner();
                Ok(if has_more(&mut packed)? {
                    Self::Gzip(Box::new(GzDecoder::new(packed)))
                } else {
                    Self::Ended
                })
            }
            Self::Zstd(member) => {
                let (packed, frame) = member.into_parts();
                match frame.get_checksum_from_data() {
                    Some(sum) if frame.get_calculated_checksum() != Some(sum) => {
                        Err(damaged("its checksum is wrong"))
                    }
                    _ => Self::zstd(packed),
                }
            }
            Self::Ended => Ok(Self::Ended),
        }
    }
}

fn damaged(reason: impl std::fmt::Display) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, format!("the zstd data are damaged: {reason}"))
}

impl Read for Members {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = match self {
                Self::Gzip(member) => member.read(buffer)?,
                Self::Zstd(member) => member.read(buffer)?,
                Self::Ended => return Ok(0),
            };
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            *self = std::mem::replace(self, Self::Ended).next()?;
        }
    }
}

pub fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or(
        "it must be a name such as windows-1250, shift_jis, gbk, big5, euc-kr, koi8-r or macintosh",
    )
}

/// Text in some encoding, as UTF-8. A byte-order mark overrules the encoding.
pub struct Transcoded {
    source: Packed,
    /// `None` once the end has been decoded.
    decoder: Option<Decoder>,
    ready: Cursor<Vec<u8>>,
}

impl Transcoded {
    pub fn new(source: Bytes, encoding: &'static Encoding) -> Self {
        Self {
            source: BufReader::new(source),
            decoder: Some(encoding.new_decoder()),
            ready: Cursor::default(),
        }
    }
}

impl Read for Transcoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let (true, Some(decoder)) = (self.ready.fill_buf()?.is_empty(), &mut self.decoder) {
            let bytes = self.source.fill_buf()?;
            let (mut text, is_last) = (vec![0; 3 * bytes.len() + 16], bytes.is_empty());
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(bytes, &mut text, is_last);
            if let DecoderResult::Malformed(..) = result {
                let reason = format!("the text is not valid {}", decoder.encoding().name());
                return Err(io::Error::new(ErrorKind::InvalidData, reason));
            }
            self.source.consume(read);
            text.truncate(written);
            self.ready = Cursor::new(text);
            self.decoder.take_if(|_| is_last);
        }
        self.ready.read(buffer)
    }
}
