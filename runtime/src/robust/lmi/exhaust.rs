//! Branch and bound over the vertices, for one at which a matrix is not positive definite.
//!
//! Lists are gone through one choice at a time, and intervals last. An interval of radius r can take no more than
//! `r |A_k|` from the matrix, so a node that stays definite after all that are left is pruned.

use linalg::{Mat, SparseRows, dense, packed, sort_by_number, spectra};
use robust_sdp_conic::solvers::Request;

use crate::Result;
use crate::robust::vertices::{Choices, Vertices};

/// The most choices of a list that it is worth going through.
pub(super) const MOST_LISTED: f64 = 6e5;

/// The operations that the searches at one point may take: a few seconds' worth.
pub(super) const MOST_WORK: f64 = 6e9;

pub(super) enum Verdict {
    Definite,
    /// The values of the parameters at a vertex where it is not.
    Indefinite(Vec<f64>),
    TooLong,
}

/// `own` is the packed matrix at 0, and `slopes` has a row for each parameter. The search uses up its `work`.
pub(super) fn search(
    certain: &[f64],
    slopes: &SparseRows,
    vertices: &Vertices,
    work: &mut f64,
    request: &Request,
) -> Result<Verdict> {
    let order = packed::position(certain.len()).1;
    let mut values = vec![0.0; slopes.row_count()];
    let mut lists = Vertices::default();
    let mut intervals = Vec::new();
    for choices in &vertices.0 {
        choices.write(0, &mut values);
        match *choices {
            Choices::Ends(position, ends) if ends[0] < ends[1] => intervals.push((position, ends)),
            _ => lists.0.push(choices.clone()),
        }
    }
    intervals.iter().for_each(|&(position, [lower, upper])| values[position] = lower.midpoint(upper));
    let matrix_at = |values: &[f64]| {
        let mut matrix = certain.to_vec();
        slopes.add_transposed_product(&mut matrix, 1.0, values);
        matrix
            .iter_mut()
            .zip(entries(order))
            .for_each(|(value, (i, j))| *value *= packed::inverse_weight(i, j));
        matrix
    };
    let cube = (order as f64).powi(3);
    *work -= 20.0 * cube * intervals.len() as f64
        + lists.count() * (slopes.nonzero_count() + 4 * certain.len()) as f64;
    if *work < 0.0 {
        return Ok(Verdict::TooLong);
    }
    let mut tree = Tree::new(order, &matrix_at(&values), slopes, intervals);
    for number in 0..lists.count() as usize {
        lists.write(number, &mut values);
        tree.levels.iter().for_each(|level| values[level.position] = level.ends[0].midpoint(level.ends[1]));
        tree.matrices[0] = matrix_at(&values);
        match tree.search(&mut values, work, request)? {
            Verdict::Definite => {}
            verdict => return Ok(verdict),
        }
    }
    Ok(Verdict::Definite)
}

fn entries(order: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..order).flat_map(|j| (0..=j).map(move |i| (i, j)))
}

/// An interval to branch on. Matrices here are upper triangles by columns, with no weights.
struct Level {
    position: usize,
    ends: [f64; 2],
    /// What its upper end adds to the matrix.
    step: Vec<f64>,
    /// The most that it and all later ones can take away.
    reach: Vec<f64>,
}

struct Tree {
    order: usize,
    levels: Vec<Level>,
    /// The matrix at each depth of the present path.
    matrices: Vec<Vec<f64>>,
    factor: Vec<f64>,
    nodes: usize,
}

impl Tree {
    /// Absolute values are taken in the coordinates in which the `center` is the identity, where they are tightest.
    fn new(order: usize, center: &[f64], slopes: &SparseRows, intervals: Vec<(usize, [f64; 2])>) -> Self {
        let full = |triangle: &[f64]| Mat::from_fn(order, order, |i, j| triangle[packed::index(i, j)]);
        let root = linalg::cholesky(full(center).as_ref()).unwrap_or(Mat::identity(order, order));
        let level = |(position, ends): (usize, [f64; 2])| {
            let mut step = vec![0.0; center.len()];
            for (index, value) in slopes.row(position) {
                let (i, j) = packed::position(index);
                step[index] = 0.5 * (ends[1] - ends[0]) * value * packed::inverse_weight(i, j);
            }
            let mut scaled = full(&step);
            linalg::solve_lower(root.as_ref(), scaled.as_mut());
            linalg::solve_lower(root.as_ref(), scaled.transpose_mut());
            let (values, vectors) =
                spectra::eigen(scaled.as_ref()).unwrap_or((vec![f64::NAN; order], Mat::zeros(order, order)));
            let half = linalg::product(
                &root,
                Mat::from_fn(order, order, |i, k| vectors[(i, k)] * values[k].abs().sqrt()),
            );
            let reach = linalg::product(&half, half.transpose());
            let size: f64 = values.iter().map(|value| value.abs()).sum();
            (size, Level { position, ends, step, reach: entries(order).map(|entry| reach[entry]).collect() })
        };
        let mut levels: Vec<(f64, Level)> = intervals.into_iter().map(level).collect();
        sort_by_number(&mut levels, |level| -level.0);
        let mut levels: Vec<Level> = levels.into_iter().map(|leveled| leveled.1).collect();
        for depth in (1..levels.len()).rev() {
            let (earlier, later) = levels.split_at_mut(depth);
            dense::add_scaled(&mut earlier[depth - 1].reach, 1.0, &later[0].reach);
        }
        Self {
            order,
            matrices: vec![center.to_vec(); levels.len() + 1],
            levels,
            factor: center.to_vec(),
            nodes: 0,
        }
    }

    /// Depth first from `matrices[0]`. The `path` holds the end that each level is at.
    fn search(&mut self, values: &mut [f64], work: &mut f64, request: &Request) -> Result<Verdict> {
        let mut path = Vec::<usize>::new();
        let each = (self.order as f64 + 4.0).powi(3) / 3.0;
        loop {
            (*work, self.nodes) = (*work - each, self.nodes + 1);
            if self.nodes.is_multiple_of(1024) {
                request.proceed()?;
            }
            if *work < 0.0 {
                return Ok(Verdict::TooLong);
            }
            if self.is_pruned(path.len()) {
                while path.pop_if(|end| *end == 1).is_some() {}
                let Some(end) = path.last_mut() else { return Ok(Verdict::Definite) };
                *end = 1;
            } else if path.len() < self.levels.len() {
                path.push(0);
            } else {
                self.levels
                    .iter()
                    .zip(path)
                    .for_each(|(level, end)| values[level.position] = level.ends[end]);
                return Ok(Verdict::Indefinite(values.to_vec()));
            }
            let depth = path.len() - 1;
            let sign = 2.0 * path[path.len() - 1] as f64 - 1.0;
            let (parents, children) = self.matrices.split_at_mut(depth + 1);
            let changed =
                parents[depth].iter().zip(&self.levels[depth].step).map(|(value, step)| value + sign * step);
            children[0].iter_mut().zip(changed).for_each(|(entry, value)| *entry = value);
        }
    }

    /// By a Cholesky factorization. The matrices are tiny and many, so a library call would be mostly overhead.
    fn is_pruned(&mut self, depth: usize) -> bool {
        self.factor.copy_from_slice(&self.matrices[depth]);
        if let Some(level) = self.levels.get(depth) {
            self.factor.iter_mut().zip(&level.reach).for_each(|(entry, reach)| *entry -= reach);
        }
        for j in 0..self.order {
            let (done, column) = self.factor.split_at_mut(packed::index(0, j));
            for i in 0..j {
                let earlier = &done[packed::index(0, i)..=packed::index(i, i)];
                let sum: f64 = earlier[..i].iter().zip(&*column).map(|(a, b)| a * b).sum();
                column[i] = (column[i] - sum) * earlier[i];
            }
            match column[j] - column[..j].iter().map(|entry| entry * entry).sum::<f64>() {
                pivot if pivot > 0.0 => column[j] = pivot.sqrt().recip(),
                _ => return false,
            }
        }
        true
    }
}
