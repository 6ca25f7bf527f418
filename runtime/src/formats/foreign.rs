//! Formats that are not read, told by how they start, so that a message can name them.

use super::text::{invalid_file, lines, words};
use crate::Result;

const AS_TEXT: &str = "save the data as CSV";
const UNPACK: &str = "unpack it first";

/// The first bytes of a file, what it then is, and what to do.
const SIGNATURES: [(&[u8], &str, &str); 18] = [
    (b"\x1f\x8b", "packed twice with gzip", "unpack it once first"),
    (b"PK\x03\x04", "a zip archive, such as .xlsx, .ods or .npz", "unpack it, or save the data as CSV"),
    (b"\xff\xfe\0\0", "UTF-32 text", "save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32 text", "save it as UTF-8"),
    (b"BZh91AY", "packed with bzip2", UNPACK),
    (b"\xfd7zXZ", "packed with xz", UNPACK),
    (b"\x28\xb5\x2f\xfd", "packed with Zstandard", UNPACK),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook", AS_TEXT),
    (b"\x93NUMPY", "a NumPy array", "write it with `numpy.savetxt`"),
    (b"\x80\x04\x95", "a Python pickle", AS_TEXT),
    (b"\x80\x05\x95", "a Python pickle", AS_TEXT),
    (b"MATLAB 5.0 MAT", "a MATLAB file", AS_TEXT),
    (b"\x89HDF", "in HDF5 format", AS_TEXT),
    (b"PAR1\x15", "in Parquet format", AS_TEXT),
    (b"ARROW1\0", "in Feather format", AS_TEXT),
    (b"<stata_dta>", "a Stata file", AS_TEXT),
    (b"X\n\0\0", "an R object", "write it with `write.csv`"),
    (b"RDX3\n", "an R workspace", "write the data with `write.csv`"),
];

pub(super) fn refuse_binary(bytes: &[u8]) -> Result<()> {
    match SIGNATURES.iter().find(|(start, ..)| bytes.starts_with(start)) {
        Some((_, format, advice)) => Err(invalid_file(format!("the file is {format}; {advice}"))),
        None => Ok(()),
    }
}

/// The lines of these formats could pass for rows of a table. `content` is what the file should hold.
pub(super) fn refuse_text(text: &str, content: &str) -> Result<()> {
    let mut rest = lines(text).filter(|line| !line.text.trim().is_empty());
    let Some(first) = rest.next() else { return Ok(()) };
    let [second, third] = std::array::from_fn(|_| rest.next().map_or("", |line| line.text));
    let start = first.text.trim().to_ascii_lowercase();
    let starts = |starts: &[&str]| starts.iter().any(|prefix| start.starts_with(prefix));
    let format = match () {
        () if starts(&["<?xml", "<graphml", "<gexf", "<!doctype", "<html", "<table"]) => "XML or HTML",
        () if starts(&["*vertices", "*network"]) => "Pajek",
        () if starts(&["graph [", "creator \""]) => "GML",
        () if starts(&["graph", "digraph", "strict"]) && start.contains('{') => "Graphviz",
        () if starts(&[">>graph6<<", ">>sparse6<<"]) => "graph6 or sparse6",
        () if starts(&["{\"", "[{", "[[", "[(", "array(["]) || start == "{" || start == "[" => {
            "JSON or a printed Python list"
        }
        () if starts(&["\\begin{"]) => "LaTeX",
        () if starts(&["structure("]) => "R code",
        () if start.starts_with('#') && second.starts_with("# GMT ") => "a NetworkX adjacency list",
        () if matches!(words(third).next(), Some("RUA" | "RSA" | "IUA")) && words(third).count() == 5 => {
            "Harwell-Boeing format"
        }
        () => return Ok(()),
    };
    Err(first.error(format_args!("this looks like {format}, which is not read; export {content} as CSV")))
}
