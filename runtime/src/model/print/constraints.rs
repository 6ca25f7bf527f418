//! Constraints as equations and inequalities, with their labels and loop indices.

use std::collections::HashMap;
use std::ops::Range;

use linalg::packed;
use robust_sdp_conic::cones::{Cone, cone_ranges};

use super::formula::{MOST_ENTRIES, Printer};
use super::notation::{Line, MOST_ITEMS};
use crate::language::Place;
use crate::language::expr::NONE;
use crate::lower::Stated;
use crate::words::counted;

/// The most lines for one statement, label or cone.
const MOST_LINES: usize = 6;

fn caption(place: &Place) -> String {
    place.label().map(str::to_owned).into_iter().chain(place.index_texts()).collect::<Vec<_>>().join(", ")
}

/// The number of formulas that state a cone in full.
fn formula_count(cone: Cone) -> usize {
    if cone.is_linear() { cone.dimension() } else { cone.dimension().min(1) }
}

impl Printer<'_> {
    pub fn constraints(&self) -> Vec<Line> {
        // One long loop must not crowd out the statements after it.
        let mut groups = Vec::<Vec<&Stated>>::new();
        let mut positions = HashMap::new();
        for (number, stated) in self.definition.constraints.iter().enumerate() {
            let source = stated.place.statement.map(|statement| (statement.line, statement.text));
            let alone = (source.is_none() && stated.place.label.is_none()).then_some(number);
            let position = *positions.entry((source, stated.place.label(), alone)).or_insert(groups.len());
            groups.resize(groups.len().max(position + 1), Vec::new());
            groups[position].push(stated);
        }
        let mut lines: Vec<_> = groups.iter().take(MOST_ITEMS).flat_map(|group| self.group(group)).collect();
        lines
            .extend(self.notation.omission(groups.iter().skip(MOST_ITEMS).map(Vec::len).sum(), "constraint"));
        lines
    }

    pub fn conic_constraints(&self) -> Vec<Line> {
        let cones = &self.definition.program.certain.constraint_cones;
        let mut lines = Vec::new();
        for (cone, rows) in cone_ranges(cones).take(MOST_ITEMS) {
            let count = formula_count(cone);
            let formulas =
                (0..count.min(MOST_LINES)).map(|entry| self.formula(cone, rows.clone(), entry, 1.0));
            lines.extend(formulas.map(Line::new));
            lines.extend(self.notation.omission(count.saturating_sub(MOST_LINES), "row"));
        }
        lines.extend(self.notation.omission(cones.len().saturating_sub(MOST_ITEMS), "cone"));
        lines
    }

    /// The constraints of one statement or label. Where they are cut short, the source says the rest.
    fn group(&self, group: &[&Stated]) -> Vec<Line> {
        let entries = group
            .iter()
            .flat_map(|stated| (0..formula_count(stated.layout.cone)).map(move |entry| (stated, entry)));
        let mut lines = Vec::new();
        let mut is_cut = false;
        for (stated, entry) in entries.take(MOST_LINES) {
            let layout = stated.layout;
            let (i, j) = if layout.packed { packed::position(entry) } else { (0, 0) };
            // Rows were turned round to be nonnegative; this turns them back.
            let scale = -layout.bound_sign.unwrap_or(-1.0) * packed::inverse_weight(i, j);
            let formula = self.formula(layout.cone, stated.rows.clone(), entry, scale);
            is_cut |= formula.contains(self.notation.dots());
            lines.push(Line::new(formula).noted(caption(&stated.place)));
        }
        let rest = group.iter().map(|stated| formula_count(stated.layout.cone)).sum::<usize>() - lines.len();
        lines.extend(self.notation.omission(rest, "line"));
        if let Some(statement) = group[0].place.statement.filter(|_| is_cut || rest > 0) {
            let written = self.notation.words(&format!("as written: {}", statement.text));
            lines.push(Line::new(written).noted(counted(group.len(), "constraint")));
        }
        lines
    }

    /// One entry of a linear cone, times `scale`, or the whole of another cone.
    fn formula(&self, cone: Cone, rows: Range<usize>, entry: usize, scale: f64) -> String {
        let notation = self.notation;
        let at_most = notation.pick("<=", r"\le");
        let relation = match cone {
            Cone::Psd(order) => {
                return format!("{} {} 0", self.matrix(rows.start, order), notation.pick(">>", r"\succeq"));
            }
            Cone::SecondOrder(_) => {
                let bound = self.sum(&self.row(rows.start), 1.0);
                return format!(
                    "{} {at_most} {bound}",
                    self.norm(&self.listed(rows.len() - 1, |k| self.sum(&self.row(rows.start + 1 + k), 1.0)))
                );
            }
            Cone::Free(_) => {
                return self.sum(&self.row(rows.start + entry), 1.0) + &notation.words(" is free");
            }
            Cone::Zero(_) => notation.pick("==", "="),
            Cone::Nonneg(_) if scale < 0.0 => at_most,
            Cone::Nonneg(_) => notation.pick(">=", r"\ge"),
            Cone::RotatedSecondOrder(_)
            | Cone::Exponential
            | Cone::DualExponential
            | Cone::Power(_)
            | Cone::DualPower(_) => {
                let entries = self.listed(rows.len(), |k| self.sum(&self.row(rows.start + k), 1.0));
                return notation.member(&format!("({entries})"), &self.cone_name(cone));
            }
        };
        let (left, right): (Vec<_>, Vec<_>) =
            self.row(rows.start + entry).into_iter().partition(|term| term.variable != NONE);
        format!("{} {relation} {}", self.sum(&left, scale), self.sum(&right, -scale))
    }

    /// A symmetric matrix from its packed rows: whole if it is small, and otherwise its top left corner.
    fn matrix(&self, first: usize, order: usize) -> String {
        let notation = self.notation;
        let is_whole = order <= MOST_ENTRIES;
        let shown = if is_whole { order } else { 2 };
        let more = || (!is_whole).then(|| notation.dots().to_owned());
        let entry = |i, j| self.sum(&self.row(first + packed::index(i, j)), packed::inverse_weight(i, j));
        let row = |i| {
            (0..shown).map(|j| entry(i, j)).chain(more()).collect::<Vec<_>>().join(notation.pick(", ", " & "))
        };
        let rows = (0..shown).map(row).chain(more()).collect::<Vec<_>>().join(notation.pick("; ", r" \\ "));
        let size = if is_whole { String::new() } else { notation.words(&format!(" (order {order})")) };
        notation.pick(format!("[{rows}]{size}"), format!(r"\begin{{bmatrix}} {rows} \end{{bmatrix}}{size}"))
    }
}
