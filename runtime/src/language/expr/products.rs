//! Matrix products and inner products.

use super::{Body, Data, Expr, NONE, Origin, Shape, Symbol, Term, Terms, reserve, term};
use crate::{Error, Result};

impl Expr {
    /// The inner product `<self, other>` of two vectors or of two matrices.
    pub fn inner(&self, other: impl Data) -> Self {
        Self::attempt(|| self.inner_product(&other.into_expr()))
    }

    /// `tr(self * other)`, without forming the product.
    pub fn trace_of_product(&self, other: impl Data) -> Self {
        let other = other.into_expr();
        let fits = self.shape.is_matrix() && other.shape == self.shape.transposed();
        match (fits, self.symbol()) {
            (false, _) => (self * other).trace(),
            (true, Some(_)) => self.inner(other.transpose()),
            (true, None) => self.transpose().inner(other),
        }
    }

    /// The product entry by entry, `self .* other`. A scalar is repeated.
    pub fn entrywise_times(&self, other: impl Data) -> Self {
        let other = other.into_expr();
        if self.shape == Shape::Scalar || other.shape == Shape::Scalar {
            return self * other;
        }
        Self::attempt(|| {
            let origin = product_origin(self, &other)?;
            let shape = self.shape.common(other.shape).ok_or_else(|| {
                Error::invalid(format!(
                    "mismatched shapes: cannot multiply {} and {} entry by entry",
                    self.shape, other.shape
                ))
            })?;
            Ok(Self::new(
                shape,
                origin,
                pair_entries(&self.shared().terms()?, &other.shared().terms()?, Term::entry)?,
            ))
        })
    }

    pub(super) fn times(self, other: Self) -> Result<Self> {
        let origin = product_origin(&self, &other)?;
        if self.is_empty_sum() || other.is_empty_sum() {
            return Ok(Self::zero());
        }
        if self.shape == Shape::Scalar {
            return scalar_product(self, other, origin);
        }
        if other.shape == Shape::Scalar {
            return scalar_product(other, self, origin);
        }
        if self.shape.size().1 == other.shape.size().0 {
            return matrix_product(self, other, origin);
        }
        let hint = if self.shape == other.shape { "; write `<a, b>` for the inner product" } else { "" };
        Err(Error::invalid(format!(
            "mismatched shapes: cannot multiply {} by {}{hint}",
            self.shape, other.shape
        )))
    }

    fn inner_product(&self, other: &Self) -> Result<Self> {
        let origin = product_origin(self, other)?;
        if self.is_empty_sum() || other.is_empty_sum() {
            return Ok(Self::zero());
        }
        if self.shape.is_turned(other.shape) {
            return self.transpose().inner_product(other);
        }
        if self.shape.size() != other.shape.size() {
            let (left, right) = (self.shape, other.shape);
            return Err(Error::invalid(format!(
                "mismatched shapes: cannot take the inner product of {left} and {right}"
            )));
        }
        let terms = match (&self.body, &other.body) {
            (_, Body::Symbol(symbol)) => pair_with_symbol(&self.terms()?, symbol)?,
            (Body::Symbol(symbol), _) => pair_with_symbol(&other.terms()?, symbol)?,
            _ => pair_entries(&self.shared().terms()?, &other.shared().terms()?, |_| (0, 0))?,
        };
        Ok(Self::new(Shape::Scalar, origin, terms))
    }
}

pub(super) fn product_origin(left: &Expr, right: &Expr) -> Result<Origin> {
    left.check()?;
    right.check()?;
    if left.origin.variables && right.origin.variables {
        return Err(Error::invalid(
            "a product of two decision variables is not linear; for a square use `power`, `sum_squares` or `quad_form`; \
             a function of parameters counts as a variable, so declare it as a parameter of its own",
        ));
    }
    if left.origin.parameters && right.origin.parameters {
        return Err(Error::invalid(
            "a product of two uncertain parameters is not affine; a term may hold one",
        ));
    }
    left.origin.join(right.origin)
}

fn scalar_product(scalar: Expr, other: Expr, origin: Origin) -> Result<Expr> {
    let shape = other.shape;
    let is_data = scalar.is_data();
    let factors = scalar.into_merged_terms()?;
    if let [factor] = factors[..] {
        if is_data && other.is_deferred() {
            return other.deferred_multiple(factor.coefficient);
        }
        let mut terms = other.into_terms()?;
        for term in &mut terms {
            *term = term.times(factor, term.row as usize, term.column as usize);
        }
        return Ok(Expr::new(shape, origin, terms));
    }
    let others = other.into_merged_terms()?;
    let mut terms = reserve(factors.len().saturating_mul(others.len()))?;
    for factor in factors {
        terms.extend(others.iter().map(|term| term.times(factor, term.row as usize, term.column as usize)));
    }
    Ok(Expr::new(shape, origin, terms))
}

fn matrix_product(left: Expr, right: Expr, origin: Origin) -> Result<Expr> {
    let shape = product_shape(&left, &right);
    if left.defers_product(&right, shape) {
        left.deferred_product(right, shape, origin)
    } else if right.defers_product(&left, shape) {
        Ok(right.transpose().deferred_product(left.transpose(), shape.transposed(), origin)?.transpose())
    } else {
        multiplied_out(left, right)
    }
}

fn product_shape(left: &Expr, right: &Expr) -> Shape {
    Shape::from_extents(left.shape.extents().0, right.shape.extents().1)
}

/// The matrix product of factors that are known to fit.
pub(super) fn multiplied_out(left: Expr, right: Expr) -> Result<Expr> {
    let shape = product_shape(&left, &right);
    let origin = left.origin.join(right.origin)?;
    if left.symbol().is_some() && right.symbol().is_none() {
        return Ok(multiplied_out(right.transpose(), left.transpose())?.transpose());
    }
    let factors = left.into_merged_terms()?;
    if let Some(symbol) = right.symbol() {
        let width = right.shape.size().1;
        let mut terms = reserve(factors.len().saturating_mul(width))?;
        for factor in factors {
            let (row, link) = factor.entry();
            terms.extend((0..width).map(|column| factor.times(symbol.term(link, column), row, column)));
        }
        return Ok(Expr::new(shape, origin, terms));
    }
    // Row by row, so that the repeats of only one row are held at a time.
    let right = right.shared();
    let others = right.terms()?;
    let (mut terms, mut row_terms) = (Terms::new(), Terms::new());
    for row_factors in factors.chunk_by(|a, b| a.row == b.row) {
        for factor in row_factors {
            let linked = &others[others.partition_point(|term| term.row < factor.column)..];
            let linked = linked.iter().take_while(|term| term.row == factor.column);
            row_terms
                .extend(linked.map(|&term| factor.times(term, factor.row as usize, term.column as usize)));
        }
        term::merge(&mut row_terms);
        if terms.len() + row_terms.len() > terms.capacity() {
            let mut larger = reserve(2 * (terms.len() + row_terms.len()))?;
            larger.append(&mut terms);
            terms = larger;
        }
        terms.append(&mut row_terms);
    }
    Ok(Expr::new(shape, origin, terms))
}

fn pair_with_symbol(factors: &[Term], symbol: &Symbol) -> Result<Terms> {
    let pair = |factor: &Term| factor.times(symbol.term(factor.row as usize, factor.column as usize), 0, 0);
    let mut terms = reserve(factors.len())?;
    let mut sums = Vec::new();
    for run in factors.chunk_by(|a, b| a.parameter == b.parameter) {
        if symbol.uncertain || run.len() < 16 || run.len() < symbol.count() / 8 {
            terms.extend(run.iter().map(pair));
            continue;
        }
        // Dense data: adding up in place is quicker than sorting the two triangles together.
        sums.resize(symbol.count(), 0.0);
        for term in run.iter().map(pair) {
            sums[term.variable as usize - symbol.first] += term.coefficient;
        }
        let blank = Term { row: 0, column: 0, variable: NONE, ..run[0] };
        terms.extend(
            sums.drain(..)
                .zip(symbol.first as u32..)
                .filter(|(sum, _)| *sum != 0.0)
                .map(|(coefficient, variable)| Term { variable, coefficient, ..blank }),
        );
    }
    Ok(terms)
}

/// The products of two merged term lists, entry by entry, each at the `place` for its entry.
fn pair_entries(left: &[Term], right: &[Term], place: fn(&Term) -> (usize, usize)) -> Result<Terms> {
    let (short, long) = if left.len() <= right.len() { (left, right) } else { (right, left) };
    let partners = |factor: &Term| {
        let rest = &long[long.partition_point(|term| term.entry() < factor.entry())..];
        &rest[..rest.partition_point(|term| term.entry() == factor.entry())]
    };
    let mut terms = reserve(short.iter().map(|factor| partners(factor).len()).sum())?;
    for factor in short {
        let (row, column) = place(factor);
        terms.extend(partners(factor).iter().map(|term| term.times(*factor, row, column)));
    }
    Ok(terms)
}
