//! Writes a face as equalities on few unknowns, by solving for the linear variables.
//!
//! With a parameter for each entry of a matrix, a face has millions of equalities and of linear
//! variables, but each such variable is in one or two of them. Sparse elimination leaves equalities on
//! the curved cones alone. The inequalities are left to the caller.

use linalg::{SparseRows, dense};

use super::reduction::Reduction;
use crate::cones::Cone;
use crate::cones::face::{ConeFace, Faces, Span};
use crate::problem::Problem;

/// The input's variables as functions of the output's. The last of those stands for the number 1.
pub(super) struct Substitution {
    map: SparseRows,
    input_rows: usize,
}

/// The output of a [`Substitution`].
pub(super) struct Substituted {
    /// The linear variables that are left, the curved variables and slacks, and then the number 1.
    pub faces: Faces,
    pub equalities: SparseRows,
    pub point: Vec<f64>,
}

impl Substitution {
    /// For the `faces` of the variable cones and then of the rows, which hold `x`.
    pub fn new(problem: &Problem, faces: &Faces, x: &[f64]) -> (Self, Substituted) {
        // The entries are the variables, then the slacks, then the number 1.
        let first_row = x.len();
        let point = [x, &problem.slacks(x), &[1.0]].concat();
        let one = point.len() - 1;
        let (mut is_open, mut is_linear) = (vec![false; point.len()], vec![false; point.len()]);
        for face in &faces.0 {
            is_linear[face.range.clone()].fill(face.cone.is_linear());
            match &face.span {
                Span::Nothing => {}
                Span::Entries(kept) => kept.iter().for_each(|entry| is_open[face.range.start + entry] = true),
                Span::Whole | Span::Ray(_) | Span::Direction(_) | Span::Range(_) => {
                    is_open[face.range.clone()].fill(true)
                }
            }
        }
        let (mut equalities, mut map) = (SparseRows::new(), SparseRows::new());
        for (row, slack) in
            (first_row..one).enumerate().filter(|&(_, slack)| !(is_open[slack] && is_linear[slack]))
        {
            let open_entries =
                problem.matrix.row(row).chain([(slack, -1.0)]).filter(|entry| is_open[entry.0]);
            equalities.push_row(open_entries.chain([(one, problem.offset[row])]));
        }
        (0..first_row).for_each(|variable| map.push_row(is_open[variable].then_some((variable, 1.0))));
        // Each round takes out a share of what is left, so few are needed.
        while let Some(Pivots { solved, rest, variables }) = Pivots::choose(&equalities, &is_linear) {
            let replace = |entry: usize| variables[entry].map(|pivot| solved.row_slices(pivot as usize));
            (equalities, map) = (rest.substituted(replace), map.substituted(replace));
            variables.iter().zip(&mut is_open).for_each(|(pivot, is_open)| *is_open &= pivot.is_none());
        }

        let (mut sources, mut kept) = (Vec::new(), Vec::new());
        let mut keep = |cone: Cone, span: Span, entries: Vec<usize>| {
            kept.push(ConeFace { cone, range: sources.len()..sources.len() + entries.len(), span });
            sources.extend(entries);
        };
        for face in faces.0.iter().filter(|face| !face.cone.is_linear() || face.range.start < first_row) {
            let entries: Vec<usize> = face.range.clone().filter(|&entry| is_open[entry]).collect();
            match face.cone.linear_kind() {
                _ if entries.is_empty() => {}
                Some(kind) => keep(kind(entries.len()), Span::Whole, entries),
                None => keep(face.cone, face.span.clone(), entries),
            }
        }
        keep(Cone::Free(1), Span::Whole, vec![one]);
        let mut places = vec![0; point.len()];
        sources.iter().zip(0..).for_each(|(&source, place)| places[source] = place);
        [&mut equalities, &mut map].into_iter().for_each(|rows| rows.renumber(&places));
        let point = sources.into_iter().map(|source| point[source]).collect();
        (Self { map, input_rows: problem.row_count() }, Substituted { faces: Faces(kept), equalities, point })
    }
}

impl Reduction for Substitution {
    fn carry(&self, functions: SparseRows) -> SparseRows {
        functions.substituted(|variable| Some(self.map.row_slices(variable)))
    }

    fn point(&self, x: Vec<f64>) -> Vec<f64> {
        self.map.multiply(&x)
    }

    /// Those of a face say nothing of the problem that it is optimal for.
    fn multipliers(&self, _: Vec<f64>) -> Vec<f64> {
        vec![0.0; self.input_rows]
    }
}

/// Equalities that are each solved for a variable which none of the others among them holds.
struct Pivots {
    /// Each of those variables as a function of the rest.
    solved: SparseRows,
    /// For each variable, its row there.
    variables: Vec<Option<u32>>,
    /// The other equalities.
    rest: SparseRows,
}

impl Pivots {
    /// `None` if no linear variable can be solved for without much fill-in or loss of digits.
    fn choose(equalities: &SparseRows, is_linear: &[bool]) -> Option<Self> {
        const LEAST_PIVOT: f64 = 1e-2;
        let mut counts = vec![0_u32; is_linear.len()];
        (0..equalities.row_count())
            .flat_map(|row| equalities.row(row))
            .for_each(|entry| counts[entry.0] += 1);
        let mut is_candidate = is_linear.to_vec();
        let mut this =
            Self { solved: SparseRows::new(), variables: vec![None; counts.len()], rest: SparseRows::new() };
        for row in 0..equalities.row_count() {
            let entries = equalities.row(row);
            let length = entries.len();
            let least = LEAST_PIVOT * dense::max_abs(equalities.row_slices(row).1).max(LEAST_PIVOT);
            let is_cheap = |count: usize| (length - 1) * (count - 1) <= 2 * (length + count);
            let pivot = (entries.clone())
                .filter(|&(variable, value)| {
                    is_candidate[variable] && value.abs() >= least && is_cheap(counts[variable] as usize)
                })
                .min_by_key(|entry| counts[entry.0])
                .filter(|_| entries.clone().all(|entry| this.variables[entry.0].is_none()));
            match pivot {
                Some((variable, pivot)) => {
                    entries.clone().for_each(|entry| is_candidate[entry.0] = false);
                    this.variables[variable] = Some(this.solved.row_count() as u32);
                    this.solved.push_row(
                        entries
                            .filter(|entry| entry.0 != variable)
                            .map(|(other, value)| (other, -value / pivot)),
                    );
                }
                None if length > 0 => this.rest.push_row(entries),
                None => {}
            }
        }
        (this.solved.row_count() > 0).then_some(this)
    }
}
