//! The variables of an unbounded model's shortest improving ray.

use linalg::dense;
use robust_sdp_conic::cones::{Cone, cone_ranges};
use robust_sdp_conic::pipeline;
use robust_sdp_conic::pipeline::equilibrate;
use robust_sdp_conic::solvers::Request;

use crate::lower::Definition;
use crate::robust::{Counterpart, RobustProgram};
use crate::words::listed;

/// Names them. If no shortest ray is found, the `known` one stands in.
pub(crate) fn unbounded_variables(
    definition: &Definition,
    program: &RobustProgram,
    known: &[f64],
    request: &Request,
) -> Option<String> {
    let (problem, scaling) = equilibrate(Counterpart::new(program).ok()?.problem.relaxation());
    let mut rays = problem.rays();
    let declared_count = program.certain.variable_count();
    // The least 1-norm or trace leaves out the variables that only come along.
    for (cone, range) in
        cone_ranges(&rays.variable_cones.clone()).filter(|(_, range)| range.start < declared_count)
    {
        cone.diagonal().for_each(|entry| rays.objective[range.start + entry] = 1.0);
        if let Cone::Zero(_) = cone {
            rays.objective[range].fill(1.0);
        } else if let Cone::Free(_) = cone {
            for variable in range {
                let size = rays.add_variables(Cone::Nonneg(1));
                rays.objective[size] = 1.0;
                [1.0, -1.0]
                    .into_iter()
                    .for_each(|sign| rays.add_row(Cone::Nonneg, [(variable, sign), (size, 1.0)], 0.0));
            }
        }
    }
    let scaled = |_| known.iter().zip(&scaling.variables).map(|(value, unit)| value / unit).collect();
    let ray = pipeline::solve_scaled(&rays, request).map_or_else(scaled, |shortest| shortest.x);
    let least = 1e-4 * dense::max_abs(&ray[..declared_count]);
    let mut names = Vec::new();
    for declared in definition.variables() {
        let (symbol, rows) = (declared.symbol, declared.symbol.shape.size().0);
        let moves = |&position: &usize| {
            let (i, j) = (position % rows, position / rows);
            (i <= j || !symbol.symmetric) && ray[symbol.locate(i, j).0].abs() > least
        };
        match (0..symbol.shape.count()).filter(moves).take(5).collect::<Vec<_>>() {
            positions if positions.len() == 5 => names.push(format!("`{}`", declared.name)),
            positions => names.extend(
                positions
                    .iter()
                    .map(|&position| format!("`{}{}`", declared.name, symbol.shape.subscript(position))),
            ),
        }
    }
    (!names.is_empty())
        .then(|| format!("what runs away is {}; a bound or a constraint is missing", listed(&names, ", ")))
}
