//! Constraints that cannot hold together, and that can once any one is left out.
//!
//! Junker's QuickXplain finds them by halving the candidates: first among whole constraints, and
//! then among the entries of those that are left.

use std::cell::Cell;
use std::ops::Range;

use linalg::packed;
use robust_sdp_conic::cones::{Cone, cones_keeping, pieces};
use robust_sdp_conic::integer;
use robust_sdp_conic::pipeline::{Failure, Goal};
use robust_sdp_conic::problem::{Problem, Sense};
use robust_sdp_conic::solvers::Request;

use super::conflict::{Conflict, ConflictingConstraint};
use crate::lower::{Definition, Stated};
use crate::robust::{Counterpart, RobustProgram};
use crate::words::listed;

/// Some rows of one constraint. A curved cone is never split.
#[derive(Clone)]
struct Part {
    constraint: usize,
    rows: Range<usize>,
}

/// A conflict in the infeasible `program` of a model, which has this Farkas `ray` or an empty one.
pub(crate) fn find_conflict(
    definition: &Definition,
    program: &RobustProgram,
    ray: &[f64],
    request: &Request,
) -> Option<Conflict> {
    let search = QuickXplain { definition, program, request, had_doubt: Cell::new(false) };
    let constraints = definition.constraints.iter().enumerate();
    let whole: Vec<_> =
        constraints.map(|(constraint, stated)| Part { constraint, rows: stated.rows.clone() }).collect();
    // A constraint with no multiplier in the ray has no part in its proof.
    let is_in_ray = |part: &&Part| ray.get(part.rows.clone()).is_none_or(|y| y.iter().any(|&y| y != 0.0));
    let in_ray: Vec<Part> = whole.iter().filter(is_in_ray).cloned().collect();
    let is_enough = in_ray.len() < whole.len() && search.is_infeasible(&in_ray, |_| false) == Some(true);
    let entries = search.split(&search.narrow(&[], false, if is_enough { &in_ray } else { &whole }));
    let found = search.narrow(&[], false, &entries);
    if found.is_empty() || (definition.is_conic() && entries.len() == 1) {
        return None;
    }

    let is_irreducible = !search.had_doubt.get();
    let to_blame = |kind: fn(Cone) -> bool| {
        let part = found.iter().find(|part| search.is_uncertain(part, kind))?;
        (search.is_infeasible(&found, kind) == Some(false)).then_some(part)
    };
    let equality =
        to_blame(is_equality).map(|part| definition.constraints[part.constraint].place.to_string());
    Some(Conflict {
        constraints: found
            .chunk_by(|a, b| a.constraint == b.constraint)
            .map(|parts| search.describe(parts))
            .collect(),
        is_irreducible,
        is_due_to_uncertainty: equality.is_some() || to_blame(|_| true).is_some(),
        uncertain_equality: equality,
    })
}

fn is_equality(cone: Cone) -> bool {
    matches!(cone, Cone::Zero(_))
}

struct QuickXplain<'a> {
    definition: &'a Definition,
    program: &'a RobustProgram,
    request: &'a Request,
    /// Whether a solve was stopped or failed, which may have left the conflict too large.
    had_doubt: Cell<bool>,
}

impl QuickXplain<'_> {
    /// A least part of `candidates` that is infeasible together with `base`, which all of them are.
    /// A solve that is in doubt can only leave it larger.
    fn narrow(&self, base: &[Part], has_grown: bool, candidates: &[Part]) -> Vec<Part> {
        if has_grown && self.is_infeasible(base, |_| false) == Some(true) {
            return Vec::new();
        }
        if candidates.len() <= 1 || self.request.is_stopped() {
            self.had_doubt.set(self.had_doubt.get() || candidates.len() > 1);
            return candidates.to_vec();
        }
        let (first, second) = candidates.split_at(candidates.len() / 2);
        let second = self.narrow(&[base, first].concat(), true, second);
        [self.narrow(&[base, &second].concat(), !second.is_empty(), first), second].concat()
    }

    /// Whether the `kept` parts cannot hold together, if a solve tells. Uncertain constraints in the
    /// `centered` cones are asked to hold only in the central scenario.
    fn is_infeasible(&self, kept: &[Part], centered: fn(Cone) -> bool) -> Option<bool> {
        let program = self.program;
        let constraints = &self.definition.constraints;
        let center = program.uncertainty.center().into();
        // The rows of no constraint are the conic forms of functions, and always stay.
        let mut is_kept = vec![true; program.certain.row_count()];
        constraints.iter().for_each(|stated| is_kept[stated.rows.clone()].fill(false));
        kept.iter().for_each(|part| is_kept[part.rows.clone()].fill(true));

        let constraint_cones = cones_keeping(&program.certain.constraint_cones, &is_kept);
        let uncertain =
            program.uncertain_rows.iter().filter_map(|constraint| constraint.restricted(&is_kept));
        let mut rest = RobustProgram {
            certain: Problem { constraint_cones, ..program.certain.clone() },
            uncertainty: program.uncertainty.clone(),
            uncertain_rows: uncertain
                .map(|rows| if centered(rows.cone) { rows.in_scenario(&center) } else { rows })
                .collect(),
            ..RobustProgram::default()
        };
        rest.set_objective(Sense::Minimize, program.certain.variable_count(), &[]);
        let solve = |counterpart: Counterpart| {
            integer::solve(&counterpart.problem, Goal::Value, &self.request.with_own_budget())
        };
        let verdict = match Counterpart::new(&rest).map_err(Failure::from).and_then(solve) {
            Ok(_) => Some(false),
            Err(failure) => matches!(failure, Failure::Infeasible(_)).then_some(true),
        };
        self.had_doubt.set(self.had_doubt.get() || verdict.is_none());
        verdict
    }

    /// The smallest parts of `parts`, which are in the order of their rows.
    fn split(&self, parts: &[Part]) -> Vec<Part> {
        let within = |(_, rows): (Cone, Range<usize>)| {
            let part = parts.get(parts.partition_point(|part| part.rows.end <= rows.start))?;
            part.rows.contains(&rows.start).then_some(Part { constraint: part.constraint, rows })
        };
        pieces(&self.program.certain.constraint_cones).filter_map(within).collect()
    }

    fn is_uncertain(&self, part: &Part, kind: fn(Cone) -> bool) -> bool {
        self.program.uncertain_rows.iter().any(|other| {
            kind(other.cone)
                && other.rows.contains(&part.rows.start)
                && part.rows.clone().any(|row| !other.terms_of(row).is_empty())
        })
    }

    /// Some parts of one constraint, as users get them.
    fn describe(&self, parts: &[Part]) -> ConflictingConstraint {
        let Stated { place, layout, rows } = &self.definition.constraints[parts[0].constraint];
        let entry = |row: usize| match (layout.packed, row - rows.start, layout.shape.size().0) {
            (true, position, _) => packed::position(position),
            (false, position, height) => (position % height, position / height),
        };
        let entries = parts.iter().filter(|part| part.rows != *rows).flat_map(|part| part.rows.clone());
        ConflictingConstraint {
            number: parts[0].constraint,
            label: place.label().map(str::to_owned),
            text: place.statement.map(|statement| statement.text),
            location: place.statement.map(|statement| (statement.file, statement.line)),
            indices: place.indices.iter().map(|(name, value)| (*name, value.to_string())).collect(),
            entries: entries.map(entry).collect(),
            name: self.name(parts),
        }
    }

    /// Names some parts of one constraint.
    fn name(&self, parts: &[Part]) -> String {
        if self.definition.is_conic() {
            let span = |Part { rows, .. }: &Part| match rows.len() {
                1 => format!("row {}", rows.start),
                _ => format!("the cone in rows {} to {}", rows.start, rows.end - 1),
            };
            return listed(&parts.iter().map(span).collect::<Vec<_>>(), ", ") + " (counted from 0)";
        }
        let (before, rest) = self.definition.constraints.split_at(parts[0].constraint);
        let Stated { place, layout, rows } = &rest[0];
        let mut name = place.to_string();
        let is_linked = |other: &&Stated| {
            place.statement.is_some()
                && (other.place.statement, &other.place.indices) == (place.statement, &place.indices)
        };
        let link = before.iter().rev().take_while(is_linked).count();
        if link > 0 || rest.get(1).as_ref().is_some_and(is_linked) {
            name += &format!(", comparison {} of the chain", link + 1);
        }
        if parts[0].rows != *rows {
            let subscript = |part: &Part| match (layout.packed, part.rows.start - rows.start) {
                (true, position) => format!("{:?}", <[usize; 2]>::from(packed::position(position))),
                (false, position) => layout.shape.subscript(position),
            };
            let noun = if parts.len() == 1 { "entry" } else { "entries" };
            name += &format!(", {noun} {}", listed(&parts.iter().map(subscript).collect::<Vec<_>>(), ", "));
        }
        name
    }
}
