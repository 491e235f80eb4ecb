//! What was capped, dropped or rounded is said.

use neighbor_joining::Tree;

use crate::*;

#[test]
fn what_happened_to_the_data_is_said() {
    let folder = Folder::of_cases();
    let holed = "5\na\nb 3\nc 8 9\nd 16 17 16\ne -1 18 17 11\n";
    for (arguments, input, words) in [
        ("tree saturated.fa --cap 2", "", "undefined, and were capped"),
        ("matrix saturated.fa --cap 2", "", "undefined, and were capped"),
        ("matrix saturated.fa --allow-missing", "", "undefined, and were left missing"),
        ("check saturated.fa", "", "undefined, and were left missing"),
        ("matrix aln.fa --cap 0.25", "", "above the cap were capped: 1 pair\n"),
        ("tree - --allow-missing", holed, "built without: 1"),
        ("tree short_sequence.fa --deletion complete", "", "warning: only 2 of 20 sites"),
        ("matrix - --deletion complete", ">a\nACGT\n>b\nACGN\n", "note: 3 of 4 sites"),
        ("tree - --precision f32", "3\na\nb 16777217\nc 3 4\n", "f32 rounds even whole numbers"),
        ("tree clock.fa --method upgma --refine nni", "", "drops its root and its clock"),
        ("matrix eleven_chars.csv --to lower", "", "misread or refuse 4 of the names"),
        ("matrix - --to phylip", ",a:b,c\na:b,0,1\nc,1,0\n", "such as \"a:b\""),
        ("matrix - --to phylip", ",éééééé,c\néééééé,0,1\nc,1,0\n", "ten bytes"),
        ("compare two_shared_leaves.nwk two_shared_leaves.nwk --shared-leaves", "", "only 2 of"),
    ] {
        folder.assert_says(arguments, input, words);
    }
    for quiet in
        ["matrix aln.fa --cap 2 --to phylip", "tree aln.fa --deletion complete --model snp"]
    {
        assert_eq!(folder.said(quiet, ""), "");
    }
}

#[test]
fn an_estimate_at_its_bound_is_pointed_out() {
    let folder = Folder::with(&[("wrong.nwk", "((a,c),b,d);")]);
    let only_transitions =
        ["AAAA", "AAAG", "AAGG", "AGGG", "GAAA"].into_iter().zip("abcde".chars());
    let fasta: String =
        only_transitions.map(|(end, name)| format!(">{name}\nCCCCCCCCCCCC{end}\n")).collect();
    folder.assert_says("tree - --subtree-size 3 --model k80", &fasta, "at its bound: 100");
    folder.assert_says("fit wrong.nwk - --objective nnls", FOUR, "at the bound of 0: 1");
}

#[test]
fn subtrees_neither_hide_saturation_nor_pretend_a_clock() {
    let folder = Folder::of_cases();
    folder.assert_fails("tree saturated.fa --subtree-size 3", "", 1, "saturates the model");
    folder.assert_fails("tree clock.fa --method upgma --subtree-size 3", "", 2, "assumes a clock");
    let run = folder.run("tree clock.fa --subtree-size 3 --refine spr", "");
    let noted: f64 = run.err.lines().next().unwrap().rsplit(' ').next().unwrap().parse().unwrap();
    assert!((run.out.parse::<Tree>().unwrap().total_length() - noted).abs() < 1e-12, "{run:?}");
}

#[test]
fn replicates_without_a_distance_get_one_account() {
    let folder = Folder::of_cases();
    let complete = "tree few_complete_sites.fa --deletion complete --bootstrap 100";
    folder.assert_says(complete, "", "of 100 replicates have an undefined distance");
    let said = folder.said("tree short_sequence.fa --bootstrap 100 --allow-missing", "");
    assert_eq!(said.matches("of 100 replicates").count(), 1, "{said}");
}

#[test]
fn an_error_names_its_data_set_and_hints_only_at_what_would_work() {
    let folder = Folder::of_cases();
    let hint = |arguments: &str| {
        let run = folder.run(arguments, "");
        assert_eq!(run.status, Some(1), "{run:?}");
        run.err.split_once("hint: ").map_or(String::new(), |(_, hint)| hint.to_owned())
    };
    assert!(folder.run("tree second_has_nan.dist", "").err.contains(".dist, matrix 2: 1 of"));
    assert!(hint("tree second_has_nan.dist").starts_with("--allow-missing"));
    assert!(!hint("tree second_has_nan.dist --method single").contains("--allow-missing"));
    assert_eq!(hint("tree saturated.fa --refine nni"), "--cap D gives such pairs the distance D\n");
}

#[test]
fn names_that_other_readers_would_split_are_quoted() {
    let tree = Folder::of_cases().out("tree braces_in_names.csv", "");
    assert!(["'s=1'", "'a{1}'", r"'a\b'"].iter().all(|name| tree.contains(name)), "{tree}");
}
