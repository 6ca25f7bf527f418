//! The distributions that a reference one can be moved to, at a limited mean distance.

use linalg::sort_by_number;
use robust_sdp_conic::cones::Cone;
use robust_sdp_conic::tolerances::EQUAL_DETOUR;

use super::weights::probabilities;
use super::{UncertaintySet, description};
use crate::conic::ConicProblem;
use crate::limits::ensure_memory;
use crate::{Data, Error, Expr, Result, Shape};

/// The search for detours takes the cube of the number of outcomes, so it ends here.
const MOST_SEARCHED: usize = 1000;

/// The probabilities that q can be moved to at a mean distance of at most a radius. The outcomes stay those given.
#[derive(Clone, Debug)]
pub struct Wasserstein {
    distances: Expr,
    radius: Expr,
    weights: Option<Expr>,
}

/// Checked data.
struct Transport {
    weights: Vec<f64>,
    /// By rows.
    distances: Vec<f64>,
    radius: f64,
}

impl Wasserstein {
    /// Entry (i, j) of `distances` is the cost of moving a unit of probability from outcome i to outcome j. None is
    /// negative, and the diagonal is 0. q is uniform.
    pub fn new(distances: impl Data, radius: impl Data) -> Self {
        Self { distances: distances.into_expr().shared(), radius: radius.into_expr(), weights: None }
    }

    /// The same around the probabilities `q`, which are then the nominal scenario.
    #[must_use]
    pub fn centered_at(self, q: impl Data) -> Self {
        Self { weights: Some(q.into_expr()), ..self }
    }

    fn transport(&self, shape: Shape) -> Result<Transport> {
        let count = shape.count();
        let given = self.distances.shape();
        self.distances.check_constant("the matrix of distances")?;
        if given.size() != (count, count) {
            return Err(Error::invalid(format!(
                "the matrix of distances is {given}, but must have {count} rows and columns, one for each entry of the parameter"
            )));
        }
        ensure_memory(200.0 * (count as f64).powi(2), || {
            format!("a Wasserstein ball over {count} outcomes")
        })?;
        let distances = self.distances.transpose().to_numbers("the matrix of distances")?;
        for (position, &distance) in distances.iter().enumerate() {
            let (i, j) = (position / count, position % count);
            if distance < 0.0 || (i == j && distance != 0.0) {
                let rule =
                    if i == j { "an outcome is at no distance from itself" } else { "none can be negative" };
                return Err(Error::invalid(format!(
                    "the distance in entry [{i}, {j}] is {distance}, but {rule}"
                )));
            }
        }
        let weights = probabilities(self.weights.as_ref(), shape)?;
        Ok(Transport { weights, distances, radius: description::extent(&self.radius, "the radius")? })
    }
}

impl Transport {
    fn from(&self, source: usize) -> &[f64] {
        &self.distances[source * self.weights.len()..][..self.weights.len()]
    }

    /// Every way that probability can take from where q has some.
    fn direct_arcs(&self) -> Vec<(usize, usize)> {
        let count = self.weights.len();
        let pairs =
            (0..count).filter(|&i| self.weights[i] > 0.0).flat_map(|i| (0..count).map(move |j| (i, j)));
        pairs.filter(|&(i, j)| i != j && (self.radius > 0.0 || self.from(i)[j] == 0.0)).collect()
    }

    /// If no detour is ever shorter, probability may pass through other outcomes, and an arc with a detour of
    /// its own length is needless. On a line that leaves two arcs for each outcome.
    fn needed_arcs(&self) -> Option<Vec<(usize, usize)>> {
        let count = self.weights.len();
        let mut arcs = Vec::new();
        if count > MOST_SEARCHED || self.radius == 0.0 {
            return None;
        }
        for i in 0..count {
            let direct = self.from(i);
            let mut is_needed = vec![true; count];
            for (k, &first) in direct.iter().enumerate() {
                let mut is_shorter = false;
                for ((&second, &whole), is_needed) in self.from(k).iter().zip(direct).zip(&mut is_needed) {
                    is_shorter |= first + second < (1.0 - EQUAL_DETOUR) * whole;
                    // Both legs are shorter, so no two arcs stand in for each other.
                    *is_needed &= (first + second > (1.0 + EQUAL_DETOUR) * whole)
                        | (first >= whole)
                        | (second >= whole);
                }
                if is_shorter {
                    return None;
                }
            }
            arcs.extend((0..count).filter(|&j| j != i && is_needed[j]).map(|j| (i, j)));
        }
        Some(arcs)
    }
}

impl UncertaintySet for Wasserstein {
    /// The auxiliary variables are the flows on the arcs.
    fn describe(&self, shape: Shape) -> Result<ConicProblem> {
        let transport = self.transport(shape)?;
        let (count, needed) = (transport.weights.len(), transport.needed_arcs());
        let passes_through = needed.is_some();
        let arcs = needed.unwrap_or_else(|| transport.direct_arcs());
        let mut set = description::unconstrained(count);
        let flows = set.add_variables(Cone::Nonneg(arcs.len()));
        let mut changes = vec![Vec::new(); count];
        for (&(i, j), flow) in arcs.iter().zip(flows..) {
            changes[i].push((flow, -1.0));
            changes[j].push((flow, 1.0));
        }
        for (entry, (change, &weight)) in changes.iter().zip(&transport.weights).enumerate() {
            set.add_row(Cone::Zero, change.iter().copied().chain([(entry, -1.0)]), weight);
        }
        for (entry, (change, &weight)) in changes.iter().zip(&transport.weights).enumerate() {
            if passes_through {
                set.add_row(Cone::Nonneg, [(entry, 1.0)], 0.0);
            } else if weight > 0.0 {
                set.add_row(Cone::Nonneg, change.iter().copied().filter(|flow| flow.1 < 0.0), weight);
            }
        }
        if transport.radius > 0.0 {
            let costs = arcs.iter().zip(flows..).map(|(&(i, j), flow)| (flow, -transport.from(i)[j]));
            set.add_row(Cone::Nonneg, costs, transport.radius);
        }
        Ok(set.into())
    }

    /// q is on the boundary if it rules an outcome out, or if only some moves are free. A little flow on every arc is not.
    fn center(&self, shape: Shape) -> Result<Vec<f64>> {
        let transport = self.transport(shape)?;
        let Transport { weights, radius, .. } = &transport;
        if *radius > 0.0 && !weights.contains(&0.0) {
            return Ok(transport.weights);
        }
        let arcs = transport.direct_arcs();
        let mut center = weights.clone();
        let cost: f64 = arcs.iter().map(|&(i, j)| weights[i] * transport.from(i)[j]).sum();
        let share = 0.5 * (radius / cost).min(1.0 / weights.len() as f64);
        for (i, j) in arcs {
            center[i] -= share * weights[i];
            center[j] += share * weights[i];
        }
        Ok(center)
    }

    fn nominal(&self, shape: Shape) -> Option<Vec<f64>> {
        probabilities(self.weights.as_ref(), shape).ok()
    }

    /// A fractional knapsack. Each outcome's probability climbs the upper hull of slope against distance, and the
    /// steps that gain most for their distance are taken first.
    fn maximizer(&self, shape: Shape, slopes: &[f64]) -> Result<Vec<f64>> {
        description::ensure_length(slopes.len(), shape, "the list of slopes")?;
        let transport = self.transport(shape)?;
        let mut steps = Vec::new();
        let mut rising: Vec<usize> = (0..slopes.len()).collect();
        sort_by_number(&mut rising, |&index| slopes[index]);
        for source in 0..slopes.len() {
            let distances = transport.from(source);
            let price =
                |from: usize, to: usize| (distances[to] - distances[from]) / (slopes[to] - slopes[from]);
            let mut hull = vec![source];
            for &next in rising.iter().filter(|&&next| slopes[next] > slopes[source]) {
                let last = hull[hull.len() - 1];
                if slopes[next] == slopes[last] && distances[next] >= distances[last] {
                    continue;
                }
                while matches!(hull[..], [.., before, last] if price(last, next) <= price(before, last)) {
                    hull.pop();
                }
                hull.push(next);
            }
            steps.extend(hull.windows(2).map(|step| (price(step[0], step[1]), source, step[0], step[1])));
        }
        sort_by_number(&mut steps, |step| step.0);
        let mut scenario = transport.weights.clone();
        let mut left = transport.radius;
        for (_, source, from, to) in steps {
            let weight = transport.weights[source];
            let length = transport.from(source)[to] - transport.from(source)[from];
            let moved = if weight * length <= left { weight } else { left / length };
            (scenario[from], scenario[to]) = ((scenario[from] - moved).max(0.0), scenario[to] + moved);
            left -= weight * length;
            if left < 0.0 {
                break;
            }
        }
        Ok(scenario)
    }

    fn is_nonnegative(&self) -> bool {
        true
    }

    fn summary(&self, _shape: Shape) -> Option<String> {
        Some(format!("Wasserstein({})", description::brief(&self.radius)?))
    }

    fn is_regular(&self) -> bool {
        true
    }
}
