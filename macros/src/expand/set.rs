//! Uncertainty sets. Each expands to an owned value that implements `UncertaintySet`.

use proc_macro2::{Ident, Span, TokenStream};
use syn::spanned::Spanned;

use super::{Expander, hygienic};
use crate::syntax::{Clause, Expr, Set};

impl Expander {
    pub(super) fn set(&mut self, set: &Set) -> TokenStream {
        match set {
            Set::Interval { lower, upper } => self.construct("Interval", &[lower, upper]),
            Set::Ball { radius, center } => {
                let ball = self.construct("Ball", &[radius]);
                let center = center.iter().map(|center| self.expression(center));
                hygienic!(#ball #(.centered_at(#center))*)
            }
            Set::Budget { budget } => self.construct("Budget", &[budget]),
            Set::Ellipsoid { center, shape } => self.construct("Ellipsoid", &[center, shape]),
            Set::Polytope { normals, limits } => self.construct("Polytope", &[normals, limits]),
            Set::Spectral { radius } => self.construct("SpectralBall", &[radius]),
            Set::HullOfTable(table) => self.construct("Hull", &[table]),
            Set::Hull { scenarios, clauses } => self.hull(scenarios, clauses),
            Set::Intersection(first, second) => {
                let first = self.set(first);
                let second = self.set(second);
                let runtime = &self.runtime;
                hygienic!(#runtime::sets::Intersection::new(#first, #second))
            }
            Set::Rust(code) => {
                let value = self.owned(code);
                hygienic!(at code.span() => __sdp_support::set(#value))
            }
        }
    }

    fn construct(&mut self, name: &str, arguments: &[&Expr]) -> TokenStream {
        let runtime = self.runtime.clone();
        let name = Ident::new(name, Span::mixed_site());
        let arguments = arguments.iter().map(|argument| self.expression(argument));
        hygienic!(#runtime::sets::#name::new(#(#arguments),*))
    }

    /// Each scenario is checked as it is added, while its indices are known.
    fn hull(&mut self, scenarios: &[Expr], clauses: &[Clause]) -> TokenStream {
        let runtime = self.runtime.clone();
        let loops = self.clauses(clauses, &|expander| {
            let checked = expander.unwrap(hygienic!(__sdp_scenario.checked()));
            let scenarios = scenarios.iter().map(|scenario| expander.expression(scenario));
            hygienic!(#(let __sdp_scenario = #scenarios; __sdp_scenarios.push(#checked);)*)
        });
        hygienic!({
            let mut __sdp_scenarios = __sdp_support::list::<#runtime::Expr, 0>([]);
            #loops
            #runtime::sets::Hull::of(__sdp_scenarios)
        })
    }
}
