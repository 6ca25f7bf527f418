//! A problem after its reductions, with the list of them that postsolve goes back through.

use std::collections::HashSet;
use std::sync::Arc;

use linalg::{SparseRows, dense};

use super::chordal::{Decomposition, OfDual};
use super::equalities::Equalities;
use super::exposing::ExposingVector;
use super::far_bounds::Omitted;
use super::normals::{Normals, normals};
use super::reduction::{Reduced, Reduction, Rescaling};
use super::restriction::Restriction;
use super::scaling::{Method, Rescaled, scale};
use super::substitution::{Substituted, Substitution};
use super::{far_bounds, sieve};
use crate::Result;
use crate::cones::Cone;
use crate::cones::face::Faces;
use crate::pipeline::floors::Floors;
use crate::pipeline::scaled::Scaled;
use crate::problem::conversion::Conversion;
use crate::problem::{Problem, Scaling};
use crate::solvers::Request;
use crate::tolerances::{FACE_CONSTANT, GAP_FLOOR};

/// The choices in presolve that the driver may change.
#[derive(Clone, Default)]
pub(crate) struct Options {
    /// The numbers of the [omitted](Omitted) inequalities that must stay in.
    pub restored: HashSet<usize>,
    pub scaling_method: Method,
    pub decomposes: Decomposes,
}

/// The semidefinite cones that may be split into cliques.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Decomposes {
    #[default]
    Nothing,
    Inequalities,
    All,
}

#[derive(Clone)]
pub(crate) struct Presolved {
    /// The problem as written, but for its units and the `omitted` rows. Points and rays are checked here.
    pub original_scaled: Arc<Scaled>,
    pub omitted: Arc<Omitted>,
    /// What the solver gets. It is `original_scaled` until a cone is confined to a face.
    pub reduced: Arc<Scaled>,
    /// Whether Curtis-Reid scaling changed the units.
    pub is_fitted: bool,
    pub is_decomposed: bool,
    /// The reductions from `original_scaled` to `reduced`.
    steps: Vec<Arc<dyn Reduction>>,
    /// The equalities of `reduced`, if they are an orthonormal basis.
    equalities: Option<Arc<Equalities>>,
}

/// What is left of a problem on a face.
pub(crate) enum Restricted {
    Point,
    /// With the point that the face was read from.
    Set(Box<Presolved>, Vec<f64>),
    TooLarge,
}

impl Presolved {
    /// Leaves out far bounds, scales, and removes the faces that the structure shows.
    pub fn new(problem: &Problem, options: &Options, request: &Request) -> Result<Self> {
        let mut problem = problem.clone();
        let omitted = far_bounds::omit(&mut problem, |row| options.restored.contains(&row));
        let Rescaled { scaled, is_fitted, .. } = scale(problem, None, options.scaling_method);
        scaled.problem.validate()?;
        let (least, most) = scaled.problem.range_of_sizes();
        request.log(format_args!(
            "presolve: {} far bounds left out; scaled to numbers from {least:.0e} to {most:.0e}",
            omitted.numbers.len()
        ));
        let scaled = Self { omitted: Arc::new(omitted), is_fitted, ..Self::of(scaled) };
        if scaled.problem().integers.is_empty() {
            return Ok(scaled
                .sieved(options.scaling_method, request)?
                .decomposed(options.decomposes, request));
        }
        // Branch and bound has absolute tolerances, in which the smallest cost must not drown.
        let objective = scaled.original_scaled.floors.0.objective / GAP_FLOOR;
        scaled
            .rescaled(Scaling { objective, ..Scaling::identity(scaled.problem()) }.rounded(scaled.problem()))
    }

    /// A minimization whose typical number is 1 already, left as it is.
    pub fn unchanged(problem: Problem) -> Self {
        let scaling = Scaling::identity(&problem);
        Self::of(Scaled::new(problem, scaling))
    }

    fn of(scaled: Scaled) -> Self {
        let original_scaled = Arc::new(scaled);
        Self {
            reduced: original_scaled.clone(),
            original_scaled,
            omitted: Arc::default(),
            is_fitted: false,
            is_decomposed: false,
            steps: Vec::new(),
            equalities: None,
        }
    }

    /// What the solver gets.
    pub fn problem(&self) -> &Problem {
        &self.reduced.problem
    }

    /// The number of reductions since `original_scaled`.
    pub fn depth(&self) -> usize {
        self.steps.len()
    }

    /// The number of entries in curved cones.
    pub fn curved_dimension(&self) -> usize {
        self.problem().cones().filter(|cone| cone.is_curved()).map(Cone::dimension).sum()
    }

    /// Facial reduction from the structure, repeated, since each face can uncover another.
    fn sieved(self, method: Method, request: &Request) -> Result<Self> {
        const MOST_ROUNDS: usize = 100;
        let mut latest = self.clone();
        let mut kept = self;
        for _ in 0..MOST_ROUNDS {
            request.proceed()?;
            let found = latest.problem().is_curved().then(|| sieve::exposed_faces(latest.problem()));
            let Some((faces, y)) = found.flatten() else { break };
            latest = latest.exposed_by(y).restricted(faces);
            // Linear cones need no interior, so their faces matter only on the way to a curved one.
            if latest.curved_dimension() < kept.curved_dimension() {
                kept = latest.clone();
            }
        }
        if kept.depth() == 0 {
            return Ok(kept);
        }
        request
            .log(format_args!("presolve: the structure shows that there is no interior; reduced to a face"));
        Ok(kept.scaled_anew(method))
    }

    /// With the sparse semidefinite cones split into their cliques.
    fn decomposed(mut self, which: Decomposes, request: &Request) -> Self {
        let depth = self.depth();
        if let Some((step, reduced)) =
            (which != Decomposes::Nothing).then(|| Decomposition::of_rows(self.problem())).flatten()
        {
            self = self.then(Arc::new(step), self.inheriting(reduced));
        }
        if let Some((step, reduced)) =
            (which == Decomposes::All).then(|| OfDual::new(self.problem())).flatten()
        {
            self = self.then(Arc::new(step), self.inheriting(reduced));
        }
        self.is_decomposed = self.depth() > depth;
        if self.is_decomposed {
            request.log(format_args!(
                "presolve: decomposed into cliques of order {} at most",
                self.problem().largest_order()
            ));
        }
        self
    }

    /// With its rotated cones as second-order ones, on which faces are read. The map between the two is its own inverse.
    pub fn unrotated(&self) -> (Self, Option<Arc<Conversion>>) {
        match Conversion::new(self.problem(), |cone| matches!(cone, Cone::RotatedSecondOrder(_))) {
            Some((conversion, problem)) => {
                let conversion = Arc::new(conversion);
                let Scaled { scaling, floors, .. } = &*self.reduced;
                let scaled = Scaled { problem, scaling: scaling.clone(), floors: floors.clone() };
                (self.then(conversion.clone(), Arc::new(scaled)), Some(conversion))
            }
            None => (self.clone(), None),
        }
    }

    /// In other `scaling`, which are given in the present ones.
    pub fn rescaled(&self, scaling: Scaling) -> Result<Self> {
        Ok(self.with_units(self.reduced.rescaled(&scaling)?, scaling))
    }

    /// In units from the data as they are now.
    pub fn scaled_anew(&self, method: Method) -> Self {
        let Rescaled { scaled, change, .. } =
            scale(self.problem().clone(), Some(&self.reduced.scaling), method);
        self.with_units(scaled, change)
    }

    fn with_units(&self, scaled: Scaled, scaling: Scaling) -> Self {
        match self.depth() {
            0 => Self { omitted: self.omitted.clone(), is_fitted: self.is_fitted, ..Self::of(scaled) },
            _ => {
                let cones = scaled.problem.constraint_cones.clone();
                self.then(Arc::new(Rescaling { scaling, cones }), Arc::new(scaled))
            }
        }
    }

    /// Records the multipliers that prove the restriction which comes next.
    pub fn exposed_by(&self, y: Vec<f64>) -> Self {
        self.then(Arc::new(ExposingVector { input: self.reduced.clone(), y }), self.reduced.clone())
    }

    /// Confined to `faces` that are known exactly: those of the variable cones, and then of the rows.
    pub fn restricted(&self, faces: Faces) -> Self {
        let restriction = Restriction::new(self.problem(), faces);
        let reduced = self.inheriting(restriction.apply(self.problem()));
        self.then(Arc::new(restriction), reduced)
    }

    /// Confined to polished `faces` that hold the point `x`. `None` if that leaves `x` alone.
    pub fn restricted_around(&self, faces: Faces, x: &[f64]) -> Option<Self> {
        let restriction = Restriction::new(self.problem(), faces);
        let point = restriction.coordinates(x);
        let reduced = self.inheriting(restriction.apply(self.problem()));
        self.then(Arc::new(restriction), reduced).with_equalities_through(&point)
    }

    /// The same for faces with very many rows. Their linear inequalities are omitted until they are crossed. The
    /// faces are off by `error`, and an equality that varies less than `noise` on them is redundant.
    pub fn substituted(
        &self,
        faces: &Faces,
        x: &[f64],
        [error, noise]: [f64; 2],
        flops: f64,
        request: &Request,
    ) -> Result<Restricted> {
        let (substitution, Substituted { faces, equalities, point }) =
            Substitution::new(self.problem(), faces, x);
        request.log(format_args!(
            "face of dimension {}, under {} equalities",
            faces.dimension() - 1,
            equalities.row_count()
        ));
        let basis = match normals(&equalities, &faces, noise, flops, request)? {
            Normals::Full => return Ok(Restricted::Point),
            Normals::TooLarge => return Ok(Restricted::TooLarge),
            Normals::Basis(basis) => basis,
        };
        let mut problem = Problem::default();
        let point = faces.coordinates(&point);
        faces.0.iter().for_each(|face| _ = problem.add_variables(face.inner_cone()));
        problem.add_rows(
            Cone::Zero(basis.ncols()),
            basis.col_iter().map(|normal| (normal.iter().copied().enumerate(), 0.0)),
        );
        let reduced = Arc::new(Scaled::new(problem.clone(), Scaling::identity(&problem)));
        let mut omitted = Omitted::clone(&self.omitted);
        omitted.push_inequalities(&self.original_scaled, 10.0 * error * dense::max_abs(x).max(1.0));
        let on_face = Self { omitted: Arc::new(omitted), ..self.clone() }
            .then(Arc::new(substitution), reduced.clone())
            .then(Arc::new(Restriction::of_variables(faces)), reduced);
        Ok(on_face
            .with_equalities_through(&point)
            .map_or(Restricted::Point, |face| Restricted::Set(Box::new(face), point)))
    }

    /// With an orthonormal basis of its equalities, which pass through `point`. `None` if they leave it alone.
    fn with_equalities_through(&self, point: &[f64]) -> Option<Self> {
        let equalities = Arc::new(Equalities::of(self.problem())?);
        let reduced = self.inheriting(equalities.apply(self.problem(), point));
        Some(Self { equalities: Some(equalities.clone()), ..self.then(equalities, reduced) })
    }

    /// With a `cost` on the reduced variables, of which 1 is worth `unit` to the user.
    pub fn with_cost(&self, cost: Vec<f64>, unit: f64) -> Self {
        let Scaled { problem, scaling, floors } = &*self.reduced;
        let problem = Problem { objective: cost, ..problem.clone() };
        let scaling = Scaling { objective: unit, ..scaling.clone() };
        let floors =
            Floors(Scaling { objective: Floors::new(&problem, &scaling).0.objective, ..floors.0.clone() });
        Self { reduced: Arc::new(Scaled { problem, scaling, floors }), is_fitted: false, ..self.clone() }
    }

    /// With the omitted inequalities of these numbers as its last rows. Its multipliers no longer map back.
    pub fn with_restored(&self, numbers: &HashSet<usize>) -> Self {
        let restored = self.omitted.filtered(|number| numbers.contains(&number));
        let mut numbers = numbers.clone();
        let original_scaled = self.original_scaled.scaling.carry(restored.matrix.clone());
        let rows = self.carry(restored.matrix);
        let mut scaled = Scaled::clone(&self.reduced);
        for (row, offset) in restored.offset.into_iter().enumerate() {
            let size = dense::max_abs(rows.row_slices(row).1);
            // What is left of a row that vanishes on a face is error, which would cut it anywhere. It stays a check.
            if self.is_polished() && size <= FACE_CONSTANT * dense::max_abs(original_scaled.row_slices(row).1)
            {
                numbers.remove(&restored.numbers[row]);
                continue;
            }
            let size = linalg::power_of_two(size);
            scaled.problem.add_row(
                Cone::Nonneg,
                rows.row(row).map(|(j, value)| (j, value / size)),
                offset / size,
            );
            scaled.scaling.rows.push(size);
            scaled.floors.0.rows.push(1.0);
        }
        let omitted = Arc::new(self.omitted.filtered(|number| !numbers.contains(&number)));
        Self { reduced: Arc::new(scaled), omitted, ..self.clone() }
    }

    fn then(&self, step: Arc<dyn Reduction>, reduced: Arc<Scaled>) -> Self {
        let steps = self.steps.iter().cloned().chain([step]).collect();
        Self { reduced, steps, equalities: None, ..self.clone() }
    }

    /// Each new variable and row takes the units and floors of the one that it comes from.
    fn inheriting(&self, Reduced { problem, variable_sources, row_sources }: Reduced) -> Arc<Scaled> {
        let select = |sizes: &Scaling| sizes.select(&variable_sources, &row_sources);
        Arc::new(Scaled {
            problem,
            scaling: select(&self.reduced.scaling),
            floors: Floors(select(&self.reduced.floors.0)),
        })
    }

    /// Linear functions of the user's variables, as functions of the reduced ones.
    pub fn carry(&self, functions: SparseRows) -> SparseRows {
        self.steps
            .iter()
            .fold(self.original_scaled.scaling.carry(functions), |functions, step| step.carry(functions))
    }

    /// The user's point and multipliers for the solver, if only the units have changed. Missing entries are 0.
    pub fn scaled_solution(&self, x: &[f64], y: &[f64]) -> Option<[Vec<f64>; 2]> {
        let Scaled { problem, scaling, .. } = &*self.original_scaled;
        let padded = |values: &[f64], count: usize| {
            values.iter().copied().chain(std::iter::repeat(0.0)).take(count).collect()
        };
        let inverse = (self.depth() == 0).then(|| Scaling::identity(problem).over(scaling))?;
        Some([
            inverse.original_point(padded(x, problem.variable_count())),
            inverse.original_multipliers(&problem.constraint_cones, padded(y, problem.row_count())),
        ])
    }

    /// The reduced problem with the omitted inequalities put back.
    pub fn with_omitted(&self) -> Problem {
        let mut problem = self.problem().clone();
        let omitted = self.carry(self.omitted.matrix.clone());
        for (row, (offset, allowance)) in self.omitted.offset.iter().zip(&self.omitted.allowance).enumerate()
        {
            problem.add_row(Cone::Nonneg, omitted.row(row), offset + allowance);
        }
        problem
    }

    /// With other floors for the reduced problem.
    pub fn with_floors(&self, floors: Floors) -> Self {
        let reduced = Arc::new(Scaled { floors, ..Scaled::clone(&self.reduced) });
        let original_scaled = if self.depth() == 0 { reduced.clone() } else { self.original_scaled.clone() };
        Self { original_scaled, reduced, ..self.clone() }
    }

    /// Whether it lies on a polished face, with orthonormal equalities.
    pub fn is_polished(&self) -> bool {
        self.equalities.is_some()
    }

    /// A function of the reduced variables, without the part that orthonormal equalities hold constant.
    pub fn varying_part(&self, function: &[f64]) -> Vec<f64> {
        self.equalities.as_ref().map_or_else(|| function.to_vec(), |equalities| equalities.project(function))
    }

    /// Postsolve: a reduced point or ray, in the problem after the first `depth` reductions.
    pub fn point_at(&self, depth: usize, x: Vec<f64>) -> Vec<f64> {
        self.steps[depth..].iter().rev().fold(x, |x, step| step.point(x))
    }

    /// Postsolve: a reduced point or ray, in the user's variables.
    pub fn user_point(&self, x: Vec<f64>) -> Vec<f64> {
        self.original_scaled.scaling.original_point(self.point_at(0, x))
    }

    /// Postsolve: reduced multipliers, for the user's rows.
    pub fn user_multipliers(&self, y: Vec<f64>) -> Vec<f64> {
        let y = self.steps.iter().rev().fold(y, |y, step| step.multipliers(y));
        self.original_scaled.scaling.original_multipliers(&self.original_scaled.problem.constraint_cones, y)
    }
}
