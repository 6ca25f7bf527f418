//! Odd-clique inequalities: a sum of an odd number of signs is not 0, so `b' X b >= 1` where b has an odd number of
//! entries ±1. Three entries give the triangle inequalities.

use foldhash::HashSet;
use linalg::simd::vectorized;
use linalg::sort_by_number;
use rand::Rng;

use super::subgraph::{Merge, Signed, row, sign};
use super::vectors::Rows;

const LARGEST: usize = 11;

/// Its members are in rising order, and the first has no minus sign.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Clique {
    size: u16,
    members: [Signed; LARGEST],
}

impl Clique {
    fn new(members: &[Signed]) -> Self {
        let mut clique = Self { size: members.len() as u16, members: [0; LARGEST] };
        let taken = &mut clique.members[..members.len()];
        taken.copy_from_slice(members);
        taken.sort_unstable();
        let flip = taken[0] % 2;
        taken.iter_mut().for_each(|member| *member ^= flip);
        taken.sort_unstable();
        clique
    }

    #[inline(always)]
    pub fn members(&self) -> &[Signed] {
        &self.members[..usize::from(self.size)]
    }

    /// The inequality after a merge, if it still says anything. Opposite members cancel, and equal ones count twice.
    pub fn merged(&self, merge: Merge) -> Option<Self> {
        let mut members: Vec<Signed> = Vec::with_capacity(LARGEST);
        for member in self.members().iter().map(|&member| merge.apply(member)) {
            match members.iter().position(|&other| other == member ^ 1) {
                Some(place) => drop(members.swap_remove(place)),
                None => members.push(member),
            }
        }
        let rows: HashSet<_> = members.iter().map(|&member| row(member)).collect();
        (rows.len() >= 3).then(|| Self::new(&members))
    }
}

/// Up to `count` new inequalities that X breaks, the worst first. Larger ones are grown from those that are `known`.
pub(super) fn separate(gram: &Rows, known: &[Clique], count: usize, rng: &mut impl Rng) -> Vec<Clique> {
    let mut seen: HashSet<Clique> = known.iter().copied().collect();
    let mut found = vectorized(
        #[inline(always)]
        || {
            let mut found = broken_triangles(gram, 4 * count);
            let mut climber = Climber::new(gram);
            for _ in 0..if known.is_empty() { 0 } else { 2 * count } {
                found.extend(climber.grow(&known[rng.random_range(0..known.len())], rng.random()));
            }
            found
        },
    );
    sort_by_number(&mut found, |candidate| -f64::from(candidate.0));
    found.into_iter().map(|(_, clique)| clique).filter(|&clique| seen.insert(clique)).take(count).collect()
}

/// A smaller shortfall is within the error of the iterate.
const LEAST_SHORTFALL: f32 = 0.01;

/// How much an inequality is worth, if `b' X b` falls short of 1 by so much. A large one costs more to keep.
fn worth(shortfall: f32, size: usize) -> f32 {
    shortfall / (size as f32).sqrt()
}

/// About the `count` most broken triangle inequalities.
#[inline(always)]
fn broken_triangles(gram: &Rows, count: usize) -> Vec<(f32, Clique)> {
    // With a, b and c the entries of X, the least sum of the three with signs is `min(a - |b + c|, -a - |b - c|)`.
    let mut found = Vec::new();
    let mut limit = -1.0 - LEAST_SHORTFALL / 2.0;
    for i in 2..gram.count() {
        for j in 1..i {
            let a = gram.row(i)[j];
            let chunks =
                gram.row(i).as_chunks::<8>().0.iter().zip(gram.row(j).as_chunks::<8>().0).take(j.div_ceil(8));
            for (chunk, (b, c)) in chunks.enumerate() {
                let sums: [f32; 8] = std::array::from_fn(|k| {
                    let (p, q) = (a - (b[k] + c[k]).abs(), -a - (b[k] - c[k]).abs());
                    if p < q { p } else { q }
                });
                if sums.iter().fold(false, |any, &sum| any | (sum < limit)) {
                    found.extend(
                        (0..8)
                            .filter(|&k| sums[k] < limit && 8 * chunk + k < j)
                            .map(|k| (sums[k], i, j, 8 * chunk + k)),
                    );
                }
            }
        }
        if found.len() > 2 * count {
            limit = found.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0)).1.0;
            found.truncate(count);
        }
    }
    let triangle = |(sum, i, j, k): (f32, usize, usize, usize)| {
        let (a, b, c) = (gram.row(i)[j], gram.row(i)[k], gram.row(j)[k]);
        let is_opposite = -a - (b - c).abs() < a - (b + c).abs();
        let pull = if is_opposite { b - c } else { b + c };
        let members = [2 * i, 2 * j + usize::from(is_opposite), 2 * k + usize::from(pull > 0.0)];
        (worth(-2.0 * (sum + 1.0), 3), Clique::new(&members.map(|member| member as Signed)))
    };
    found.into_iter().map(triangle).collect()
}

/// Local search for a b with a small `b' X b`.
struct Climber<'a> {
    gram: &'a Rows,
    members: Vec<Signed>,
    /// `X b`, and `b' X b`.
    field: Vec<f32>,
    value: f32,
    /// 1 for a row that may join, and else 0.
    is_free: Vec<f32>,
}

impl<'a> Climber<'a> {
    fn new(gram: &'a Rows) -> Self {
        Self {
            gram,
            members: Vec::new(),
            field: vec![0.0; gram.width],
            value: 0.0,
            is_free: vec![0.0; gram.width],
        }
    }

    #[inline(always)]
    fn shift(&mut self, member: Signed) {
        let sign = sign(member) as f32;
        self.value += 1.0 + 2.0 * sign * self.field[row(member)];
        self.field
            .iter_mut()
            .zip(self.gram.row(row(member)))
            .for_each(|(field, entry)| *field += sign * entry);
    }

    #[inline(always)]
    fn add(&mut self, member: Signed) {
        self.shift(member);
        self.is_free[row(member)] = 0.0;
        self.members.push(member);
    }

    #[inline(always)]
    fn remove(&mut self, place: usize) -> Signed {
        let member = self.members.remove(place);
        self.shift(member ^ 1);
        self.is_free[row(member)] = 1.0;
        member
    }

    /// The member that lowers the value most. Sizes are compared as whole numbers, with the row in their low ten bits.
    #[inline(always)]
    fn best_addition(&self) -> Signed {
        let keys = self
            .field
            .iter()
            .zip(&self.is_free)
            .zip(0_u32..)
            .map(|((field, free), row)| (field.abs() * free).to_bits() & !1023 | (1023 - row));
        let row = (1023 - (keys.max().unwrap_or(1023) & 1023)) as usize;
        2 * row as Signed + Signed::from(self.field[row] > 0.0)
    }

    /// From `start`, with two more members or with two exchanged, as `choice` has it. Then exchanges while that gains.
    #[inline(always)]
    fn grow(&mut self, start: &Clique, choice: u32) -> Option<(f32, Clique)> {
        self.members.clear();
        self.field.fill(0.0);
        self.is_free[..self.gram.count()].fill(1.0);
        self.value = 0.0;
        start.members().iter().for_each(|&member| self.add(member));
        let random = (choice / 4 % (2 * self.gram.count() as u32)) as Signed;
        if self.members.len() + 2 > LARGEST || choice.is_multiple_of(4) {
            self.remove((choice >> 20) as usize % self.members.len());
            self.remove((choice >> 26) as usize % self.members.len());
        }
        self.add(random);
        self.add(self.best_addition());
        let mut unchanged = 0;
        for _ in 0..3 * LARGEST {
            let old = self.remove(0);
            let new = self.best_addition();
            self.add(new);
            unchanged = if new == old { unchanged + 1 } else { 1 };
            if unchanged == self.members.len() {
                break;
            }
        }
        (self.value < 1.0 - LEAST_SHORTFALL)
            .then(|| (worth(1.0 - self.value, self.members.len()), Clique::new(&self.members)))
    }
}
