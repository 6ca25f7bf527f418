//! Products `L * D * R` with an uncertain D, which are multiplied out only when their terms are needed.
//!
//! In `P * B * D * C` each entry has a term for each entry of D and each variable in a row of P. A matrix inequality
//! can instead give the entries of `P * B` short names, which divides the number of its terms by the order of P.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::products::multiplied_out;
use super::{Body, Expr, NONE, Origin, Shape, Term, Terms, merge};
use crate::Result;

/// A sum with more products is multiplied out.
const MOST_PRODUCTS: usize = 16;

/// `rest + sum(products)`.
#[derive(Clone, Default)]
pub(super) struct Deferred {
    rest: Terms,
    products: Vec<Product>,
    /// All terms, merged, once they have been asked for.
    whole: OnceLock<Result<Terms>>,
}

/// `factor * left * middle * right`. Each term of the middle has a parameter, and the sides have none.
#[derive(Clone)]
struct Product {
    factor: f64,
    left: Expr,
    middle: Expr,
    right: Expr,
}

impl Product {
    fn terms(&self) -> Result<Terms> {
        let with_left = multiplied_out(self.left.clone(), self.middle.clone())?;
        multiplied_out(with_left, self.right.clone())?.scaled(self.factor)?.into_terms()
    }
}

impl Deferred {
    pub fn terms(&self) -> Result<&[Term]> {
        let whole = self.whole.get_or_init(|| {
            let mut terms = self.rest.clone();
            self.products
                .iter()
                .try_for_each(|product| product.terms().map(|expanded| terms.extend_from_slice(&expanded)))?;
            merge(&mut terms);
            Ok(terms)
        });
        whole.as_deref().map_err(Clone::clone)
    }
}

impl Expr {
    pub(super) fn is_deferred(&self) -> bool {
        matches!(self.body, Body::Deferred(_))
    }

    /// Whether its product with `other`, which has this `shape`, should wait.
    pub(super) fn defers_product(&self, other: &Self, shape: Shape) -> bool {
        let starts = self.has_parameters()
            && !self.has_variables()
            && other.is_data()
            && other.origin.infinite.is_none();
        shape.size().0.min(shape.size().1) > 1 && (self.is_deferred() || starts)
    }

    /// `self * other`, for an `other` with no parameter.
    pub(super) fn deferred_product(self, other: Self, shape: Shape, origin: Origin) -> Result<Self> {
        let own_shape = self.shape;
        let own_origin = self.origin;
        let mut parts = match self.is_deferred() {
            true => self.into_parts()?,
            false => {
                let (middle, rest) =
                    self.into_merged_terms()?.into_iter().partition(|term| term.parameter != NONE);
                let (rows, columns) = own_shape.size();
                let middle = Self::new(own_shape, own_origin, middle).shared();
                let product =
                    Product { factor: 1.0, left: Self::eye(rows), middle, right: Self::eye(columns) };
                Deferred { rest, products: vec![product], ..Deferred::default() }
            }
        };
        parts.rest =
            multiplied_out(Self::new(own_shape, own_origin, parts.rest), other.clone())?.into_terms()?;
        for product in &mut parts.products {
            product.right = multiplied_out(product.right.clone(), other.clone())?.shared();
        }
        Self::from_parts(shape, origin, parts)
    }

    pub(super) fn deferred_transpose(&self) -> Result<Self> {
        let mut parts = self.clone().into_parts()?;
        parts.rest.iter_mut().for_each(|term| *term = term.moved_to(term.column as usize, term.row as usize));
        for Product { left, middle, right, .. } in &mut parts.products {
            (*left, *middle, *right) = (right.transpose(), middle.transpose(), left.transpose());
        }
        Self::from_parts(self.shape.transposed(), self.origin, parts)
    }

    pub(super) fn deferred_multiple(self, factor: f64) -> Result<Self> {
        let shape = self.shape;
        let origin = self.origin;
        let mut parts = self.into_parts()?;
        parts.rest.iter_mut().for_each(|term| term.coefficient *= factor);
        parts.products.iter_mut().for_each(|product| product.factor *= factor);
        Self::from_parts(shape, origin, parts)
    }

    /// The sum of `blocks`, each with its top left corner at a given entry of a matrix of this `shape`.
    pub(super) fn deferred_sum(
        shape: Shape,
        origin: Origin,
        blocks: impl IntoIterator<Item = (Self, (usize, usize))>,
    ) -> Result<Self> {
        let mut sum = Deferred::default();
        for (block, (top, left)) in blocks {
            let Deferred { mut rest, products, .. } = block.into_parts()?;
            if (top, left) != (0, 0) {
                rest.iter_mut().for_each(|term| {
                    *term = term.moved_to(top + term.row as usize, left + term.column as usize)
                });
            }
            if sum.rest.is_empty() {
                sum.rest = rest
            } else {
                sum.rest.extend_from_slice(&rest)
            }
            sum.products.extend(products.into_iter().map(|moved| {
                let (links, (rows, columns)) = (moved.middle.shape.size(), shape.size());
                Product {
                    left: moved.left.rearranged((rows, links.0).into(), |i, j| Some((top + i, j))),
                    right: moved.right.rearranged((links.1, columns).into(), |i, j| Some((i, left + j))),
                    ..moved
                }
            }));
        }
        Self::from_parts(shape, origin, sum)
    }

    /// The same with short names in its products, if it has any that waited.
    pub(crate) fn abbreviated(&self, names: &mut Abbreviations) -> Result<Option<Self>> {
        if !self.is_deferred() {
            return Ok(None);
        }
        let Deferred { mut rest, products, .. } = self.clone().into_parts()?;
        for product in products {
            let [left, right] = [&product.left, &product.right].map(|side| names.shortened(side));
            rest.extend_from_slice(&Product { left: left?, right: right?, ..product }.terms()?);
        }
        Ok(Some(Self::new(self.shape, self.origin, rest)))
    }

    fn into_parts(self) -> Result<Deferred> {
        Ok(match self.body {
            Body::Deferred(shared) => match Arc::try_unwrap(shared) {
                Ok(only) => Deferred { whole: OnceLock::new(), ..only },
                Err(shared) => Deferred {
                    rest: shared.rest.clone(),
                    products: shared.products.clone(),
                    whole: OnceLock::new(),
                },
            },
            _ => Deferred { rest: self.into_terms()?, ..Deferred::default() },
        })
    }

    fn from_parts(shape: Shape, origin: Origin, parts: Deferred) -> Result<Self> {
        origin.ensure_finite()?;
        Ok(match parts.products.len() {
            ..=MOST_PRODUCTS => Self { shape, origin, body: Body::Deferred(Arc::new(parts)) },
            _ => Self::new(shape, origin, Terms::from_slice(parts.terms()?)),
        })
    }
}

/// Names for affine functions of the variables. They are numbered as variables, from the first that is not in use.
#[derive(Default)]
pub(crate) struct Abbreviations {
    first: usize,
    meanings: Vec<Terms>,
    known: HashMap<Vec<(u32, u64)>, u32>,
}

impl Abbreviations {
    pub fn starting_at(first: usize) -> Self {
        Self { first, ..Self::default() }
    }

    pub fn meanings(&self) -> &[Terms] {
        &self.meanings
    }

    /// The terms that one term stands for.
    pub fn written_out(&self, term: Term) -> impl Iterator<Item = Term> + '_ {
        let meaning =
            (term.variable as usize).checked_sub(self.first).and_then(|name| self.meanings.get(name));
        let inner = move |part: &Term| Term { variable: part.variable, ..term.scaled(part.coefficient) };
        meaning.into_iter().flatten().map(inner).chain(meaning.is_none().then_some(term))
    }

    /// The point `x` with the value of each name in its place.
    pub fn extended<'a>(&self, x: &'a [f64]) -> std::borrow::Cow<'a, [f64]> {
        let values = self.meanings.iter().map(|terms| terms.iter().map(|term| term.at(x)).sum::<f64>());
        if self.meanings.is_empty() {
            x.into()
        } else {
            x[..self.first].iter().copied().chain(values).collect()
        }
    }

    /// Each entry with several terms becomes one name. Equal and opposite entries share it.
    fn shortened(&mut self, matrix: &Expr) -> Result<Expr> {
        let entry = |terms: &[Term]| {
            if terms.len() == 1 {
                return terms[0];
            }
            let sign = terms[0].coefficient.signum();
            let key = terms.iter().map(|term| (term.variable, (sign * term.coefficient).to_bits())).collect();
            let variable = *self.known.entry(key).or_insert_with(|| {
                self.meanings.push(terms.iter().map(|term| term.scaled(sign)).collect());
                (self.first + self.meanings.len() - 1) as u32
            });
            Term { variable, coefficient: sign, ..terms[0] }
        };
        let terms =
            matrix.clone().into_merged_terms()?.chunk_by(|a, b| a.entry() == b.entry()).map(entry).collect();
        Ok(Expr::new(matrix.shape, matrix.origin, terms))
    }
}
