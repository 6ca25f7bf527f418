//! Disjoint sets, with path halving. The caller picks the root of a union, since some number their sets by it.

pub struct UnionFind {
    parents: Vec<usize>,
}

impl UnionFind {
    /// Each of `count` members in a set of its own.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count).collect() }
    }

    #[inline]
    pub fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    /// Joins the sets of two members. The root of the `kept` one stays.
    #[inline]
    pub fn join(&mut self, kept: usize, other: usize) {
        let root = self.root(other);
        self.parents[root] = self.root(kept);
    }
}
