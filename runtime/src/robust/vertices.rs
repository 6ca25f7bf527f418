//! The vertices of a product of polytopes, as all combinations of one choice from each of some lists.
//!
//! A convex function of the parameters is largest at one of them.

use super::uncertainty::ParameterBlock;

/// Each list sets some of the parameters in use, which it knows by their positions among those.
#[derive(Clone)]
pub(crate) enum Choices {
    Ends(usize, [f64; 2]),
    /// The values from a first position on.
    Listed(usize, Vec<Vec<f64>>),
    /// The vertices of an interval matrix whose signs are `s t'`, for a sign s of each row and t of each column.
    Signs {
        entries: Vec<SignedEntry>,
        sign_count: usize,
    },
}

#[derive(Clone)]
pub(crate) struct SignedEntry {
    pub position: usize,
    /// The numbers of its two signs.
    pub signs: [usize; 2],
    pub ends: [f64; 2],
}

impl Choices {
    /// A float, since it can pass every integer type.
    pub fn count(&self) -> f64 {
        match self {
            Self::Ends(_, [lower, upper]) => 1.0 + f64::from(lower < upper),
            Self::Listed(_, vertices) => vertices.len() as f64,
            // Turning all signs changes nothing, so the last is fixed.
            Self::Signs { sign_count, .. } => (*sign_count as f64 - 1.0).exp2(),
        }
    }

    pub fn write(&self, choice: usize, values: &mut [f64]) {
        match self {
            Self::Ends(position, ends) => values[*position] = ends[choice],
            Self::Listed(first, vertices) => {
                values[*first..][..vertices[choice].len()].copy_from_slice(&vertices[choice])
            }
            Self::Signs { entries, .. } => {
                entries.iter().for_each(|SignedEntry { position, signs, ends }| {
                    values[*position] = ends[(choice >> signs[0] ^ choice >> signs[1]) & 1]
                })
            }
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Vertices(pub Vec<Choices>);

impl Vertices {
    /// Adds the lists for the `used` parameters of a block, which stand from the position `first` on. False if
    /// its vertices are not known.
    pub fn add(&mut self, block: &ParameterBlock, used: &[usize], first: usize) -> crate::Result<bool> {
        let entries: Vec<usize> = used.iter().map(|parameter| parameter - block.entries.start).collect();
        if block.ranges.is_some() || entries.len() == 1 {
            for (&entry, position) in entries.iter().zip(first..) {
                self.0.push(Choices::Ends(position, block.bounding_range(entry)?.into()));
            }
            return Ok(true);
        }
        let Some(mut vertices) = block.vertices(&entries) else { return Ok(false) };
        vertices.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        vertices.dedup();
        self.0.push(Choices::Listed(first, vertices));
        Ok(true)
    }

    pub fn count(&self) -> f64 {
        self.0.iter().map(Choices::count).product()
    }

    /// Writes the vertex with this `number`.
    pub fn write(&self, mut number: usize, values: &mut [f64]) {
        for choices in &self.0 {
            let count = choices.count() as usize;
            choices.write(number % count, values);
            number /= count;
        }
    }
}
