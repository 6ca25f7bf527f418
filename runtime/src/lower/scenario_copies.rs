//! Variants of a finished program, in which a constraint or the objective is copied for single scenarios.

use robust_sdp_conic::cones::{Cone, cones_keeping, pieces, push_cone};

use super::extension::Extension;
use super::{Definition, SemiInfinite};
use crate::Result;
use crate::language::functions::Target;
use crate::robust::{PartialScenario, RobustProgram};

impl Definition {
    /// The `program`, in which each of some constraints holds in a list of scenarios only.
    pub fn with_scenarios(
        &self,
        mut program: RobustProgram,
        lists: &[(SemiInfinite<'_>, Vec<PartialScenario>)],
    ) -> Result<RobustProgram> {
        let mut suprema = Vec::new();
        for (constraint, scenarios) in lists {
            match *constraint {
                SemiInfinite::Rows(position, rows) => {
                    program.uncertain_rows[position] = rows.clone().in_scenarios(scenarios);
                }
                SemiInfinite::Supremum(stated) => suprema.push((stated, scenarios)),
            }
        }
        if suprema.is_empty() {
            return Ok(program);
        }

        // Their forms are switched off and not removed, so that all else keeps its place.
        let certain = &mut program.certain;
        let mut is_kept = vec![true; certain.row_count()];
        let mut is_used = vec![true; certain.variable_count()];
        for (stated, _) in &suprema {
            is_kept[stated.form.clone()].fill(false);
            is_used[stated.variable() + 1..stated.variables.end].fill(false);
        }
        certain.constraint_cones = cones_keeping(&certain.constraint_cones, &is_kept);
        for (cone, range) in pieces(&std::mem::take(&mut certain.variable_cones)) {
            let cone = if is_used[range.start] { cone } else { Cone::Zero(range.len()) };
            push_cone(&mut certain.variable_cones, cone);
        }
        program.uncertain_rows.retain(|rows| is_kept[rows.rows.start]);

        self.extend(&mut program, |extension| {
            for (stated, scenarios) in suprema {
                for scenario in scenarios {
                    stated.supremum.represent_at(scenario, stated.variable(), extension, &self.calls)?;
                }
            }
            Ok(())
        })?;
        Ok(program)
    }

    /// The program with every parameter at its nominal value.
    pub fn nominal_program(&self) -> Result<RobustProgram> {
        let nominal = self.program.uncertainty.nominal();
        let suprema = self.suprema.iter().map(SemiInfinite::Supremum);
        let lists: Vec<_> = suprema.map(|supremum| (supremum, vec![supremum.part_of(nominal)])).collect();
        self.with_scenarios(self.program.nominal(), &lists)
    }

    /// The `program` with its [nominal cost](RobustProgram::nominal_cost), if its objective has a supremum.
    pub fn with_nominal_cost(&self, program: &RobustProgram) -> Result<Option<RobustProgram>> {
        let Some(stated) = self.suprema.of_objective() else {
            return Ok(None);
        };
        let nominal = stated.supremum.part_of(program.uncertainty.nominal());
        let mut program = program.clone();
        let nominal_value = self.extend(&mut program, |extension| {
            let nominal_value = extension.add_free(1)?;
            stated.supremum.represent_at(&nominal, nominal_value, extension, &self.calls)?;
            Ok(nominal_value)
        })?;
        // It is never above the worst case. Saying so keeps the optimal set bounded.
        program.certain.add_row(Cone::Nonneg, [(stated.variable(), 1.0), (nominal_value, -1.0)], 0.0);
        let mut cost = program.certain.cost();
        cost.swap(stated.variable(), nominal_value);
        Ok(Some(RobustProgram { nominal_cost: Some(cost), ..program }))
    }

    /// Adds auxiliary variables and their rows to a finished program.
    fn extend<T>(
        &self,
        program: &mut RobustProgram,
        add: impl FnOnce(&mut Extension<'_>) -> Result<T>,
    ) -> Result<T> {
        let (first, mut count) = (program.certain.variable_count(), program.certain.variable_count());
        let added = add(&mut Extension { program, variable_count: &mut count, identity: self.identity })?;
        program.certain.objective.resize(count, 0.0);
        program.auxiliaries.push(first..count);
        Ok(added)
    }
}
