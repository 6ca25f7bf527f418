//! The robust counterpart: one conic program, with every worst case dualized.

use linalg::{SparseRows, dense, packed};
use robust_sdp_conic::cones::{Cone, cones_keeping, push_cone};
use robust_sdp_conic::problem::Problem;

use super::lmi;
use super::program::RobustProgram;
use super::uncertain_rows::{EnforcedOver, UncertainRows};
use super::worst_case::{Affine, Dualizer, Purpose, Slope};
use crate::Result;
use crate::limits::ensure_memory;

/// A conic program whose first variables and rows are those of the robust program.
pub(crate) struct Counterpart {
    pub problem: Problem,
    /// Pairs of a parameter and the row whose multiplier is its worst-case deviation from the origin.
    deviations: Vec<(usize, usize)>,
    /// Pairs of a row of the robust program and a copy of it in another scenario. Their multipliers add up.
    copies: Vec<(usize, usize)>,
    /// Parameters that count as their sum, under the first.
    pairs: Vec<[usize; 2]>,
}

impl Counterpart {
    pub fn new(program: &RobustProgram) -> Result<Self> {
        let certain = &program.certain;
        // Room for the copies and the dense vectors of any solve.
        let entries = certain.size() + program.loadings.nonzero_count();
        ensure_memory(100.0 * entries as f64 + 700.0 * program.shifts.len() as f64, || {
            format!(
                "a model with {} scalar unknowns and {} parameters",
                certain.variable_count(),
                program.shifts.len()
            )
        })?;
        let added = Problem {
            objective: certain.objective.clone(),
            variable_cones: certain.variable_cones.clone(),
            ..Problem::default()
        };

        let sign = certain.sense.cost_sign();
        let adverse_slopes = |parameter: usize| {
            let entries =
                program.loadings.row(parameter).map(|(variable, value)| (variable, sign * value)).collect();
            (parameter, Affine { entries, constant: sign * program.shifts[parameter] })
        };
        let slopes: Vec<Slope> = (0..program.uncertainty.count())
            .map(adverse_slopes)
            .filter(|(_, slope)| !slope.entries.is_empty() || slope.constant != 0.0)
            .collect();
        let origin = program.uncertainty.origin();
        let mut dualizer = Dualizer {
            uncertainty: &program.uncertainty,
            origin: &origin,
            added,
            deviations: Vec::new(),
            pairs: Vec::new(),
            known: Default::default(),
        };
        let largest = dualizer.support_function(&slopes, Purpose::Objective);
        let objective = &mut dualizer.added.objective;
        largest.entries.iter().for_each(|&(variable, value)| objective[variable] += sign * value);
        program.loadings.add_transposed_product(objective, 1.0, &origin);

        let mut rows = Problem {
            matrix: SparseRows::with_capacity(certain.matrix.nonzero_count()),
            ..Problem::default()
        };
        let mut copies = Vec::new();
        let copy_up_to = |rows: &mut Problem, end: usize| {
            (rows.row_count()..end)
                .for_each(|row| rows.push_row(certain.matrix.row(row), certain.offset[row]))
        };
        let mut is_in_place = vec![true; certain.row_count()];
        for constraint in &program.uncertain_rows {
            copy_up_to(&mut rows, constraint.rows.start);
            let certain_rows = |row: usize| Affine {
                entries: certain.matrix.row(row).collect(),
                constant: certain.offset[row],
            };
            let certain_rows: Vec<Affine> = constraint.rows.clone().map(certain_rows).collect();
            let mut matrices = match &constraint.enforced_over {
                EnforcedOver::Set | EnforcedOver::Scenario(_) => {
                    vec![enforce_linear(constraint, certain_rows, &mut dualizer)]
                }
                EnforcedOver::Scenarios(_, scenarios) => {
                    lmi::at_scenarios(&certain_rows, constraint, scenarios)
                }
                EnforcedOver::Matrix(lmi) => {
                    lmi::enforce(lmi, (&certain_rows, constraint), &program.uncertainty, &mut dualizer.added)?
                }
            };
            // A copy with a border does not fit the constraint's own rows, which then stay empty.
            let fits = matrices[0].len() == constraint.rows.len();
            let in_place =
                if fits { matrices.remove(0) } else { vec![Affine::default(); constraint.rows.len()] };
            is_in_place[constraint.rows.clone()].fill(fits);
            for copy in matrices {
                let added = &mut dualizer.added;
                let cone = Cone::Psd(packed::position(copy.len()).1);
                copies.extend(constraint.rows.clone().zip(certain.row_count() + added.row_count()..));
                added.add_rows(cone, copy.into_iter().map(|row| (row.entries, row.constant)));
            }
            in_place.into_iter().for_each(|row| rows.push_row(row.entries, row.constant));
        }
        copy_up_to(&mut rows, certain.row_count());

        let Dualizer { added, mut deviations, pairs, .. } = dualizer;
        deviations.iter_mut().for_each(|(_, row)| *row += certain.row_count());
        (0..added.row_count()).for_each(|row| rows.push_row(added.matrix.row(row), added.offset[row]));
        let mut constraint_cones = match is_in_place.contains(&false) {
            true => cones_keeping(&certain.constraint_cones, &is_in_place),
            false => certain.constraint_cones.clone(),
        };
        added.constraint_cones.iter().for_each(|&cone| push_cone(&mut constraint_cones, cone));
        let problem = Problem {
            sense: certain.sense,
            constant: certain.constant + dense::dot(&program.shifts, &origin),
            matrix: rows.matrix,
            offset: rows.offset,
            constraint_cones,
            integers: certain.integers.clone(),
            ..added
        };
        Ok(Self { problem, deviations, pairs, copies })
    }

    /// The multipliers of the robust program's own rows, from those of the counterpart.
    pub fn own_multipliers(&self, program: &RobustProgram, y: &[f64]) -> Vec<f64> {
        let mut of_rows = y[..program.certain.row_count()].to_vec();
        self.copies.iter().for_each(|&(row, copy)| of_rows[row] += y[copy]);
        of_rows
    }

    /// The scenario of the saddle point, from the multipliers of the counterpart. The auxiliary variables of the
    /// sets follow it.
    pub fn worst_scenario(&self, program: &RobustProgram, y: &[f64]) -> Vec<f64> {
        let mut scenario = program.uncertainty.center().to_vec();
        let mut origin = program.uncertainty.origin();
        [&mut scenario, &mut origin]
            .into_iter()
            .for_each(|all| all.resize(program.uncertainty.count_with_auxiliaries(), 0.0));
        self.deviations.iter().for_each(|&(parameter, row)| scenario[parameter] = origin[parameter] + y[row]);
        for (block, pairs) in program.uncertainty.by_block(&self.pairs, |pair| pair[0]) {
            for &pair in pairs {
                // Each takes a share of the sum by its room, so that they reach their ends together.
                let sum = scenario[pair[0]] - origin[pair[0]];
                let distances = pair
                    .map(|parameter| block.distance_to_bounds(parameter, &origin)[usize::from(sum > 0.0)]);
                let share = if distances == [0.0; 2] { 0.0 } else { sum / (distances[0] + distances[1]) };
                (0..2).for_each(|k| scenario[pair[k]] = origin[pair[k]] + share * distances[k]);
            }
        }
        scenario
    }
}

/// Each row becomes its value at the origin, less the most that a deviation can take from it.
fn enforce_linear(
    constraint: &UncertainRows,
    mut rows: Vec<Affine>,
    dualizer: &mut Dualizer<'_>,
) -> Vec<Affine> {
    let purpose =
        if matches!(constraint.cone, Cone::Zero(_)) { Purpose::Equality } else { Purpose::Inequality };
    let origin = if let EnforcedOver::Scenario(scenario) = &constraint.enforced_over {
        scenario
    } else {
        dualizer.origin
    };
    for (number, row) in constraint.rows.clone().zip(&mut rows) {
        let mut slopes = constraint.slopes(number);
        for (parameter, slope) in &mut slopes {
            row.add(origin[*parameter], slope);
            slope.entries.iter_mut().for_each(|entry| entry.1 = -entry.1);
            slope.constant = -slope.constant;
        }
        if matches!(constraint.enforced_over, EnforcedOver::Set) {
            row.add(-1.0, &dualizer.support_function(&slopes, purpose));
        }
    }
    rows
}
