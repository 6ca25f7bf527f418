//! The keywords of a CBF file, and the order that they may come in.

use std::collections::BTreeMap;

use robust_sdp_conic::problem::{Problem, Sense};

use super::assemble::{Contents, assemble};
use super::coordinates;
use super::coordinates::{Axis, SECTIONS};
use super::records::{Section, index, records};
use super::structure::{ensure_memory_for, unsupported};
use crate::Result;
use crate::formats::notes::Notes;
use crate::formats::text;
use crate::formats::text::{Line, Quoted, invalid_file};

const NEWEST_VERSION: usize = 4;
const DECLARATIONS: [&str; 4] = ["PSDVAR", "VAR", "PSDCON", "CON"];
const OTHER_KEYWORDS: [&str; 8] =
    ["VER", "OBJSENSE", "INT", "POWCONES", "POW*CONES", "PSDVARRANK1", "PSDCONRANK1", "CHANGE"];

pub(super) fn is_keyword(word: &str) -> bool {
    // Nearly every line starts with a digit.
    word.starts_with(|first: char| first.is_ascii_uppercase())
        && (DECLARATIONS.contains(&word) || OTHER_KEYWORDS.contains(&word) || is_data(word))
}

fn is_data(keyword: &str) -> bool {
    SECTIONS.iter().any(|section| section.0 == keyword)
}

/// Whether `text` starts as a CBF file does, and as no SDPA file can.
pub fn is_cbf(text: &str) -> bool {
    let first = text::lines(text).find_map(|line| text::words(line.text).next());
    first.is_some_and(|word| word.starts_with('#') || is_keyword(word))
}

/// The program that the text of a CBF file states.
pub fn parse(text: &str, notes: &mut Notes) -> Result<Problem> {
    let mut lines = records(text);
    let mut contents = Contents::default();
    let mut seen = Vec::new();
    while let Some(keyword) = lines.next() {
        check_order(keyword, &seen)?;
        if keyword.text == "CHANGE" {
            let later = 1 + lines.filter(|line| line.text == "CHANGE").count();
            let detail = format!(" that CHANGE makes of the first, from line {} on", keyword.number);
            notes.count("ignored", later, "problem", &detail);
            break;
        }
        seen.push(keyword);
        read_section(&mut Section { keyword, rest: &mut lines }, &mut contents, text.len())?;
    }
    for required in ["VER", "OBJSENSE"] {
        if !seen.iter().any(|keyword| keyword.text == required) {
            return Err(invalid_file(format!("the file has no {required} section")));
        }
    }
    if contents.variables.entry_count() == 0 {
        return Err(invalid_file("the file declares no variables; is it cut short?"));
    }
    ensure_memory_for(&contents.variables, &contents.constraints)?;
    coordinates::sort_distinct(&mut contents.entries)?;
    assemble(contents)
}

fn check_order(keyword: Line<'_>, seen: &[Line<'_>]) -> Result<()> {
    let (name, quoted) = (keyword.text, Quoted(keyword.text));
    let cause = match seen.last() {
        None if name == "VER" => return Ok(()),
        None => format!("a CBF file starts with VER on a line of its own, not with {quoted}"),
        Some(_) if !is_keyword(name) && name.starts_with(char::is_alphabetic) => {
            format!("{quoted} is not a CBF keyword; each is in capitals, on a line of its own")
        }
        Some(last) if !is_keyword(name) => format!(
            "{quoted} is not a keyword: the {} section on line {} has more lines than it promises",
            last.text, last.number
        ),
        Some(_) => {
            if let Some(first) = seen.iter().find(|earlier| earlier.text == name) {
                format!("a second {name} section; the first is on line {}", first.number)
            } else if DECLARATIONS.contains(&name)
                && let Some(data) = seen.iter().find(|earlier| is_data(earlier.text))
            {
                format!("{name} must come before {} on line {}", data.text, data.number)
            } else {
                return Ok(());
            }
        }
    };
    Err(keyword.error(cause))
}

fn read_section(section: &mut Section<'_, '_>, contents: &mut Contents, file_length: usize) -> Result<()> {
    let Contents { sense, variables, constraints, powers, integers, entries } = contents;
    let keyword = section.keyword;
    if let Some(&(_, row, column)) = SECTIONS.iter().find(|known| known.0 == keyword.text) {
        let rows = Axis { target: row, side: constraints, names: ["constraint", "matrix constraint"] };
        let columns = Axis { target: column, side: variables, names: ["variable", "matrix variable"] };
        return coordinates::read(section, &rows, &columns, entries);
    }
    match keyword.text {
        "VER" => read_version(section),
        "OBJSENSE" => read_sense(section).map(|found| *sense = found),
        "VAR" => variables.read_scalars(section, powers, file_length),
        "CON" => constraints.read_scalars(section, powers, file_length),
        "PSDVAR" => variables.read_matrices(section, file_length),
        "PSDCON" => constraints.read_matrices(section, file_length),
        "INT" => read_integers(section, variables.scalar_count).map(|found| *integers = found),
        "PSDVARRANK1" | "PSDCONRANK1" if section.count()?.1 == 0 => Ok(()),
        name @ ("PSDVARRANK1" | "PSDCONRANK1") => Err(unsupported(
            keyword,
            format!(
                "{name} declares rank-one constraints, which are not supported; remove the section to solve the relaxation"
            ),
        )),
        _ => powers.read(section),
    }
}

fn read_version(section: &mut Section<'_, '_>) -> Result<()> {
    match section.count()? {
        (_, 1..=NEWEST_VERSION) => Ok(()),
        (line, version) => Err(unsupported(
            line,
            format!("CBF version {version} is not supported; 1 to {NEWEST_VERSION} are"),
        )),
    }
}

fn read_sense(section: &mut Section<'_, '_>) -> Result<Sense> {
    match section.fields(1)? {
        (_, ["MIN", ..]) => Ok(Sense::Minimize),
        (_, ["MAX", ..]) => Ok(Sense::Maximize),
        (line, [other, ..]) => Err(line.error(format_args!("OBJSENSE is MIN or MAX, not {}", Quoted(other)))),
    }
}

/// The whole-number variables, in rising order.
fn read_integers(section: &mut Section<'_, '_>, scalar_count: usize) -> Result<Vec<usize>> {
    let mut lines = BTreeMap::new();
    for _ in 0..section.count()?.1 {
        let (line, [field, ..]) = section.fields(1)?;
        if let Some(first) = lines.insert(index(line, field, scalar_count, "variable")?, line.number) {
            return Err(line.error(format_args!("duplicate of the integer on line {first}")));
        }
    }
    Ok(lines.into_keys().collect())
}
