//! The faces that a solution suggests, largest first, each with an exact solution on it.

use super::polish::polish;
use super::spectrum::Spectrum;
use crate::Result;
use crate::cones::Cone;
use crate::cones::face::{ConeFace, Faces};
use crate::limits::ensure_memory;
use crate::problem::Problem;
use crate::problem::standard::StandardForm;
use crate::solvers::Request;
use crate::tolerances::{FACE_FEASIBILITY, FACE_TIE, SURELY_NONZERO};

/// A solution that meets the equalities and complementarity to rounding level. It may be a little
/// outside its cones.
pub(super) struct Exact {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// Those of the variable cones, and then of the rows.
    pub faces: Faces,
    /// Whether the faces may have no Slater point, for lack of strict complementarity.
    pub has_collapsed: bool,
}

pub(super) struct Candidates<'a> {
    problem: &'a Problem,
    spectrum: &'a Spectrum,
    form: StandardForm,
    /// The solution, in the standard form.
    start: (Vec<f64>, Vec<f64>),
    /// For each entry of the standard form, that of the problem.
    sources: Vec<usize>,
}

impl<'a> Candidates<'a> {
    pub fn new(problem: &'a Problem, spectrum: &'a Spectrum, x: &[f64], y: &[f64]) -> Self {
        let form = StandardForm::new(problem);
        Self { problem, spectrum, start: form.embed(problem, x, y), sources: form.sources(), form }
    }

    /// Whether the dense work on the largest face fits in memory, and takes at most this many `flops`
    /// or as many as the solve did.
    pub fn is_affordable(&self, flops: f64) -> bool {
        let faces = self.in_form(self.spectrum.thresholds()[0]);
        let m = self.form.b.len() as f64;
        let width = match self.form.is_dualized {
            true => faces.0.iter().map(|face| face.overlap_count()).sum(),
            false => faces.dimension(),
        } as f64;
        // An interior-point solve with a semidefinite block factors a dense matrix of order m as well.
        let is_dense =
            self.form.cones.iter().any(|cone| matches!(cone, Cone::Psd(_)) && cone.dimension() as f64 >= m);
        // Finding the independent equalities on the face is dense work too, on the problem's own side.
        let likeliest = self.spectrum.faces(self.spectrum.thresholds()[0]).0;
        let dimension: usize =
            likeliest[..self.problem.variable_cones.len()].iter().map(ConeFace::dimension).sum();
        let pivoting = dimension as f64 * (dimension.min(self.problem.row_count()) as f64).powi(2);
        4.0 * (m * m * (m + width)).max(pivoting) <= flops.max(if is_dense { 40.0 * m * m * m } else { 0.0 })
            && ensure_memory(8.0 * (12.0 * m * m + 4.0 * m * width), String::new).is_ok()
    }

    /// The candidates on which the polish converges.
    pub fn polished<'b>(&'b self, request: &'b Request) -> impl Iterator<Item = Result<Exact>> + 'b {
        self.spectrum.thresholds().into_iter().filter_map(|threshold| self.at(threshold, request).transpose())
    }

    fn at(&self, threshold: f64, request: &Request) -> Result<Option<Exact>> {
        let Self { problem, form, start: (x, y), .. } = self;
        let faces = self.in_form(threshold);
        request.log(format_args!("face of dimension {}, under {} equalities", faces.dimension(), y.len()));
        let polished = polish(form, faces, x, y, request)?;
        let mut errors = [polished.primal_error, polished.dual_error];
        errors.rotate_left(usize::from(form.is_dualized));
        if errors[0] > FACE_FEASIBILITY || errors[1] > FACE_TIE {
            return Ok(None);
        }
        let (x, y) = form.recover(polished.faces.point(&polished.weights), &polished.y);
        let mut places = vec![None; problem.variable_count() + problem.row_count()];
        self.sources.iter().enumerate().for_each(|(place, &source)| places[source] = Some(place));
        let faces = if form.is_dualized { polished.faces.complement() } else { polished.faces };
        let faces = faces.relocated(&problem.cones().collect::<Vec<_>>(), |entry| places[entry]);
        let has_collapsed = threshold < SURELY_NONZERO
            && self.spectrum.has_collapsed(threshold, &faces, &[&x[..], &problem.slacks(&x)].concat());
        Ok(Some(Exact { x, y, faces, has_collapsed }))
    }

    /// The face of the standard form's x. If the problem plays the dual, that is the complement.
    fn in_form(&self, threshold: f64) -> Faces {
        let faces = self.spectrum.faces(threshold);
        let faces = if self.form.is_dualized { faces.complement() } else { faces };
        faces.relocated(&self.form.cones, |entry| Some(self.sources[entry]))
    }
}
