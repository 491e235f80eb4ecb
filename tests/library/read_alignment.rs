use neighbor_joining::io::{Content, Reader, read_alignment};
use neighbor_joining::sequence::{Alignment, Alphabet};

use crate::common::*;

#[test]
fn every_dialect_gives_the_same_alignment() {
    for (text, names) in [
        (">a one\nACGT-A\ncgtn\n\n>b\r\nACGTTACGTA\r\n", ["a one", "b"]),
        ("My genes\n; comment\n>a\nACGT- ACGTN\n>b\nACGTTACGTA", ["a", "b"]),
        ("2 10\na_very_long_name ACGT-ACGTN\nb ACGTTACGTA\n", ["a_very_long_name", "b"]),
        ("2 10\nHomo sapiens 1  ACGT-ACGTN\nb  ....T....A\n", ["Homo sapiens 1", "b"]),
        (" 2 10\nB. virginiACGT-\nb         ACGTT\n\nACG TN\nACG TA\n", ["B. virgini", "b"]),
        ("2 10\na1 ACGT-\nb1 ACGTT\n\na1 ACGTN\nb1 ACGTA\n", ["a1", "b1"]),
        ("2 10\na1\nACGT-\nACGTN\nb1\nACGTTACGTA\n", ["a1", "b1"]),
        ("2 10 S\na ACGT-AC\nGTN\nb ACGTTAC\nGTA\n", ["a", "b"]),
    ] {
        let expected = Alignment::new(names.into_iter().zip(["ACGT-ACGTN", "ACGTTACGTA"])).unwrap();
        assert_eq!(Reader::new(text.as_bytes()).content().unwrap(), Content::Alignments);
        assert_eq!(
            read_alignment(text.as_bytes()).map_err(|error| error.to_string()),
            Ok(expected),
            "{text}"
        );
    }
}

#[test]
fn options_cut_names_and_set_the_alphabet() {
    let mut reader =
        Reader::new(">a one\nACGT\n".as_bytes()).first_word(true).alphabet(Alphabet::Protein);
    assert_eq!(
        reader.next_alignment().unwrap(),
        Some(Alignment::with_alphabet([("a", "ACGT")], Alphabet::Protein).unwrap())
    );
    assert_eq!(reader.next_alignment().unwrap(), None);
}

#[test]
fn errors_give_the_line_and_the_taxon() {
    for (text, expected) in [
        (">a\nACGT\n>b\nACG\n", r#"line 3: the sequences are not aligned: "b" has 3 sites"#),
        (">a\nAC\nG7\n", r#"line 3, taxon "a": expected a letter or a gap at site 4, found '7'"#),
        (">a\nAC\n>a\nAC\n", "line 3: the label"),
        (">\nAC\n", "line 1: expected a name"),
        (">a\nACGT\n>b\n..G.\n", "a gap or a copy of the first sequence"),
        ("2 4\na1 ACGT\nb1 ACG\n", r#"line 3, taxon "b1": expected 4 sites, found 3"#),
        ("4000000000 4000000000\na1 ACGT\n", "line 2"),
        ("2 4\naa AC\nbb CC\ncc GT\ndd TT\n", "line"),
        ("1 2\na AC\n1 2\na AC\n", "number of data sets"),
    ] {
        let error = message(read_alignment(text.as_bytes()));
        assert!(error.contains(expected), "{text:?}: {error}");
    }
}
