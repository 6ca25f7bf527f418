//! Reading and writing SDPA sparse format.

use std::f64::consts::SQRT_2;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp::ErrorKind;
use robust_sdp::conic::{Cone, ConicProblem, Sense};
use robust_sdp::formats::{parse_sdpa, read_sdpa, write_sdpa};

/// Minimize x + 4y with xy >= 1, x >= 4 and y >= 0: the optimum is 5, at (4, 1/4).
const PLAIN: &str = "2\n2\n2 -2\n1 4\n0 1 1 2 -1\n0 2 1 1 4\n1 1 1 1 1\n1 2 1 1 1\n2 1 2 2 1\n2 2 2 2 1\n";

fn conic(bytes: impl AsRef<[u8]>) -> ConicProblem {
    parse_sdpa(bytes.as_ref()).unwrap().counterpart().unwrap()
}

fn written(problem: &ConicProblem) -> String {
    let mut bytes = Vec::new();
    write_sdpa(problem, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, kind: ErrorKind, expected: &str) {
    let error = parse_sdpa(bytes.as_ref()).map(drop).unwrap_err();
    assert!(
        error.kind() == kind && error.to_string().contains(expected),
        "expected `{expected}` in {error:?}"
    );
}

#[test]
fn a_plain_file_solves_to_its_known_optimum() {
    let solution = parse_sdpa(PLAIN.as_bytes()).unwrap().solve().unwrap();
    let x = solution.vector("x").unwrap();
    assert!((solution.worst_case_value() - 5.0).abs() < 1e-6);
    assert!((x[0] - 4.0).abs() < 1e-5 && (x[1] - 0.25).abs() < 1e-5);
}

#[test]
fn quirks_do_not_change_the_problem() {
    let quirky = "\"A title\n*INTEGER programs come later\n\n 2 =mdim\n2=nblocks\n(2, -2) = sizes\n{+1.0,\n 0.4D+01}\n\
        2 2 2 2 1d0\n* a remark\n0\t1\t2\t1\t-1\n\n0,2,1,1,4.\n1 1 1 1 1 * another\n1 1 1 2 0.0\n\
        1.0 2.0e+00 1 1 1\n2\u{a0}1 2 2 1";
    assert_eq!(conic(quirky), conic(PLAIN));
}

#[test]
fn encodings_and_line_endings_do_not_change_the_problem() {
    let titled = format!("* Lovász\n{PLAIN}");
    for text in [
        titled.clone(),
        format!("\u{feff}{titled}"),
        titled.replace('\n', "\r\n"),
        titled.replace('\n', "\r"),
    ] {
        assert_eq!(conic(&text), conic(PLAIN));
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(conic(text.encode_utf16().flat_map(order).collect::<Vec<_>>()), conic(PLAIN));
        }
    }
    assert_eq!(conic([b"* Lov\xe1sz\n", PLAIN.as_bytes(), b"\x1a"].concat()), conic(PLAIN));
}

#[test]
fn a_bad_entry_is_named_with_its_line() {
    for (entry, cause) in [
        ("1 1 1 1 1", "duplicate of the entry on line 7"),
        ("0 1 2 1 -1", "duplicate of the entry on line 5"),
        ("3 1 1 1 1", "the matrix number is `3`, outside the range 0 to 2"),
        ("1 0 1 1 1", "the block number is `0`, outside the range 1 to 2"),
        ("1 1 3 1 1", "the row is `3`, outside the range 1 to 2"),
        ("1 1 1 -1 1", "the column is `-1`"),
        ("1 1 1.5 2 1", "the row must be a whole number"),
        ("1 2 1 2 1", "entry (1, 2) is off the diagonal, but block 2 is diagonal"),
        ("1 1 1 2 NaN", "the value must be a finite number"),
        ("1 1 1 2 1e999", "the value must be a finite number"),
        ("1 1 1 2 1.7e308", "the value `1.7e308` is too large"),
        ("1 1 1 2 0,5", "an entry has 5 fields"),
        ("1 1 1", "an entry has 5 fields"),
        ("1 1 1 2 \0", "this is not a text file"),
    ] {
        for ending in ["\n", "\r\n", "\r"] {
            let text = format!("{PLAIN}{entry}\n").replace('\n', ending);
            assert_refused(text, ErrorKind::InvalidFile, &format!("line 11: {cause}"));
        }
    }
}

#[test]
fn a_bad_header_is_named_with_its_line() {
    for (text, cause) in [
        ("", "the file is empty"),
        ("two\n", "line 1: the number of variables must be a whole number, not `two`"),
        ("1\n0\n", "line 2: the number of blocks must be at least 1"),
        ("1\n1\n0\n", "line 3: a block size must not be 0"),
        ("1\n1\n2 2\n", "line 3: the list of block sizes should be one number, but `2` follows"),
        ("2\n1\n2\n1\n1 1 1 1 1\n", "line 4: the objective should be 2 numbers, but has 1 before line 5"),
        ("2\n1\n2\n1 inf\n", "line 4: an objective coefficient must be a finite number"),
        ("3\n1\n2\n1 1\n", "line 4: the file is cut short"),
        ("1000000\n1\n2\n", "line 1: the number of variables is 1000000, more than 12 bytes can hold"),
        ("1\n1\n15000\n1\n1 1 1 1 1\n", "line 3: the blocks have 15000 rows"),
    ] {
        assert_refused(text, ErrorKind::InvalidFile, cause);
    }
    for text in ["99999999999999999999\n", "1\n1\n20001\n", "1\n1\n-9223372036854775808\n"] {
        assert_refused(text, ErrorKind::TooLarge, "above the limit");
    }
    assert_refused(b"\x1f\x8b\x08\0", ErrorKind::InvalidFile, "gzip");
    assert_refused(b"\xff\xfe1\0\n", ErrorKind::InvalidFile, "UTF-16");
}

#[test]
fn a_file_cut_before_its_last_matrix_is_refused() {
    for length in 0..=PLAIN.find("2 1 2 2 1").unwrap() + 8 {
        let text = &PLAIN[..length];
        assert_refused(text, ErrorKind::InvalidFile, if text.ends_with(" -") { "`-`" } else { "cut short" });
    }
}

#[test]
fn the_dense_form_gives_the_same_problem() {
    let header = "2\n2\n2 -2\n{1, 4}\n";
    let sparse = conic(format!("{header}0 1 1 2 -1\n1 1 1 1 1\n2 1 2 2 1\n0 2 2 2 -3\n1 2 1 1 5\n"));
    let dense =
        "{ { {0, -1}, {-1, 0} }\n{0, -3} }\n{ { {1, 0}, {0, 0} }\n{5, 0} }\n{ { {0, 0}, {0, 1} }\n{0, 0} }\n";
    for body in [dense.to_owned(), dense.replace(['{', '}', ','], ""), dense.replace("},", "\n")] {
        assert_eq!(conic(format!("{header}{body}")), sparse, "{body}");
    }
    assert_refused(
        format!("{header}{}", &dense[..45]),
        ErrorKind::InvalidFile,
        "the dense form needs 18 numbers",
    );
    assert_refused(format!("{header}{dense}7\n"), ErrorKind::InvalidFile, "line 11: the dense form needs 18");
    assert_refused(
        format!("{header}{}", dense.replacen("-1", "2", 1)),
        ErrorKind::InvalidFile,
        "not symmetric",
    );
}

#[test]
fn an_unused_variable_gets_a_note() {
    let model = parse_sdpa(b"3\n1\n-1\n0 1 0\n0 1 1 1 1\n2 1 1 1 1\n").unwrap();
    assert!(
        model.notes()[0].starts_with("kept 2 variables that no constraint holds: 1, 3"),
        "{:?}",
        model.notes()
    );
    assert!((model.solve().unwrap().worst_case_value() - 1.0).abs() < 1e-6);
}

#[test]
fn sections_that_change_the_problem_are_not_comments() {
    assert_eq!(conic(format!("{PLAIN}*INTEGER\n*2\n* a remark\n*1\n*2\n")).integers, [0, 1]);
    assert_eq!(conic(format!("{PLAIN}*1\n* integer*\n*2\n")).integers, [1]);
    assert_eq!(conic(format!("{PLAIN}*INTEGERS*\n*1\n")).integers, [0]);
    assert_refused(
        "2\n1\n-1\n1 1\n1 1 1 1 1\n-2 1 1 1 0\n",
        ErrorKind::Unsupported,
        "line 6: a negative matrix number declares an indicator",
    );
    assert_refused(format!("{PLAIN}*INTEGER\n*3\n"), ErrorKind::InvalidFile, "line 12: integer variable");
    assert_refused(format!("{PLAIN}*INTEGER\n*1.5\n"), ErrorKind::InvalidFile, "must be a whole number");
    assert_refused(format!("{PLAIN}*RANK1\n*1\n"), ErrorKind::Unsupported, "line 11: the *RANK1 section");
}

#[test]
fn integers_survive_writing_and_are_honoured() {
    // Minimize x + y with 2x + 2y >= 3. One row for two variables would otherwise be written as Y.
    let problem = conic("2\n1\n-1\n1 1\n0 1 1 1 3\n1 1 1 1 2\n2 1 1 1 2\n*INTEGER\n*1\n*2\n");
    let text = written(&problem);
    assert_eq!(conic(&text), problem);
    assert_eq!(parse_sdpa(text.as_bytes()).unwrap().solve().unwrap().worst_case_value(), 2.0);
}

#[test]
fn a_missing_file_is_named() {
    let error = read_sdpa("no-such-problem.dat-s").map(drop).unwrap_err();
    assert!(error.kind() == ErrorKind::Io && error.to_string().starts_with("no-such-problem.dat-s: "));
}

#[test]
fn damaged_files_give_a_sound_problem_or_an_error() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..5000 {
        let mut bytes = PLAIN.as_bytes().to_vec();
        for _ in 0..random.random_range(1..4) {
            let alphabet = b"0129-+.eD \n\r*\"{,\0\xff\xc3";
            bytes[random.random_range(0..PLAIN.len())] = alphabet[random.random_range(0..alphabet.len())];
        }
        match parse_sdpa(&bytes) {
            Ok(model) => model.counterpart().unwrap().validate().unwrap(),
            Err(error) => {
                assert!(matches!(error.kind(), ErrorKind::InvalidFile | ErrorKind::TooLarge), "{error:?}")
            }
        }
    }
}

#[test]
fn numbers_survive_reading_and_writing() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let (mut short, mut long) = (String::new(), String::new());
    for (row, column) in (1..=40).flat_map(|column| (1..=column).map(move |row| (row, column))) {
        let decimal = f64::from(random.random_range(1..100_000)) / 1000.0;
        let any = random.random_range(-1.0..1.0) * 10_f64.powi(random.random_range(-300..300));
        short += &format!("1 1 {row} {column} {decimal:?}\n");
        long += &format!("1 1 {row} {column} {any:?}\n");
    }
    assert!(written(&conic(format!("1\n1\n40\n1\n{short}"))).ends_with(&short));
    for problem in [conic(format!("1\n1\n40\n1\n{long}")), conic(PLAIN)] {
        assert_eq!(conic(written(&problem)), problem);
    }
}

/// Each row is its coefficients, then its offset.
fn program(
    sense: Sense,
    objective: &[f64],
    variables: &[Cone],
    rows: &[&[f64]],
    constraints: &[Cone],
) -> ConicProblem {
    let mut problem = ConicProblem::default();
    (problem.sense, problem.objective) = (sense, objective.to_vec());
    (problem.variable_cones, problem.constraint_cones) = (variables.to_vec(), constraints.to_vec());
    for row in rows {
        problem.matrix.push_row(row[..objective.len()].iter().copied().enumerate());
        problem.offset.push(row[objective.len()]);
    }
    problem
}

/// Programs with their optimal values.
fn known_programs() -> Vec<(ConicProblem, f64)> {
    use Cone::{Free, Nonneg, Psd, SecondOrder, Zero};
    use Sense::{Maximize, Minimize};
    vec![
        // The largest eigenvalue of [2 1; 1 2], beside a row that says nothing.
        (
            program(
                Maximize,
                &[2.0, SQRT_2, 2.0],
                &[Psd(2)],
                &[&[1.0, 0.0, 1.0, -1.0], &[0.0; 4]],
                &[Zero(2)],
            ),
            3.0,
        ),
        // The same, as the least t with tI - [2 1; 1 2] semidefinite.
        (
            program(Minimize, &[1.0], &[Free(1)], &[&[1.0, -2.0], &[0.0, -SQRT_2], &[1.0, -2.0]], &[Psd(2)]),
            3.0,
        ),
        // The length of (3, 4).
        (
            program(
                Minimize,
                &[1.0, 0.0, 0.0],
                &[SecondOrder(3)],
                &[&[0.0, 1.0, 0.0, -3.0], &[0.0, 0.0, 1.0, -4.0]],
                &[Zero(2)],
            ),
            5.0,
        ),
        // x + y on the unit disc with x = 0.6, beside an unused variable and a free row.
        (
            program(
                Maximize,
                &[1.0, 1.0, 0.0],
                &[Nonneg(1), Free(2)],
                &[
                    &[0.0, 0.0, 0.0, 1.0],
                    &[1.0, 0.0, 0.0, 0.0],
                    &[0.0, 1.0, 0.0, 0.0],
                    &[1.0, 0.0, 0.0, -0.6],
                    &[1.0, 1.0, 0.0, -9.0],
                ],
                &[SecondOrder(3), Zero(1), Free(1)],
            ),
            1.4,
        ),
        // x + 2y with x + y + z >= 2, x free and below 1, y not negative and z zero.
        (
            program(
                Minimize,
                &[1.0, 2.0, 0.0],
                &[Free(1), Nonneg(1), Zero(1)],
                &[&[1.0, 1.0, 1.0, -2.0], &[-1.0, 0.0, 0.0, 1.0]],
                &[Nonneg(2)],
            ),
            3.0,
        ),
        (program(Minimize, &[1.0], &[Nonneg(1)], &[], &[]), 0.0),
        (ConicProblem::default(), 0.0),
    ]
}

#[test]
fn an_exported_program_has_the_value_that_its_comment_states() {
    for (mut problem, value) in known_programs() {
        for constant in [0.0, -7.5] {
            problem.constant = constant;
            for problem in [&problem, &problem.dual()] {
                let text = written(problem);
                let sign = if text.contains("is the negative of") { -1.0 } else { 1.0 };
                let found = parse_sdpa(text.as_bytes()).unwrap().solve().unwrap().worst_case_value();
                assert!(
                    (sign * found - value - constant).abs() < 1e-6,
                    "{found} for {value} + {constant}:\n{text}"
                );
            }
        }
    }
}

#[test]
fn an_export_has_the_fewer_matrices_and_none_is_empty() {
    for (problem, _) in known_programs() {
        let text = written(&problem);
        let lines: Vec<_> = text.lines().filter(|line| !line.starts_with('*')).collect();
        let count: usize = lines[0].parse().unwrap();
        assert_eq!(count, problem.variable_count().min(problem.row_count()).max(1));
        for matrix in 1..=count {
            assert!(lines[4..].iter().any(|line| line.starts_with(&format!("{matrix} "))), "{text}");
        }
    }
}

#[test]
fn an_unused_variable_with_a_cost_stays_unbounded() {
    for cost in [1.0, -1.0] {
        let problem = program(Sense::Minimize, &[cost], &[Cone::Free(1)], &[&[0.0, 1.0]], &[Cone::Nonneg(1)]);
        let error = parse_sdpa(written(&problem).as_bytes()).unwrap().solve().map(drop).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unbounded);
    }
}

#[test]
fn writing_reports_a_bad_program_and_a_full_disk() {
    let mut problem = conic(PLAIN);
    assert_eq!(write_sdpa(&problem, &mut [0; 16][..]).unwrap_err().kind(), ErrorKind::Io);
    problem.offset.pop();
    let mut bytes = Vec::new();
    assert_eq!(write_sdpa(&problem, &mut bytes).unwrap_err().kind(), ErrorKind::InvalidModel);
    assert!(bytes.is_empty());
}
