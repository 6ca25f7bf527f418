//! Conic Benchmark Format, and gzipped input.

use std::f64::consts::SQRT_2;
use std::io::Read;

use robust_sdp::formats::{parse_cbf, parse_graph, parse_matrix, parse_problem, write_cbf, write_sdpa};
use robust_sdp::{ErrorKind, Model, robust_sdp};
use robust_sdp_tests::assert_close;

/// A file from its lines after the version, divided by bars.
fn file(lines: &str) -> Vec<u8> {
    format!("VER|3|{lines}|").replace('|', "\n").into_bytes()
}

fn exported(model: &Model) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_cbf(&model.counterpart().unwrap(), &mut bytes).unwrap();
    bytes
}

/// Checks the optimum and the start of x, also after a round trip.
#[track_caller]
fn assert_solves(lines: &str, value: f64, x: &[f64]) {
    let model = parse_cbf(&file(lines)).unwrap();
    let copy = parse_problem(&exported(&model)).unwrap();
    assert_eq!(exported(&copy), exported(&model));
    for solution in [model.solve().unwrap(), copy.solve().unwrap()] {
        assert_close(solution.worst_case_value(), value, 1e-6);
        let found = solution.vector("x").unwrap();
        x.iter().enumerate().for_each(|(i, &expected)| assert_close(found[i], expected, 1e-3));
    }
}

#[track_caller]
fn assert_refused(bytes: &[u8], kind: ErrorKind, words: &str) {
    let error = parse_problem(bytes).map(drop).unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(words), "{:?}: {error}", error.kind());
}

#[test]
fn linear_cones_keep_positions_and_signs() {
    // Maximize -a + b + 5c + d + 10, with a <= 0, b >= 0, c = 0, a + 3 >= 0, b - 2 <= 0 and d + 1 = 0.
    assert_solves(
        "OBJSENSE|MAX|VAR|4 4|L- 1|L+ 1|L= 1|F 1|CON|4 4|L+ 1|L- 1|F 1|L= 1|\
         OBJACOORD|4|0 -1|1 1|2 5|3 1|OBJBCOORD|10|ACOORD|4|3 3 1|0 0 1|1 1 1|2 0 7|BCOORD|3|0 3|1 -2|3 1",
        14.0,
        &[-3.0, 2.0, 0.0, -1.0],
    );
    assert_solves("OBJSENSE|MAX|VAR|1 1|L- 1|OBJACOORD|1|0 1|OBJBCOORD|2", 2.0, &[0.0]);
}

#[test]
fn quadratic_cones_hold_variables_and_rows() {
    let fixed = "CON|2 1|L= 2|OBJACOORD|1|0 1|ACOORD|2|0 1 1|1 2 1|BCOORD|2|0 -3|1 -4";
    assert_solves(&format!("OBJSENSE|MIN|VAR|3 1|Q 3|{fixed}"), 5.0, &[5.0, 3.0, 4.0]);
    assert_solves(&format!("OBJSENSE|MIN|VAR|3 1|QR 3|{fixed}"), 8.0 / 3.0, &[8.0 / 3.0, 3.0, 4.0]);
    // 2 (x + 1) x >= 4.
    assert_solves(
        "OBJSENSE|MIN|VAR|1 1|F 1|CON|3 1|QR 3|OBJACOORD|1|0 1|ACOORD|2|0 0 1|1 0 1|BCOORD|2|0 1|2 2",
        1.0,
        &[1.0],
    );
}

#[test]
fn an_off_diagonal_entry_stands_for_both_triangles() {
    // The least eigenvalue of [2 1; 1 2], as a matrix variable and as a matrix constraint.
    assert_solves(
        "OBJSENSE|MIN|PSDVAR|1|2|CON|1 1|L= 1|OBJFCOORD|3|0 0 0 2|0 1 0 1|0 1 1 2|\
         FCOORD|2|0 0 0 0 1|0 0 1 1 1|BCOORD|1|0 -1",
        1.0,
        &[0.5, -0.5 * SQRT_2, 0.5],
    );
    assert_solves(
        "OBJSENSE|MAX|VAR|1 1|F 1|PSDCON|1|2|OBJACOORD|1|0 1|HCOORD|2|0 0 0 0 -1|0 0 1 1 -1|\
         DCOORD|3|0 0 0 2|0 0 1 1|0 1 1 2",
        1.0,
        &[1.0],
    );
}

#[test]
fn integers_are_kept() {
    let lines = "OBJSENSE|MAX|VAR|1 1|L+ 1|INT|1|0|CON|1 1|L- 1|OBJACOORD|1|0 1|ACOORD|1|0 0 2|BCOORD|1|0 -7";
    assert_solves(lines, 3.0, &[3.0]);
}

#[test]
fn a_robust_model_with_a_matrix_variable_in_a_matrix_inequality_is_exported() {
    let floor = robust_sdp::nalgebra::DMatrix::from_row_slice(2, 2, &[0.0, 1.0, 1.0, 0.0]);
    let model = robust_sdp! {
        var X: psd(2);
        var t: nonneg;
        uncertain mu in [1, 3];
        minimize mu * tr(X) + t + 2;
        subject to { X >> floor; t >= 1; }
    };
    let model = model.unwrap().untyped();
    let mut sdpa = Vec::new();
    write_sdpa(&model.counterpart().unwrap(), &mut sdpa).unwrap();
    assert_close(parse_problem(&exported(&model)).unwrap().solve().unwrap().worst_case_value(), 6.0, 1e-6);
    assert_close(parse_problem(&sdpa).unwrap().solve().unwrap().worst_case_value().abs(), 6.0, 1e-6);
}

#[test]
fn a_vectorized_matrix_goes_by_the_columns_of_its_lower_triangle() {
    // The least X11 + 4 X33 with X31 = 1 is 4. By rows, entry 2 would be X22.
    let cost = "OBJACOORD|2|0 1|5 4";
    let variable =
        format!("VAR|6 1|SVECPSD 6|CON|1 1|L= 1|{cost}|ACOORD|1|0 2 1|BCOORD|1|0 -1.4142135623730951");
    let rows = format!(
        "VAR|6 1|F 6|CON|6 1|SVECPSD 6|{cost}|ACOORD|3|0 0 1|3 3 1|5 5 1|BCOORD|1|2 1.4142135623730951"
    );
    for lines in [variable, rows] {
        let solution = parse_cbf(&file(&format!("OBJSENSE|MIN|{lines}"))).unwrap().solve().unwrap();
        assert_close(solution.worst_case_value(), 4.0, 1e-6);
        assert_close(solution.vector("x").unwrap()[5], 0.5, 1e-3);
    }
    assert_refused(&file("VAR|4 1|SVECPSD 4"), ErrorKind::InvalidFile, "n (n + 1) / 2");
}

#[test]
fn reading_stops_at_a_change_and_says_so() {
    let model = parse_cbf(&file("OBJSENSE|MIN|VAR|1 1|L+ 1|OBJBCOORD|1|CHANGE|OBJBCOORD|2|CHANGE")).unwrap();
    assert_eq!(model.notes(), ["ignored 2 problems that CHANGE makes of the first, from line 10 on"]);
    assert_close(model.solve().unwrap().worst_case_value(), 1.0, 1e-6);
}

#[test]
fn what_is_not_supported_is_named() {
    for (lines, words) in [
        ("POWCONES|1 2|2|1|1|VAR|4 1|@0:POW 4", "power cone `@0:POW` has the size 4"),
        ("POW*CONES|1 3|3|1|1|1", "line 5: this power cone has 3 weights"),
        ("VAR|3 1|GMEANABS 3", "`GMEANABS`"),
        ("PSDVAR|1|2|PSDVARRANK1|1|0", "line 6: PSDVARRANK1 declares rank-one constraints"),
        ("PSDCON|1|2|PSDCONRANK1|1|0", "PSDCONRANK1 declares rank-one constraints"),
    ] {
        assert_refused(&file(lines), ErrorKind::Unsupported, words);
    }
    assert_refused(b"VER\n5\n", ErrorKind::Unsupported, "line 2: CBF version 5");
}

#[test]
fn faults_name_their_line() {
    for (lines, words) in [
        ("OBJACOORD|2|0 1|0 2", "line 14: duplicate of the coordinate on line 13"),
        ("OBJFCOORD|2|0 1 0 1|0 0 1 1", "line 14: duplicate"),
        ("INT|2|1|1", "line 14: duplicate of the integer on line 13"),
        ("OBJACOORD|2|0 1", "line 11: the file is cut short"),
        ("OBJACOORD|99999999999999|0 1|OBJBCOORD|1", "line 14: OBJBCOORD comes too early"),
        ("OBJACOORD|1|0 1|1 1", "line 14: `1 1` is not a keyword"),
        ("OBJACOORD|1|2 1", "line 13: there is no variable `2`"),
        ("OBJFCOORD|1|0 2 0 1", "line 13: there is no matrix row `2`"),
        ("OBJFCOORD|1|0 1 0 1.7e308", "line 13: the value `1.7e308` is too large"),
        ("OBJACOORD|1|0 nan", "line 13: `nan` is not a finite number"),
        ("OBJACOORD|1|0 1 1", "line 13: OBJACOORD needs 2 fields"),
        ("OBJBCOORD|1|CON|1 1|F 1", "line 13: CON must come before OBJBCOORD"),
        ("VAR|1 1|F 1", "line 11: a second VAR"),
        ("CON|3 1|F 2", "line 12: CON declares 3 scalars, but its cones cover 2"),
        ("CON|1 1|QR 1", "line 13: the size of a QR cone"),
    ] {
        let bytes = file(&format!("OBJSENSE|MIN|PSDVAR|1|2|VAR|2 1|F 2|{lines}"));
        assert_refused(&bytes, ErrorKind::InvalidFile, words);
    }
    assert_refused(&file("VAR|1 1|F 1"), ErrorKind::InvalidFile, "no OBJSENSE");
}

#[test]
fn absurd_sizes_are_refused() {
    for lines in ["VAR|1e30 1|F 1e30", "CON|200000000 1|F 200000000", "PSDVAR|1|20001", "PSDCON|2|1000|1000"]
    {
        assert_refused(&file(lines), ErrorKind::TooLarge, "line ");
    }
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    flate2::read::GzEncoder::new(bytes, flate2::Compression::fast()).read_to_end(&mut packed).unwrap();
    packed
}

#[test]
fn every_reader_unpacks_gzip() {
    let plain = file("OBJSENSE|MIN|VAR|1 1|L+ 1|OBJACOORD|1|0 1");
    let members = [gzip(&plain[..15]), gzip(&plain[15..])].concat();
    assert_eq!(exported(&parse_problem(&members).unwrap()), exported(&parse_cbf(&plain).unwrap()));
    let sdpa = parse_problem(&gzip(b"1\n1\n1\n1\n0 1 1 1 2\n1 1 1 1 1\n")).unwrap();
    assert_close(sdpa.solve().unwrap().worst_case_value(), 2.0, 1e-6);
    assert_eq!(parse_graph(&gzip(b"a b\nb c\n"), None).unwrap().graph.edge_count(), 2);
    let matrix = b"%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 2\n";
    assert_eq!(parse_matrix(&gzip(matrix)).unwrap().nnz(), 2);
}

#[test]
fn damaged_gzip_is_refused() {
    let mut packed = gzip(&file("OBJSENSE|MIN|VAR|1 1|L+ 1"));
    (2..packed.len()).for_each(|end| assert_refused(&packed[..end], ErrorKind::InvalidFile, "gzip"));
    assert_refused(&gzip(&packed), ErrorKind::InvalidFile, "packed twice");
    let checksum = packed.len() - 8;
    packed[checksum] ^= 1;
    assert_refused(&packed, ErrorKind::InvalidFile, "damaged");
}
