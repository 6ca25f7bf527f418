//! Feeds damaged files to every reader. `ROBUST_SDP_SEEDS` sets how many are made from each sample.

use std::io::Read;
use std::panic::catch_unwind;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp::formats::{
    GraphFormat, GraphOptions, Repeats, parse_cbf, parse_graph, parse_graph_with, parse_matrix,
    parse_problem, write_cbf, write_sdpa,
};
use robust_sdp::{AsPoint, ErrorKind, Result, StoredSolution};

const CBF: &str = "VER\n3\nOBJSENSE\nMIN\nPSDVAR\n1\n2\nVAR\n4 2\nQR 3\nL- 1\nINT\n1\n3\nPSDCON\n1\n2\n\
    CON\n4 2\nQR 2\nQ 2\nOBJFCOORD\n1\n0 1 0 2\nOBJACOORD\n1\n0 1\nOBJBCOORD\n1\nFCOORD\n1\n1 0 1 1 3\n\
    ACOORD\n2\n0 1 2\n1 1 4\nBCOORD\n1\n3 1\nHCOORD\n1\n0 2 1 0 1\nDCOORD\n1\n0 1 1 1\n";
const SDPA: &str =
    "* A comment\n2 =mdim\n2\n{2, -2}\n1 4\n0 1 1 2 -1\n1 1 1 1 1\n2 2 2 2 1D0\n*INTEGER\n*1\n";
const DENSE: &str =
    "2\n2\n2 -1\n{1, 0}\n{ {0, -1}, {-1, 0} } {1}\n{ {1, 0}, {0, 2} } {0}\n0 0\n0 0\n0\n*INTEGERS*\n*1\n";
const VECTORIZED: &str =
    "VER\n4\nOBJSENSE\nMIN\nVAR\n6 1\nSVECPSD 6\nCON\n3 1\nSVECPSD 3\nACOORD\n1\n1 2 1\nCHANGE\n";
const MATRICES: [&str; 7] = [
    "A title;;\n;a;\"b;\"\na;2;0,5\n\"b;\";0,5;1\n",
    ",0,1,2\n0,1,,\n1,0.5,1,\n2,0,2,1\n",
    "# a b\n1 0.13\n0.12 1\n",
    "0,1\n2,1\n1,2\n",
    "%%MatrixMarket matrix coordinate real symmetric\n% A comment\n3 3 3\n1 1 3\n2 1 2\n3 2 -1\n",
    "%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 2\n2 1\n",
    "%%MatrixMarket matrix array real general\n2 2\n1\n2\n2 \n3\n",
];
const GRAPHS: [&str; 9] = [
    "% METIS\n4 3 011 2\n1 1 2 5 3 1\n1 1 1 5\n2 1 1 1 4 -2\n1 3 3 -2\n",
    "(0, 0),(0, 1),{'weight': np.float64(2), 'k': \"a'\"}\n(0, 1),(1, 1),{}\n",
    "\"V1\" \"V2\" \"V3\"\n\"1\" \"a\" \"b\" 2\n\"2\" \"b\" \"c\" 1\n",
    "| | 0 | 1 |\n|--|--|--|\n| 0 | a | b |\n| 1 | b | c |\n",
    "3 3\n1 2 1\n2 3 -1\n1 3 2.5\n",
    "c A comment\np edge 3 2\nn 1 4\ne 1 2 1\ne 2 3 4\n",
    "source,target,weight,low,high,factor:demand\n\"a, b\",é,4,3,5,2\né,c,3,,,\n",
    "A title\nfrom;to;cost (€)\na;b;1,5\nb;c;2\n",
    "# u v\na b {'weight': 2}\nb c {'weight': 1}\n",
];
const STORED: &str = r#"{"format": 1, "status": "optimal", "pareto": {"kind": "unique"}, "worst_case_value": 1,
    "nominal_value": 2, "bound": "inf", "gain": 0, "is_conservative": false, "solver": "", "iterations": 7,
    "residuals": {"primal": 0, "dual": 0, "gap": 0}, "worst_case_scenario": {"mu": [ 1 ]},
    "variables": {"M": [ [ 1, 2 ], [ 3, 4 ] ], "t": 5 }}"#;

/// Pieces that readers treat specially, divided by `~`.
const PIECES: &str = "0~1~2~3~-1~-0~0.5~1,5~1e308~-1.7e308~1e-320~nan~inf~4294967295~4294967296~20001~\
    9223372036854775807~-9223372036854775808~18446744073709551616~\n~\r~\t~ ~,~;~|~\"~#~%~*~{~}~(~=~é~\u{feff}~\
    \u{a0}~\x1a~\0~QR~L=~F~CON~INT~factor:~weight~[]";

fn mutate(bytes: &mut Vec<u8>, random: &mut ChaCha8Rng) {
    let pieces: Vec<&str> = PIECES.split('~').collect();
    let (at, piece) = (random.random_range(0..=bytes.len()), pieces.choose(random).unwrap().bytes());
    let around = |is_edge: fn(&u8) -> bool| {
        let start = bytes[..at].iter().rposition(is_edge).map_or(0, |edge| edge + 1);
        start..bytes[at..].iter().position(is_edge).map_or(bytes.len(), |edge| at + edge)
    };
    let (field, line) = (around(|byte| b" \n,;".contains(byte)), around(|&byte| byte == b'\n'));
    let (range, replacement) = match random.random_range(0..10) {
        0 => (at..bytes.len(), Vec::new()),
        1 => (at..bytes.len().min(at + 1), vec![random.random()]),
        2 => (at..at, piece.collect()),
        3 => (line, Vec::new()),
        4 => (line.start..line.start, [&bytes[line], b"\n"].concat()),
        5 => (field, Vec::new()),
        _ => (field, piece.collect()),
    };
    bytes.splice(range, replacement);
}

/// Every mutant must be read, or refused as a bad file.
fn fuzz(sample: &[u8], read: fn(&[u8]) -> Result<()>) {
    read(sample).unwrap();
    let seeds = std::env::var("ROBUST_SDP_SEEDS").map_or(800, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        let (mut random, mut bytes) = (ChaCha8Rng::seed_from_u64(seed), sample.to_vec());
        (0..=seed % 3).for_each(|_| mutate(&mut bytes, &mut random));
        let outcome = catch_unwind(|| read(&bytes).map_err(|error| (error.kind(), error.to_string())));
        let is_clean = matches!(
            outcome,
            Ok(Ok(()) | Err((ErrorKind::InvalidFile | ErrorKind::TooLarge | ErrorKind::Unsupported, _)))
        );
        assert!(is_clean, "seed {seed}: {outcome:?} on b\"{}\"", bytes.escape_ascii());
    }
}

/// What was read can be written in both formats, and CBF gives back as many variables.
fn read_and_export(bytes: &[u8]) -> Result<()> {
    let (problem, mut file) = (parse_problem(bytes)?.counterpart()?, Vec::new());
    write_sdpa(&problem, std::io::sink()).unwrap();
    write_cbf(&problem, &mut file).unwrap();
    assert_eq!(parse_cbf(&file).unwrap().counterpart()?.variable_count(), problem.variable_count());
    Ok(())
}

#[test]
fn damaged_problems() {
    [CBF, SDPA, DENSE, VECTORIZED].iter().for_each(|sample| fuzz(sample.as_bytes(), read_and_export));
}

#[test]
fn damaged_graphs() {
    for sample in GRAPHS.iter().chain(&MATRICES) {
        fuzz(sample.as_bytes(), |bytes| {
            let summing = GraphOptions::default().repeats(Repeats::Sum);
            let chosen = [summing.clone().header(true), summing.format(GraphFormat::Adjacency)];
            chosen
                .iter()
                .map(|options| parse_graph_with(bytes, options))
                .fold(parse_graph(bytes, None), Result::or)
                .map(drop)
        });
    }
}

#[test]
fn damaged_matrices() {
    MATRICES.iter().for_each(|sample| fuzz(sample.as_bytes(), |bytes| parse_matrix(bytes).map(drop)));
}

#[test]
fn damaged_gzip_and_utf16() {
    let mut packed = Vec::new();
    flate2::read::GzEncoder::new(CBF.as_bytes(), flate2::Compression::best())
        .read_to_end(&mut packed)
        .unwrap();
    fuzz(&packed, read_and_export);
    fuzz(&SDPA.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), read_and_export);
}

#[test]
fn damaged_stored_solutions() {
    serde_json::from_str::<StoredSolution>(STORED).unwrap();
    fuzz(STORED.as_bytes(), |bytes| {
        drop(serde_json::from_slice(bytes).map(|stored: StoredSolution| stored.to_point()));
        Ok(())
    });
}
