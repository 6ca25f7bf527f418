//! Expressions. Each expands to an owned `Expr`, in code that is one operand for Rust.

use proc_macro2::TokenStream;

use super::call::method_on;
use super::statement::optional;
use super::{Expander, hygienic, local, text_of};
use crate::syntax::{Expr, Function, Mirror, Node, Scaling, Sign, ungrouped};

impl Expander {
    pub(super) fn expression(&mut self, value: &Expr) -> TokenStream {
        let runtime = self.runtime.clone();
        match value.as_data() {
            // An early exit for each term would make a long written-out sum slow to compile.
            Some(syn::Expr::Index(indexing)) if matches!(value.node, Node::Index(..)) => {
                let entry = self.try_lookup(&indexing);
                return hygienic!(at value.extent.first => __sdp_support::found(#entry));
            }
            Some(data) => {
                let data = self.borrowed(&data);
                return hygienic!(at value.extent.first => __sdp_support::data(#data));
            }
            None => {}
        }
        match &value.node {
            Node::Number(number) => {
                // As a float literal, a price of 3.14 would be taken by clippy for a rough pi.
                let bits = number.to_bits();
                hygienic!(__sdp_support::data(&::core::primitive::f64::from_bits(#bits)))
            }
            Node::Name { name, .. } => {
                let local = local(name);
                hygienic!(::core::clone::Clone::clone(&#local))
            }
            Node::Rust(_) => unreachable!("Rust code is data"),
            Node::Negate(operand) => {
                let operand = self.expression(operand);
                hygienic!((-#operand))
            }
            Node::Transpose(operand) => {
                let operand = self.expression(operand);
                hygienic!(#operand.transpose())
            }
            Node::Sum(first, rest) => {
                let first = self.expression(first);
                let steps = rest.iter().map(|(sign, term)| match (sign, self.expression(term)) {
                    (Sign::Plus, term) => hygienic!(__sdp_result += #term;),
                    (Sign::Minus, term) => hygienic!(__sdp_result -= #term;),
                });
                folded(first, steps)
            }
            Node::Product(first, rest, mirror) => self.product(first, rest, mirror.as_ref()),
            Node::Call(call) => self.call(call),
            Node::Inner(left, right) => {
                let (left, right) = (self.expression(left), self.expression(right));
                hygienic!(#left.inner(#right))
            }
            Node::Apply(function, argument) => self.function(*function, argument),
            Node::Eye(order) => {
                let order = self.size(order);
                hygienic!(#runtime::Expr::eye(#order))
            }
            Node::Index(base, subscripts) => self.index(base, &subscripts.axes),
            Node::Blocks(rows) => {
                let rows = rows.iter().map(|row| {
                    let blocks = row.iter().map(|block| self.expression(block));
                    hygienic!(__sdp_support::list([#(#blocks),*]))
                });
                hygienic!(#runtime::Expr::blocks(__sdp_support::list([#(#rows),*])))
            }
            Node::SumOver(term, clauses) => {
                let loops = self.clauses(clauses, &|expander| expander.accumulate(term));
                hygienic!(({ let mut __sdp_result = #runtime::Expr::zero(); #loops __sdp_result }))
            }
        }
    }

    fn product(&mut self, first: &Expr, rest: &[(Scaling, Expr)], mirror: Option<&Mirror>) -> TokenStream {
        let all = std::iter::once((Scaling::Times, first))
            .chain(rest.iter().map(|(scaling, factor)| (*scaling, factor)));
        let mut factors: Vec<_> = all.map(|(scaling, factor)| (scaling, self.expression(factor))).collect();
        if let Some(&Mirror { first, last, is_negated, .. }) =
            mirror.filter(|mirror| mirror.is_quadratic.get())
        {
            let matrix = multiplied(hygienic!(__sdp_support::data(&1_u8)), &factors[first + 1..last]);
            let form = method_on("quad_form", vec![factors[last].1.clone(), matrix]);
            factors.splice(
                first..=last,
                [(Scaling::Times, if is_negated { hygienic!((-#form)) } else { form })],
            );
        }
        multiplied(factors[0].1.clone(), &factors[1..])
    }

    fn function(&mut self, function: Function, argument: &Expr) -> TokenStream {
        // One cone for the whole sum is smaller than one for each square.
        if let (Function::Sum, Node::Call(call)) = (function, &argument.node)
            && let Some(base) = call.squared()
        {
            return self.method("sum_squares", &[base]);
        }
        if function == Function::Trace
            && let Node::Product(first, rest, mirror) = &argument.node
            && mirror.as_ref().is_none_or(|mirror| !mirror.is_quadratic.get())
            && let [middle @ .., (Scaling::Times, last)] = &rest[..]
        {
            let left = self.product(first, middle, None);
            let right = self.expression(last);
            return hygienic!(#left.trace_of_product(#right));
        }
        let argument = self.expression(argument);
        match function {
            Function::Trace => hygienic!(#argument.trace()),
            Function::Diag => hygienic!(#argument.diag()),
            Function::Sum => hygienic!(#argument.sum()),
        }
    }

    /// One step of a sum. Each term is checked as it is added, while its indices are known.
    fn accumulate(&mut self, term: &Expr) -> TokenStream {
        let term = self.expression(term);
        let add = self.unwrap(hygienic!(__sdp_support::accumulate(&mut __sdp_result, __sdp_term)));
        hygienic!(let __sdp_term = #term; #add;)
    }

    /// Indexing that Rust has no form for. Of data, only the part that is picked is converted.
    fn index(&mut self, base: &Expr, subscripts: &[syn::Expr]) -> TokenStream {
        if let (Node::Name { name, .. }, [index]) = (&base.node, subscripts)
            && self.arrays.contains(name)
        {
            let array = local(name);
            let name = text_of(name);
            let index = self.integer(index);
            return hygienic!(__sdp_support::member(&#array, #name, #index));
        }
        let Some(data) = base.as_data() else {
            let base = self.expression(base);
            let selections = subscripts.iter().map(|subscript| self.selection(subscript));
            return match subscripts.len() {
                1 => hygienic!(#base.at(#(#selections)*)),
                _ => hygienic!(#base.entry(#(#selections),*)),
            };
        };
        let data = self.borrowed(&data);
        if let [only] = subscripts
            && let syn::Expr::Range(range) = ungrouped(only)
        {
            let bounds = self.bounds(range);
            return hygienic!(at base.extent.first => (&&__sdp_support::Probe(#data)).slice(#bounds));
        }
        let selections = subscripts.iter().map(|subscript| self.selection(subscript));
        hygienic!(at base.extent.first => __sdp_support::select(#data, #(#selections),*))
    }

    fn selection(&mut self, subscript: &syn::Expr) -> TokenStream {
        let runtime = self.runtime.clone();
        if let syn::Expr::Range(range) = ungrouped(subscript) {
            let bounds = self.bounds(range);
            return hygienic!(#runtime::Selection::range(#bounds));
        }
        let position = self.integer(subscript);
        hygienic!(<#runtime::Selection as ::core::convert::From<i128>>::from(#position))
    }

    /// The start and the exclusive end of a range, as two arguments.
    fn bounds(&mut self, range: &syn::ExprRange) -> TokenStream {
        let past_end =
            matches!(range.limits, syn::RangeLimits::Closed(_)).then(|| hygienic!(.saturating_add(1)));
        let start = optional(range.start.as_deref().map(|start| self.integer(start)));
        let end =
            optional(range.end.as_deref().map(|end| self.integer(end)).map(|end| hygienic!(#end #past_end)));
        hygienic!(#start, #end)
    }
}

/// One statement for each operand, so that a long chain does not nest.
fn folded(first: TokenStream, steps: impl Iterator<Item = TokenStream>) -> TokenStream {
    hygienic!(({ let mut __sdp_result = #first; #(#steps)* __sdp_result }))
}

fn multiplied(first: TokenStream, rest: &[(Scaling, TokenStream)]) -> TokenStream {
    let steps = rest.iter().map(|(scaling, factor)| match scaling {
        Scaling::Times => hygienic!(__sdp_result = __sdp_result * #factor;),
        Scaling::Over => hygienic!(__sdp_result = __sdp_result / #factor;),
        Scaling::Entrywise => hygienic!(__sdp_result = __sdp_result.entrywise_times(#factor);),
    });
    if rest.is_empty() { first } else { folded(first, steps) }
}
