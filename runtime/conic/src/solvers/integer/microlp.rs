//! microlp: branch and bound over the simplex method, in Rust alone.

use std::time::Duration;

use linalg::dense;
use microlp::{ComparisonOp, OptimizationDirection, ResumeOptions, SolveOptions, TerminationReason};

use super::linear::{Column, Linear, SLACK};
use crate::memory::MemoryWatch;
use crate::problem::Problem;
use crate::solvers::{Answer, Claim, ConicSolver, Progress, Request, SearchEnd};
use crate::tolerances::GAP_FLOOR;
use crate::{Error, ErrorKind, Result};

/// microlp bounds every integer by an `i32`.
const WIDEST: f64 = i32::MAX as f64;

/// An integer with no bounds is sought this far beyond the relaxation's, if it strays to the limit.
const NEAR: f64 = 1e4;

/// The search stops this often to look at the clock and the cancel flag.
const SLICE: Duration = Duration::from_millis(50);

pub(crate) struct Microlp;

impl ConicSolver for Microlp {
    fn name(&self) -> &str {
        "microlp"
    }

    fn takes_integers(&self) -> bool {
        true
    }

    fn takes_start(&self) -> bool {
        true
    }

    fn solve(&self, problem: &Problem, request: &Request) -> Result<Answer> {
        let linear = Linear::new(problem);
        if linear.has_empty_range() {
            return Ok(Answer::new(Claim::Infeasible, Vec::new(), Vec::new(), 0));
        }
        let is_cut = |column: &Column| is_branched(column) && column.upper.max(-column.lower) > WIDEST;
        let cut: Vec<usize> = (0..linear.columns.len()).filter(|&j| is_cut(&linear.columns[j])).collect();
        let search = Milp { problem, linear: &linear, request };
        if cut.is_empty() { search.within(WIDEST, &[]) } else { search.beyond_limit(&cut) }
    }
}

fn is_branched(column: &Column) -> bool {
    column.is_integer && column.lower < column.upper
}

struct Milp<'a> {
    problem: &'a Problem,
    linear: &'a Linear,
    request: &'a Request,
}

impl Milp<'_> {
    /// Solves a problem in which the integers that are `cut` have ranges wider than microlp's. Bounds
    /// that the model does not have could hide a ray, the optimum or every feasible point.
    fn beyond_limit(&self, cut: &[usize]) -> Result<Answer> {
        let relaxed = self.within(WIDEST, &self.problem.integers)?;
        if relaxed.claim != Claim::Solved {
            return Ok(Answer::new(relaxed.claim, Vec::new(), Vec::new(), 0));
        }
        let largest = |x: &[f64]| cut.iter().fold(0.0, |largest, &j| x[j].abs().max(largest));
        let mut best = self.within(WIDEST, &[])?;
        if best.claim == Claim::Solved && largest(&best.x) > WIDEST / 2.0 {
            // An optimum at the limit is one of a tie, if a point near the relaxation's is as good.
            let near = self.within((largest(&relaxed.x).ceil() + NEAR).min(WIDEST), &[])?;
            best = if near.claim == Claim::Solved && self.is_no_worse(&near, &best) { near } else { best };
        }
        let is_proved = best.claim == Claim::Solved && self.is_no_worse(&best, &relaxed);
        if best.claim == Claim::Stopped || is_proved {
            // A search that ended at the gap has its own bound, if no better point can be out of its reach.
            return match matches!(best.search_end, Some(SearchEnd::Gap)) {
                true if self.able_to_pass(cut, Some(self.cost(&best)))?.is_empty() => Ok(best),
                true => Milp { request: &self.request.without_gap(), ..*self }.beyond_limit(cut),
                false => Ok(Answer { search_bound: Some(self.cost(&relaxed)), ..best }),
            };
        }

        // Letting those that a better point could take past the limit be real is a true relaxation.
        let far = self.able_to_pass(cut, (best.claim == Claim::Solved).then(|| self.cost(&best)))?;
        if far.is_empty() {
            return Ok(best);
        }
        let wider = Milp { request: &self.request.without_gap(), ..*self }.within(WIDEST, &far)?;
        // An optimum lies within about the largest subdeterminant of a relaxation's (Cook, Gerards,
        // Schrijver and Tardos). The spread of the data stands in for that.
        let (least, most) = self.problem.range_of_sizes();
        let stays_inside = |x: &[f64]| largest(x) + NEAR * most / least <= WIDEST;
        match wider.claim {
            Claim::Stopped => Ok(Answer { x: best.x, ..wider }),
            Claim::Solved
                if best.claim == Claim::Solved
                    && (self.is_no_worse(&best, &wider) || stays_inside(&wider.x)) =>
            {
                Ok(best)
            }
            Claim::Solved if far.iter().any(|&j| (wider.x[j] - wider.x[j].round()).abs() > SLACK) => {
                let message =
                    "an integer variable may pass 2e9, which microlp cannot hold; bound it or make it real";
                Err(Error::new(ErrorKind::Unsupported, message))
            }
            _ => Ok(wider),
        }
    }

    fn cost(&self, answer: &Answer) -> f64 {
        dense::dot(&self.problem.objective, &answer.x)
    }

    fn is_no_worse(&self, answer: &Answer, other: &Answer) -> bool {
        self.cost(answer) - self.cost(other)
            <= self.request.accuracy() * self.cost(answer).abs().max(GAP_FLOOR)
    }

    /// Those of the `cut` integers that the linear relaxation lets pass the limit, at a cost of at most `cutoff`.
    fn able_to_pass(&self, cut: &[usize], cutoff: Option<f64>) -> Result<Vec<usize>> {
        let mut problem = self.problem.clone();
        cutoff.into_iter().for_each(|cost| problem.limit_cost(cost + SLACK * cost.abs().max(1.0)));
        let mut linear = Linear::new(&problem);
        // The sum of distances from a bound clears many integers in one solve. A group that fails is halved.
        let (mut far, mut groups) = (Vec::new(), Vec::new());
        for sign in [1.0, -1.0] {
            let ends = |j: usize| {
                let Column { lower, upper, .. } = self.linear.columns[j];
                if sign > 0.0 { (lower, upper) } else { (-upper, -lower) }
            };
            let open = cut.iter().copied().filter(|&j| ends(j).1 > WIDEST);
            let (bounded, free): (Vec<usize>, Vec<usize>) = open.partition(|&j| ends(j).0 >= -WIDEST);
            groups
                .extend(free.into_iter().map(|j| vec![j]).chain([bounded]).filter(|group| !group.is_empty()));
            while let Some(mut group) = groups.pop() {
                linear.columns.iter_mut().for_each(|column| column.cost = 0.0);
                group.iter().for_each(|&j| linear.columns[j].cost = -sign);
                let widest =
                    Milp { problem: &problem, linear: &linear, ..*self }.within(WIDEST, &problem.integers)?;
                let distance =
                    |&j: &usize| sign * widest.x[j] - if group.len() > 1 { ends(j).0.min(0.0) } else { 0.0 };
                match widest.claim {
                    Claim::Solved if group.iter().map(distance).sum::<f64>() <= WIDEST => {}
                    Claim::Stopped => return Ok(cut.to_vec()),
                    _ if group.len() == 1 => far.push(group[0]),
                    _ => groups.extend([group.split_off(group.len() / 2), group]),
                }
            }
        }
        far.sort_unstable();
        Ok(far)
    }

    /// Solves with every integer within `reach` of zero, but for those `relaxed`, which are in rising order.
    fn within(&self, reach: f64, relaxed: &[usize]) -> Result<Answer> {
        let Self { problem, linear, request } = self;
        let mut model = microlp::Problem::new(OptimizationDirection::Minimize);
        let add = |(j, column): (usize, &Column)| {
            if !is_branched(column) || relaxed.binary_search(&j).is_ok() {
                return model.add_var(column.cost, (column.lower, column.upper));
            }
            let within = |end: f64, stand_in: f64| if end.abs() > WIDEST { stand_in } else { end } as i32;
            model.add_integer_var(column.cost, (within(column.lower, -reach), within(column.upper, reach)))
        };
        let variables: Vec<_> = linear.columns.iter().enumerate().map(add).collect();
        let is_out_of_reach = |(j, column): (usize, &Column)| {
            is_branched(column)
                && relaxed.binary_search(&j).is_err()
                && column.lower.max(-column.upper) > reach
        };
        if linear.columns.iter().enumerate().any(is_out_of_reach) {
            return Ok(Answer::new(Claim::Infeasible, Vec::new(), Vec::new(), 0));
        }
        for row in &linear.rows {
            let terms = problem.matrix.row(row.position).map(|(column, value)| (variables[column], value));
            let relation = if row.is_equality { ComparisonOp::Eq } else { ComparisonOp::Ge };
            model.add_constraint(terms, relation, row.least);
        }
        // Slices grow with the time spent, so that each gets further than the work of resuming.
        let slice =
            |spent: Duration| Some(SLICE.max(spent / 20).min(request.remaining().unwrap_or(Duration::MAX)));
        let gap = request.settings.gap;
        let mut options = SolveOptions::default();
        (options.time_limit, options.int_tol) = (slice(Duration::ZERO), SLACK);
        options.tolerances.feasibility = SLACK;
        options.mip_gap = gap;
        options.warm_start = request
            .warm_start()
            .map(|(x, _)| problem.integers.iter().map(|&j| (variables[j], x[j].round())).collect());
        let mut result = model.solve_with(options);
        let mut memory = MemoryWatch::default();
        let claim = loop {
            match result {
                Ok(outcome) => {
                    let (stats, is_optimal) = (outcome.stats(), outcome.is_optimal());
                    let search_end = match outcome.termination_reason() {
                        _ if is_optimal => None,
                        TerminationReason::MipGap => Some(SearchEnd::Gap),
                        _ => memory.proceed().err().map(SearchEnd::Memory),
                    };
                    if is_optimal || search_end.is_some() || request.is_stopped() {
                        let values =
                            |best: &microlp::Solution| variables.iter().map(|&j| best.var_value(j)).collect();
                        let claim = if is_optimal { Claim::Solved } else { Claim::Stopped };
                        let answer = Answer::new(
                            claim,
                            outcome.solution().map_or(Vec::new(), values),
                            Vec::new(),
                            stats.lp_iterations as usize,
                        );
                        return Ok(Answer { search_bound: stats.best_bound, search_end, ..answer });
                    }
                    if let Some(gap) = stats.gap {
                        request.report(Progress::Solving {
                            gap,
                            target: request.accuracy().max(request.settings.gap),
                        });
                    }
                    let mut options = ResumeOptions::default();
                    (options.time_limit, options.mip_gap) =
                        (slice(stats.elapsed), (gap > 0.0).then_some(gap));
                    result = outcome.resume_with(options);
                }
                Err(microlp::Error::Infeasible) => break Claim::Infeasible,
                Err(microlp::Error::Unbounded) => break Claim::Unbounded,
                Err(error) => return Err(Error::numerical(format!("microlp broke down: {error}"))),
            }
        };
        Ok(Answer::new(claim, Vec::new(), Vec::new(), 0))
    }
}
