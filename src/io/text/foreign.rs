//! Files that are known by their start, and are not read.

/// How such a file starts, and what it is, with what to do.
const KINDS: [(&[u8], &str); 19] = [
    (b"\x1f\x8b", "gzip data"),
    (b"\xfd7zXZ", "compressed data; unpack it first"),
    (b"\x28\xb5\x2f\xfd", "compressed data; unpack it first"),
    (
        b"PK\x03\x04",
        "a workbook (xlsx, ods) or a zip archive (npz, qza); save the sheet as CSV, or unpack it",
    ),
    (b"\xd0\xcf\x11\xe0", "a workbook (xls); save the sheet as CSV"),
    (b"\xff\xfe\0\0", "UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32; save it as UTF-8"),
    (b"BCF\x02", "BCF; `bcftools view` turns it into VCF"),
    (b"BCF\x04", "BCF; `bcftools view` turns it into VCF"),
    (b"BAM\x01", "BAM, which holds reads; call variants or a consensus first"),
    (b"\x6c\x1b\x01", "PLINK's .bed; `plink --distance` or `--recode vcf` gives what can be read"),
    (b"\x89HDF", "HDF5; save the matrix as CSV or .npy"),
    (b"PAR1\x15", "Parquet; save the table as CSV"),
    (b"RDX2\n", "R data; save the matrix with write.csv"),
    (b"RDX3\n", "R data; save the matrix with write.csv"),
    (b"X\n\0\0\0", "R data; save the matrix with write.csv"),
    (b"%PDF-", "a PDF; copy the table into a CSV file"),
    (b"\x89PNG", "a picture"),
    (b"[{\"", "JSON; for sketches, run their program's comparison first"),
];

/// What the file with this `start` is, and what to do with it.
pub(super) fn kind(start: &[u8]) -> Option<&'static str> {
    let text = start.strip_prefix(b"\xef\xbb\xbf").unwrap_or(start).trim_ascii_start();
    let holds = |word: &str| memchr::memmem::find(text, word.as_bytes()).is_some();
    match text {
        [b'B', b'Z', b'h', b'1'..=b'9', b'1' | 0x17, ..] => {
            Some("compressed data; unpack it first")
        }
        [b'<', ..] if holds("<phyloxml") => Some("phyloXML; save the tree as Newick or NEXUS"),
        [b'<', ..] if holds("nexml ") => Some("NeXML; save it as NEXUS"),
        _ if text.starts_with(b"!!AA_MULTIPLE")
            || text.starts_with(b"!!NA_MULTIPLE")
            || (holds(" MSF: ") && holds("Check: ")) =>
        {
            Some("an alignment in MSF; save it as FASTA or Clustal")
        }
        _ if text.starts_with(b"<?xml") || text.starts_with(b"<!DOCTYPE") => {
            Some("XML or HTML; save the table as CSV, or the tree as Newick")
        }
        _ => KINDS.iter().find(|(magic, _)| start.starts_with(magic)).map(|(_, kind)| *kind),
    }
}
