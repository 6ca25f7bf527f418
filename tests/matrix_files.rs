//! Matrix files: each gives the symmetric matrix that was meant, or names its fault.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp::ErrorKind::{self, InvalidFile, Io, TooLarge, Unsupported};
use robust_sdp::formats::{parse_matrix, parse_matrix_file, read_matrix};
use robust_sdp::nalgebra::{DMatrix, dmatrix};

/// `rest` continues the banner.
fn file(rest: &str) -> String {
    format!("%%MatrixMarket matrix {rest}")
}

#[track_caller]
fn dense(rest: &str) -> DMatrix<f64> {
    DMatrix::from(&parse_matrix(file(rest).as_bytes()).unwrap())
}

#[track_caller]
fn assert_refused(rest: &str, kind: ErrorKind, expected: &str) {
    let error = parse_matrix(file(rest).as_bytes()).unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(expected), "{error:?}");
}

#[test]
fn every_layout_gives_the_same_matrix() {
    for rest in [
        "coordinate real symmetric\n% lower\n3 3 4\n1 1 2\n2 1 -1\n3 2 4\n3 3 5\n",
        "coordinate integer symmetric\n3 3 5\n3 3 5\n1 2 -1\n3 2 4\n1 1 2\n2 2 0\n",
        "coordinate real general\n3 3 7\n1 1 2\n2 1 -1\n1 2 -1\n3 2 4\n2 3 4\n3 3 5\n1 3 0\n",
        "array real symmetric\n3 3\n2\n-1\n0\n0\n4\n5\n",
        "array real general\r\n3 3\r\n2\r\n-1\r\n0\r\n-1\r\n0\r\n4\r\n0\r\n4\r\n0.5D1",
    ] {
        assert_eq!(dense(rest), dmatrix![2.0, -1.0, 0.0; -1.0, 0.0, 4.0; 0.0, 4.0, 5.0], "{rest}");
        assert_eq!(parse_matrix(file(rest).as_bytes()).unwrap().nnz(), 6, "{rest}");
    }
    assert_eq!(dense("coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n"), dmatrix![0.0, 1.0; 1.0, 1.0]);
    assert_eq!(dense("coordinate real general\n2 2 0\n"), DMatrix::zeros(2, 2));
}

#[test]
fn entries_may_come_in_any_order() {
    const ORDER: usize = 30;
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let half = DMatrix::from_fn(ORDER, ORDER, |_, _| (random.random::<f64>() - 0.8).max(0.0));
    let matrix = &half + half.transpose();
    let places = (0..ORDER).flat_map(|i| (0..ORDER).map(move |j| (i, j))).filter(|&at| matrix[at] != 0.0);
    let mut lines: Vec<_> =
        places.map(|(i, j)| format!("{} {} {}\n", i + 1, j + 1, matrix[(i, j)])).collect();
    lines.shuffle(&mut random);
    assert_eq!(
        dense(&format!("coordinate real general\n{ORDER} {ORDER} {}\n{}", lines.len(), lines.concat())),
        matrix
    );
}

#[test]
fn a_general_matrix_must_be_symmetric_up_to_rounding() {
    let rounded = dense("array real general\n2 2\n1\n0.3\n0.30000000000000004\n1\n");
    assert!(rounded == rounded.transpose() && (rounded[(0, 1)] - 0.3).abs() < 1e-15);
    assert_refused(
        "array real general\n2 2\n1\n2\n3\n1\n",
        InvalidFile,
        "line 4: the matrix is not symmetric: entry (2, 1) is 2.0, but entry (1, 2) is 3.0 on line 5",
    );
    assert_refused("coordinate real general\n2 2 1\n1 2 5\n", InvalidFile, "but entry (2, 1) is 0; if one");
}

#[test]
fn tables_give_the_same_matrix_and_their_labels() {
    for (text, labels) in [
        ("2,-0.5,0\n-0.5,1,4\n0,4,5\n", ""),
        ("# saved\n2.0e+00 -5.0e-01 0\n -0.5  1  4\n\n0 4 5", ""),
        ("3\n2 -0,5 0\n-0,5 1 4\n0 4 5\n", ""),
        ("     [,1] [,2] [,3]\n[1,] 2 -0.5 0\n[2,] -0.5 1 4\n[3,] 0 4 5\n", ""),
        ("# a,b,c\n2,-0.5,0\n-0.5,1,4\n0,4,5\n", "a b c"),
        ("0,1,2\n2,-0.5,0\n-0.5,1,4\n0,4,5\n", "0 1 2"),
        (",7,8,10\n7,2,-0.5,0\n8,-0.5,1,4\n10,0,4,5\n", "7 8 10"),
        ("a\t2\t-0.5\t0\nb\t-0.5\t1\t4\nc\t0\t4\t5\n", "a b c"),
        ("\"a\" \"b\" \"c\"\n\"a\" 2 -0.5 0\n\"b\" -0.5 1 4\n\"c\" 0 4 5\n", "a b c"),
        (",a,b,c\n0,2,-0.5,0\n1,-0.5,1,4\n2,0,4,5\n", "a b c"),
        ("name,c,a,b\na,0,2,-0.5\nb,4,-0.5,1\nc,5,0,4\n", "a b c"),
        ("Year;2024;;;\n;;;;\n;;a;b;c\n;a;2;;\n;b;-0,5;1;\n;c;0;4;5\n;;;;\n", "a b c"),
    ] {
        let file = parse_matrix_file(text.as_bytes()).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!(
            DMatrix::from(&file.matrix),
            dmatrix![2.0, -0.5, 0.0; -0.5, 1.0, 4.0; 0.0, 4.0, 5.0],
            "{text:?}"
        );
        assert_eq!(file.labels.unwrap_or_default().join(" "), labels, "{text:?}");
    }
}

#[test]
fn a_large_triangle_keeps_its_labels() {
    const ORDER: usize = 40;
    let header: String = (0..ORDER).map(|j| format!(",s{j}")).collect();
    for is_lower in [true, false] {
        let cell = |i: usize, j: usize| {
            if i == j || is_lower == (j < i) { format!(",{}", 1 + i + j) } else { ",".to_owned() }
        };
        let rows: String = (0..ORDER)
            .map(|i| format!("\ns{i}{}", (0..ORDER).map(|j| cell(i, j)).collect::<String>()))
            .collect();
        let file = parse_matrix_file(format!("{header}{rows}").as_bytes()).unwrap();
        assert_eq!(DMatrix::from(&file.matrix), DMatrix::from_fn(ORDER, ORDER, |i, j| (1 + i + j) as f64));
        assert_eq!(file.labels.unwrap()[ORDER - 1], "s39");
    }
}

#[test]
fn faults_of_a_table_name_the_line_and_the_cause() {
    for (text, expected) in [
        ("2,5,3\n5,4,6\n", "line 1: from here the table has 3 columns of numbers and 2 rows"),
        ("a,b\n1,2\n2,1\n3,3\n", "line 2: from here the table has 2 columns of numbers and 3 rows"),
        ("1,2,3\n2,1\n3,4,5\n", "line 2: this row has 2 fields"),
        ("1,2,3\n2,1,\n3,4,5\n", "line 2: entry (2, 3) is missing"),
        ("1,2,3\n2,1,4\n3,4,5%\n", "line 3: entry (3, 3) is `5%`"),
        (",a,a\na,1,0\na,0,1\n", "line 1: labels 1 and 2 are both `a`"),
        ("1;1.234\n1.234;1\n", "is ambiguous"),
        ("1,0.1\n0.2,1\n", "not symmetric"),
        ("1000,100\n101,1000\n", "not symmetric"),
        ("9,0.500000\n0.510000,9\n", "not symmetric"),
        ("[[1, 2], [2, 1]]", "printed Python list"),
    ] {
        let error = parse_matrix(text.as_bytes()).expect_err(text);
        assert!(error.kind() == InvalidFile && error.to_string().contains(expected), "{text:?}: {error}");
    }
}

#[test]
fn single_precision_and_printed_digits_are_averaged_with_a_note() {
    for (text, mean) in [
        (&*file("array real general\n2 2\n1\n0.1424271\n0.14242709\n1\n"), 0.142427095),
        ("1,0.13\n0.12,1\n", 0.125),
        ("4.0e+00 3.1234567e-08\n-1.1234567e-08 4.0e+00\n", 1e-8),
    ] {
        let file = parse_matrix_file(text.as_bytes()).unwrap();
        assert!(
            (file.matrix.values()[1] - mean).abs() < 1e-15 && file.notes[0].starts_with("averaged 1 pair"),
            "{file:?}"
        );
    }
}

#[test]
fn a_repeated_entry_names_both_lines() {
    for (rest, expected) in [
        ("symmetric\n2 2 2\n1 1 1\n1 1 1\n", "line 4: entry (1, 1) repeats entry (1, 1) on line 3"),
        ("symmetric\n2 2 2\n2 1 1\n1 2 1\n", "line 4: entry (1, 2) repeats entry (2, 1) on line 3"),
        ("general\n2 2 3\n2 1 1\n1 2 1\n1 2 3\n", "line 5: entry (1, 2) repeats entry (1, 2) on line 4"),
    ] {
        assert_refused(&format!("coordinate real {rest}"), InvalidFile, expected);
    }
}

#[test]
fn sizes_and_faults_are_refused() {
    for (rest, kind, expected) in [
        ("coordinate real symmetric\n0 0 0\n", InvalidFile, "line 2: the matrix has no rows"),
        ("coordinate real symmetric\n1e15 1e15 1\n1 1 1\n", TooLarge, "the order of the matrix"),
        ("coordinate real symmetric\n40000000 40000000 1\n1 1 1\n", TooLarge, "too many for a file"),
        ("array real general\n1000000 1000000\n1\n", TooLarge, "the number of entries"),
        ("coordinate real symmetric\n9 9 400000000\n1 1 1\n", InvalidFile, "cut short"),
        ("coordinate real general\n2 3 0\n", Unsupported, "must be square"),
        ("coordinate real symmetric\n2 2 1\n3 1 1\n", InvalidFile, "line 3: `3` is not an index"),
        ("coordinate real symmetric\n2 2 1\n1 1 nan\n", InvalidFile, "not a finite number"),
    ] {
        assert_refused(rest, kind, expected);
    }
    let missing = read_matrix("no such matrix.mtx").unwrap_err();
    assert!(missing.kind() == Io && missing.to_string().starts_with("no such matrix.mtx: "), "{missing:?}");
}

#[test]
fn a_large_matrix_stays_sparse() {
    let text = file("coordinate real symmetric\n1000000 1000000 1\n1000000 1 2\n");
    let matrix = parse_matrix(text.as_bytes()).unwrap();
    assert_eq!(matrix.triplet_iter().collect::<Vec<_>>(), [(0, 999_999, &2.0), (999_999, 0, &2.0)]);
}
