//! Graph files as people have them: each gives the graph that was meant, or names its fault.

use robust_sdp::ErrorKind;
use robust_sdp::formats::GraphFormat::{self, Adjacency, Csv, Dimacs, EdgeList, MatrixMarket, Metis, Rudy};
use robust_sdp::formats::{GraphFile, GraphOptions, Repeats, parse_graph, parse_graph_with};

#[track_caller]
fn read(text: &str) -> GraphFile {
    parse_graph(text.as_bytes(), None).unwrap_or_else(|error| panic!("{text:?}: {error}"))
}

/// The edges as `u-v:weight`, in order of name.
fn edges(file: &GraphFile) -> String {
    let graph = &file.graph;
    let mut edges: Vec<_> = (graph.edges().iter())
        .map(|edge| {
            let (source, target) = (graph.name(edge.source), graph.name(edge.target));
            format!("{}-{}:{}", source.min(target), source.max(target), edge.weight)
        })
        .collect();
    edges.sort();
    edges.join(" ")
}

fn matrix(kind: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n% A comment.\n{body}")
}

/// One weighted path, in many forms.
fn forms() -> Vec<(GraphFormat, String)> {
    let plain = [
        (Rudy, "3 2 \n1 2 1.5\n2 3 -2\n"),
        (Rudy, "A path\n# made by hand\n3\t2\n\n1\t2\t1,5\n2\t3\t-2"),
        (Metis, "% A path.\n3 2 1\n2 1.5\n1 1.5 3 -2\n2 -2\n"),
        (Metis, "3 2 111 2\n1 7 7 2 1.5\n% Node 2.\n1 7 7 3 -2 1 1.5\n1 7 7 2 -2"),
        (Dimacs, "c a, b, c\np edge 3 2\nn 1 7\ne 1 2 1.5\ne 2 3 -2\n"),
        (Dimacs, "p col 3 2\ne 1 2 1.5\ne 2 1 1.5\ne 2 3 -2\ne 3 2 -2\n"),
        (Dimacs, "A path\np sp 3 3\na 1 2 1.5\na 2 1 1.5\na 2 3 -2\n"),
        (EdgeList, "# edges from here to there\n1 2 1.5 # first\n2 3 -2\n3 3 9\n"),
        (EdgeList, "1 2 1,5\n2 3 \u{2212}2\n"),
        (EdgeList, "1 2\t1.5\n2 3\t-2\n"),
        (EdgeList, "1 2 {'weight': 1.5}\n2 3 {'weight': -2}\n"),
        (EdgeList, "1.000e+00 2.000e+00 1.500e+00\n2.000e+00 3.000e+00 -2.000e+00\n"),
        (EdgeList, "Roads from A to B\nweight from to\n1.5 1 2\n-2 2 3\n"),
        (EdgeList, "My graph\n1 2 1.5\n2 3 -2\n"),
        (Csv, "1,2,1.5\n2.0,3,-2\n"),
        (Csv, "1, 2, 1.5\n2, 3, -2\n"),
        (Csv, "# source,target,weight\n1,2,1.5\n2,3,-2\n"),
        (Csv, "Id,WEIGHT,Type,Target,Source\n0,1.5,Undirected,2,1\n1,-2,Undirected,3,2\n"),
        (Csv, "sep=;\nRoads, 2024;;\n;;\nFrom;To;Weight (km)\n1;2;1,5\n;;\n2;3;-2;\n"),
        (Csv, ",node_1,node_2,cost\n0,\"1\", \"2\" ,\"1,5\"\n1,2,3,-2\n"),
        (Csv, "FromNodeId\tToNodeId\tweight\tnote\n1\t2\t1.5\t\"a\nb\"\n2\t3\t-2\t\n"),
        (Csv, "u,v,w\n1,2,1.5\nu,v,w\n2,3,-2\n"),
        (Csv, ",0,1,2\n0,1,2,1.5\n1,2,3,-2\n"),
        (Csv, "0,1,2\n1.0,2.0,1.5\n2.0,3.0,-2.0\n"),
        (Csv, "0;1;2\n1;2;1,5\n2;3;-2,0\n"),
        (Csv, ",,0\n1,2,1.5\n2,3,-2\n"),
        (Csv, "level_0,level_1,0\n1,2,1.5\n2,3,-2\n"),
        (Csv, "Unnamed: 0,source,target,Count\n0,1,2,1.5\n1,2,3,-2\n"),
        (Csv, "\"\",\"Var1\",\"Var2\",\"Freq\"\n\"1\",1,2,1.5\n\"2\",2,3,-2\n"),
        (Csv, "Roads,,\nV1,V2,V3\n1,2,1.5\n2,3,-2\n"),
        (Csv, "|    | i | j | x |\n|---:|---:|---:|---:|\n| 0 | 1 | 2 | 1.5 |\n| 1 | 2 | 3 | -2 |\n"),
        (Csv, "1, 2, {'weight': np.float64(1.5), 'at': (1, 2)}\n2, 3, {'note': \"a, 'b'}\", 'weight': -2}\n"),
        (Csv, "0,1,2\n1,2,\"{'cost': 1.5, 'k': 'x'}\"\n2,3,{'cost': Decimal('-2')}\n"),
        (EdgeList, "\"from\" \"to\" \"weight\"\n\"1\" 1 2 1.5\n\"2\" 2 3 -2\n"),
        (EdgeList, "   0  1    2\n0  1  2  1.5\n1  2  3 -2.0\n"),
        (EdgeList, "\"1\" 1 2 1.5\n\"2\" 2 3 -2\n"),
        (Adjacency, "0 1.5 0\n1.5 0 -2\n0 -2 0\n"),
        (Adjacency, "Roads;;;\n;1;2;3\n1;;1,5;\n2;1,5;;-2\n3;;-2;\n"),
        (Adjacency, "id,3,1,2\n1,0,0,1.5\n2,-2,0,0\n3,0,0,0\n"),
        (Csv, "von,nach,Gewicht\n1,2,1.5\n2,3,-2\n"),
    ];
    let matrices = [
        matrix("coordinate real symmetric", "3 3 3\n1 1 4\n2 1 1.5\n3 2 -2\n"),
        matrix("Coordinate Real General", "3 3 3\n1 2 1.5\n2 1 1.5\n2 3 -2\n"),
        matrix("array real symmetric", "3 3\n0\n1.5\n0\n7\n-2\n0\n"),
        matrix("array real general", "3 3\n0\n1.5\n0\n1.5\n0\n-2\n0\n-2\n0\n"),
    ];
    let plain = plain.into_iter().map(|(format, text)| (format, text.to_owned()));
    plain.chain(matrices.map(|text| (MatrixMarket, text))).collect()
}

#[test]
fn every_form_gives_the_same_graph_in_every_encoding() {
    for (format, text) in forms() {
        let file = read(&text);
        assert_eq!((file.format, &*edges(&file)), (format, "1-2:1.5 2-3:-2"), "{text:?}");
        assert_eq!(file.graph.node_count(), 3, "{text:?}");
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let wide = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [wide, windows.into_bytes(), text.replace('\n', "\r").into_bytes()] {
            assert_eq!(parse_graph(&bytes, None).unwrap(), file, "{text:?}");
        }
    }
}

#[test]
fn names_are_kept_as_written() {
    for (text, expected) in [
        ("source,target\n\"Rome, \"\"IT\"\"\",007\n7,007\n", "007-7:1 007-Rome, \"IT\":1"),
        ("source,target\n#go,#rust\n", "#go-#rust:1"),
        ("New York\tSan Jose\t2\n", "New York-San Jose:2"),
        ("\"New York\" Boston 2\n", "Boston-New York:2"),
        ("```\nfrom,to\nLa Paz,Lima\nLa\u{a0}Paz,Lima\u{200b}\n```\n", "La Paz-Lima:1"),
        ("(0, 0) (1, 0) {}\n(0, 0) ('a)', 1) {}\n", "('a)', 1)-(0, 0):1 (0, 0)-(1, 0):1"),
        ("(0, 0),(1, 0),{'weight': 2}\n", "(0, 0)-(1, 0):2"),
        ("hero1,hero2\nA,B\nB,C\n", "A-B:1 B-C:1"),
        ("0,1,2\na,b,4\n0,1,2\nb,c,3\n", "a-b:4 b-c:3"),
        ("v1,v2\nv3,v4\n", "v1-v2:1 v3-v4:1"),
        ("0,a,b\n1,b,c\n", "a-b:1 b-c:1"),
        ("\"\",\"La.Paz\",\"X3M\"\n\"La Paz\",0,2\n\"3M\",2,0\n", "3M-La Paz:2"),
        ("a b\nc e\np e\n", "a-b:1 c-e:1 e-p:1"),
        ("u v\nv w\n", "u-v:1 v-w:1"),
        ("0 900000000000\n0 5\n", "0-5:1 0-900000000000:1"),
    ] {
        assert_eq!(edges(&read(text)), expected);
    }
    assert_eq!(edges(&parse_graph(b"from,to\nK\xf6ln,Ulm\n", None).unwrap()), "Köln-Ulm:1");
}

#[test]
fn a_first_line_of_two_numbers_is_a_header_only_if_the_rest_agrees() {
    assert_eq!(edges(&read("1 2\n2 3\n1 3\n")), "1-2:1 1-3:1 2-3:1");
    assert_eq!(read("3 3\n1 2\n2 3\n1 3\n").format, Rudy);
    let sparse = read("5 1\n1 2 0\n");
    assert_eq!((sparse.graph.node_count(), &*edges(&sparse)), (5, "1-2:0"));
    let either = b"3 2\n1 2\n1 3\n";
    assert!(parse_graph(either, None).unwrap_err().to_string().contains("`edge-list` or `rudy`"));
    assert_eq!(
        [Rudy, EdgeList].map(|format| parse_graph(either, Some(format)).unwrap().graph.edge_count()),
        [2, 3]
    );
}

#[test]
fn a_file_that_is_metis_and_rudy_names_both_readings() {
    let cycle = "5 5\n2 5\n1 3\n2 4\n3 5\n1 4\n";
    let file = read(cycle);
    assert_eq!((file.format, &*edges(&file)), (Metis, "1-2:1 1-5:1 2-3:1 3-4:1 4-5:1"));
    assert!(file.notes[0].contains("--format metis") && file.notes[0].contains("--format rudy"));
    assert_eq!(edges(&parse_graph(cycle.as_bytes(), Some(Rudy)).unwrap()), "1-3:1 1-4:1 2-4:1 2-5:1 3-5:1");
}

#[test]
fn a_blank_line_in_metis_is_a_node_and_each_edge_counts_once() {
    let star = "6 3\n3 4 5\n\n1\n1\n1\n";
    let summed = parse_graph_with(star.as_bytes(), &GraphOptions::default().repeats(Repeats::Sum)).unwrap();
    for file in [read(star), summed] {
        assert_eq!((file.graph.node_count(), &*edges(&file)), (6, "1-3:1 1-4:1 1-5:1"));
        assert!(file.notes.is_empty(), "{:?}", file.notes);
    }
}

#[test]
fn a_damaged_metis_file_names_its_fault() {
    for (text, cause) in [
        ("5 5\n2 3 4\n1\n1 4\n", "line 4: the file is cut short"),
        ("4 5\n2 3 4\n1\n1 4\n1 3\n", "ends after 4 of the 5 edges"),
        ("4 4\n2 3 4\n1\n1 4\n1 2\n", "line 5: the nodes 2 and 4 differ"),
        ("3 2 1\n2 5\n1 5 3 7\n2 8\n", "the nodes 2 and 3 differ"),
        ("3 2 1\n2 5\n1 5 3 7\n2\n", "line 4: the neighbour `2` has no weight"),
        ("4 3\n2 3 4\n1\n1\n\n1\n", "line 6: this would be node 5 of 4"),
    ] {
        let error = parse_graph(text.as_bytes(), None).unwrap_err();
        assert!(error.kind() == ErrorKind::InvalidFile && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn intervals_and_factors_are_read_and_blank_loadings_are_zero() {
    let header = "source,target,weight,low,high,Factor: oil,factor:gas";
    let graph = read(&format!("{header}\na,b,3,2,5,,1\nb,c,1,,,-2,\nb,a,3,2,5,0,1\nc,d,,1,2,,\n")).graph;
    let weights: Vec<_> = graph.edges().iter().map(|edge| (edge.lower, edge.weight, edge.upper)).collect();
    assert_eq!(weights, [(2.0, 3.0, 5.0), (1.0, 1.0, 1.0), (1.0, 1.5, 2.0)]);
    let factors: Vec<_> =
        graph.factors().iter().map(|factor| (&*factor.name, &factor.loadings[..])).collect();
    assert_eq!(factors, [("oil", &[(1, -2.0)][..]), ("gas", &[(0, 1.0)])]);
}

#[test]
fn notes_count_what_was_merged_or_ignored() {
    assert!(read("source,target,weight\na,b,1\n").notes.is_empty());
    let notes = read("Roads\nsource,target,kind\na,b,x\nb,a,x\na,b,x\nc,c,x\nA,A,x\n").notes.join("\n");
    for part in
        ["1 title line", "1 column: `kind`", "1 edge listed in both", "1 repeat", "2 loops", "only case"]
    {
        assert!(notes.contains(part), "{part}: {notes}");
    }
    assert!(read("p edge 2 1\nn 1 5\nn 2 5\ne 1 2\n").notes[0].contains("2 vertex weights"));
}

#[test]
fn faults_name_the_line_and_the_cause() {
    for (text, line, cause) in [
        ("a b 1\nb c 1\nb a 2\n", 3, "weight 2 here and 1 on line 1"),
        (",a,b\na,0,1\nb,2,0\n", 3, "--repeats sum"),
        (",b,c\na,1,1\nb,0,1\n", 1, "column 1 is labelled `b`, but that row is `a`"),
        ("0,1,1\n0,0,1\n0,0,0\n", 1, "(--format adjacency) or a list of edges (--format csv)"),
        ("1 2 3 100\n2 3 4 200\n3 4 5 300\n4 1 6 400\n", 1, "not symmetric (--format adjacency), or a list"),
        ("0,1,2\n0,1,4\n1,2,3\n", 2, "--header yes"),
        ("a b {'weight': 2}\nNew York b {'weight': 1}\n", 2, "another delimiter"),
        ("a b {'weight': 2}\nb c {'weight': 1\n", 2, "a whole dictionary"),
        ("a b {'weight': None}\n", 1, "the weight is `None`"),
        ("a b {'cost': 1, 'length': 2}\n", 1, "--weight NAME"),
        ("from,to\n\"a\"b,c\n", 2, "follows a closing quote"),
        ("#x.py\n# GMT Thu\n# \na b c\nb\nc\n", 1, "NetworkX adjacency list"),
        ("from,to,factor:f\na,b,1\nb,a,\n", 3, "other loadings"),
        ("from,to,weight,low,high\na,b,2,1,3\nb,a,2,1,4\n", 3, "another interval"),
        ("from,to,weight,low,high\na,b,5,1,3\n", 2, "outside its own interval"),
        ("from,to,weight,low,high\na,b,2,1,\n", 2, "the high end is blank"),
        ("from,to,weight,low\na,b,2,1\n", 1, "both a `low` and a `high`"),
        ("from,to,weight\na,b,1,5\n", 2, "found 4"),
        ("from,to,weight\na,b,1\nb,c", 3, "cut short"),
        ("from,to,weight\na,b,NaN\n", 2, "finite"),
        ("from,to,weight\na,b,1\nTotal,,1\n", 3, "a node is blank"),
        ("from,to,weight\n\"a,b,1\nb,c,1\n", 2, "never closed"),
        ("from,to,wieght\na,b,1\n", 1, "`wieght` holds numbers"),
        ("from,to,weight,Weight\na,b,1,2\n", 1, "the same thing"),
        ("from,to,factor:f,factor:f\na,b,1,2\n", 1, "a name of its own"),
        ("from,to,weight\n", 1, "no edges"),
        ("a,b,1\nfrom,to,weight\nb,c,1\n", 1, "above the header"),
        ("from,to,weight\na,b,\"1,234\"\n", 2, "ambiguous"),
        ("from;to;weight\na;b;1.234\n", 2, "ambiguous"),
        ("from;to;weight\na;b;1.234\nb;c;0,5\n", 3, "one decimal mark"),
        ("a b x\nb c 1\n", 1, "the weight is `x`"),
        ("to,weight\nb,1.5\n", 1, "the two ends"),
        ("1 2 3 4\n", 1, "need a header"),
        ("4 3\n1 2 1\n2 3 1\n", 3, "cut short"),
        ("4 6\n1 2\n2 3\n", 1, "cut short"),
        ("4 1\n1 2 1\n2 3 1\n", 3, "lists 2 edges"),
        ("4 1\n0 2 1\n", 2, "add 1 to every node"),
        ("p edge 3 2\ne 1 2\n", 2, "cut short"),
        ("p edge 3 1\ne 1 4\n", 2, "from 1 to 3"),
        ("e 1 2\ne 2 3\n", 1, "p edge"),
        ("<?xml version=\"1.0\"?>\n", 1, "export the edges as CSV"),
        (&matrix("coordinate pattern symmetric", "3 3 2\n2 1\n"), 4, "cut short"),
        (&matrix("coordinate integer general", "2 2 2\n2 1 1\n1 2 3\n"), 5, "on line 4"),
        (&matrix("coordinate complex general", "2 2 0\n"), 1, "complex"),
        (&matrix("array real general", "2 3\n"), 3, "square"),
    ] {
        let message = parse_graph(text.as_bytes(), None).expect_err(text).to_string();
        assert!(
            message.starts_with(&format!("line {line}: ")) && message.contains(cause),
            "{text:?}: {message}"
        );
    }
}

#[test]
fn a_file_with_two_readings_names_the_flag_that_chooses() {
    let with = |text: &str, options| edges(&parse_graph_with(text.as_bytes(), &options).unwrap());
    let options = GraphOptions::default;
    let pandas = "0,1,2\n1,2,4\n2,3,5\n3,4,6\n4,5,7\n";
    assert!(read(pandas).notes[0].contains("as an edge; if it is a header, give --header yes"));
    assert_eq!(with(pandas, options().header(true)), "1-2:4 2-3:5 3-4:6 4-5:7");
    assert_eq!(with("0,1,2\n0,1,2\n", options().header(true)), "0-1:2");
    assert!(read("hero1,hero2\nA,B\n").notes.concat().contains("--header no"));
    assert_eq!(with("hero1,hero2\nA,B\n", options().header(false)), "A-B:1 hero1-hero2:1");

    let square = "0,1,1\n1,0,1\n1,1,0\n";
    assert_eq!(edges(&read(square)), "1-2:1 1-3:1 2-3:1");
    assert!(
        read(square).notes[0]
            .contains("(--format adjacency); it could also be a list of edges (--format csv)")
    );
    assert_eq!(with(square, options().format(Csv)), "0-1:1");
    assert_eq!(edges(&read("1 2 3\n2 3 1\n3 1 2\n")), "1-2:3 1-3:2 2-3:1");
    assert_eq!(with("a b {'cost': 1, 'length': 2}\n", options().weight("length")), "a-b:2");
    assert!(parse_graph_with(b"from,to,w\na,b,1\n", &options().weight("x")).is_err());
}

#[test]
fn repeats_are_combined_by_the_rule() {
    let text = b"from,to,weight,low,high,factor:f\na,b,2,1,3,1\nb,a,4,,,1\nb,c,1,,,\na,b,3,0,9,1\n";
    for (rule, expected, loading) in [
        (Repeats::Sum, (5.0, 9.0, 16.0), 3.0),
        (Repeats::Mean, (5.0 / 3.0, 3.0, 16.0 / 3.0), 1.0),
        (Repeats::Max, (4.0, 4.0, 9.0), 1.0),
    ] {
        let options = GraphOptions::default().repeats(rule);
        let graph = parse_graph_with(text, &options).unwrap().graph;
        let [edge, single] = graph.edges() else { panic!("{graph:?}") };
        assert_eq!(((edge.lower, edge.weight, edge.upper), single.weight), (expected, 1.0));
        assert_eq!(graph.factors()[0].loadings, [(0, loading)]);
        let general = matrix("coordinate real general", "2 2 3\n1 2 2\n2 1 4\n1 2 3\n");
        for other in ["2 3\n1 2 2\n2 1 4\n1 2 3\n", "p sp 2 3\na 1 2 2\na 2 1 4\na 1 2 3\n", &general] {
            assert_eq!(
                parse_graph_with(other.as_bytes(), &options).unwrap().graph.edges()[0].weight,
                expected.1
            );
        }
    }
    let largest = GraphOptions::default().repeats(Repeats::Max);
    assert!(
        parse_graph_with(b"from,to,factor:f\na,b,1\nb,a,2\n", &largest)
            .unwrap_err()
            .to_string()
            .contains("other loadings")
    );
    let rounded = read(",a,b\na,0,0.1424271\nb,0.14242709,0\n");
    assert!(
        (rounded.graph.edges()[0].weight - 0.142427095).abs() < 1e-15
            && rounded.notes.concat().contains("averaged 1 edge")
    );
}

#[test]
fn absurd_sizes_are_refused() {
    for text in [
        "40000000 1\n1 2 1\n",
        "3 99999999999999999999999\n1 2 1\n",
        &format!("a b {{{}}}\n", (0..300).map(|key| format!("'k{key}': 1, ")).collect::<String>()),
        "p edge 4000000000 1\ne 1 2\n",
        &matrix("array real general", "900000 900000\n1\n"),
    ] {
        assert_eq!(parse_graph(text.as_bytes(), None).unwrap_err().kind(), ErrorKind::TooLarge, "{text}");
    }
}

#[test]
fn a_counted_file_that_is_cut_anywhere_in_its_edges_is_refused() {
    for text in ["5 4\n1 2 1\n2 3 1\n3 4 1\n4 5 1", "p edge 5 3\ne 1 2\ne 2 3\ne 4 5"] {
        for length in text.find('\n').unwrap()..text.len() {
            assert!(parse_graph(&text.as_bytes()[..length], None).is_err(), "{:?}", &text[..length]);
        }
    }
}

#[test]
fn damaged_files_give_an_error_or_a_sound_graph() {
    for (_, text) in forms() {
        for place in 0..text.len() {
            for byte in *b"\n\",; \t#{0-\xe9" {
                let mut bytes = text.clone().into_bytes();
                bytes[place] = byte;
                let Ok(file) = parse_graph(&bytes, None) else { continue };
                assert!(
                    file.graph
                        .edges()
                        .iter()
                        .all(|edge| edge.source != edge.target && edge.weight.is_finite())
                );
            }
        }
    }
}

#[test]
fn a_name_is_one_node_however_its_accents_are_stored() {
    let names = |bytes: &[u8]| {
        let graph = parse_graph(bytes, None).unwrap().graph;
        (0..graph.node_count()).map(|node| graph.name(node).to_string()).collect::<Vec<_>>()
    };
    assert_eq!(names("Malm\u{f6},a\nMalmo\u{308},b\n".as_bytes()), ["Malm\u{f6}", "a", "b"]);
    assert_eq!(names("Malmo\u{308},a\nMalm\u{f6},b\n".as_bytes()), ["Malmo\u{308}", "a", "b"]);
    // A UTF-8 file with a Windows-1252 line added.
    assert_eq!(names(b"Malm\xc3\xb6,a\nMalm\xf6,b\n"), ["Malm\u{f6}", "a", "b"]);

    let alike = parse_graph("Oslo,a\nOslo.,a\n\u{ff2f}slo,a\n".as_bytes(), None).unwrap();
    assert_eq!(alike.graph.node_count(), 4);
    assert!(alike.notes.iter().any(|note| note.starts_with("kept apart 2 node names")), "{:?}", alike.notes);
}
