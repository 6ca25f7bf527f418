//! Statements and loops.

use proc_macro2::{Ident, Span, TokenStream};

use super::{Expander, hygienic, local, text_of};
use crate::syntax::{
    Clause, Constraint, Let, Objective, Rule, Sense, Source, Statement, StatementKind, Uncertain, Variable,
};

impl Expander {
    pub(super) fn statements(&mut self, statements: &[Statement]) -> TokenStream {
        let mark = self.quiet_bindings.len();
        let code = statements.iter().map(|statement| self.statement(statement)).collect();
        self.quiet_bindings.truncate(mark);
        code
    }

    fn statement(&mut self, Statement { source, kind }: &Statement) -> TokenStream {
        let mut label = None;
        let code = match kind {
            StatementKind::Solution(_) => return TokenStream::new(),
            StatementKind::SubjectTo(body) => {
                let body = self.statements(body);
                return hygienic!({ #body });
            }
            StatementKind::Variable(variable) => self.variable(variable),
            StatementKind::Uncertain(parameter) => self.uncertain(parameter),
            StatementKind::Let(definition) => self.named_expression(definition),
            StatementKind::Objective(Objective { sense, value, .. }) => {
                let value = self.expression(value);
                let set = self.unwrap(match sense {
                    Sense::Maximize => hygienic!(__sdp_builder.maximize(__sdp_objective)),
                    Sense::Minimize => hygienic!(__sdp_builder.minimize(__sdp_objective)),
                });
                hygienic!({ let __sdp_objective = #value; #set; })
            }
            StatementKind::Constraint(constraint) => {
                label = constraint.label.as_ref();
                self.constraint(constraint)
            }
            StatementKind::Nested { clause, body, otherwise } => {
                let nested = self.clause(clause, |expander| expander.statements(body));
                let otherwise = self.statements(otherwise);
                if otherwise.is_empty() { nested } else { hygienic!(#nested else { #otherwise }) }
            }
        };
        let begin = self.begin(source, label);
        hygienic!(#begin #code)
    }

    /// Tells the builder which statement its errors come from.
    fn begin(&self, Source { text, file, line }: &Source, label: Option<&Ident>) -> TokenStream {
        let label = optional(label.map(text_of));
        hygienic!(__sdp_builder.begin_statement(__sdp_support::Statement { text: #text, label: #label, file: #file, line: #line });)
    }

    fn shape(&mut self, sizes: &[syn::Expr]) -> TokenStream {
        let sizes = sizes.iter().map(|size| self.size(size));
        hygienic!((#(#sizes),*))
    }

    fn variable(&mut self, Variable { name, count, domain, sizes, rule }: &Variable) -> TokenStream {
        let shape = self.shape(sizes);
        let local = local(name);
        let text = text_of(name);
        let runtime = self.runtime.clone();
        let constructor = Ident::new(domain.name(), Span::mixed_site());
        let domain = hygienic!(#runtime::Domain::#constructor(__sdp_shape));
        let variable = match count.as_ref().map(|count| self.size(count)) {
            Some(count) => {
                self.arrays.push(name.clone());
                let declare = self.unwrap(hygienic!(__sdp_builder.variables(#text, __sdp_count, #domain)));
                hygienic!(let __sdp_count = #count; #declare)
            }
            None => self.unwrap(hygienic!(__sdp_builder.variable(#text, #domain))),
        };
        let rule = rule.as_ref().map(|rule| self.rule(&local, rule));
        hygienic!(let #local = { let __sdp_shape = #shape; #variable }; #rule)
    }

    /// Lets the variable in `local` adapt, and then puts its rule there in its place.
    fn rule(&mut self, local: &Ident, Rule { part, sources, clauses }: &Rule) -> TokenStream {
        let adaptations = self.clauses(clauses, &|expander| {
            let part = expander.expression(part);
            let adapt = expander.unwrap(hygienic!(__sdp_builder.adapt(&__sdp_part, &__sdp_source)));
            let sources = sources.iter().map(|source| expander.expression(source));
            hygienic!(let __sdp_part = #part; #(let __sdp_source = #sources; #adapt;)*)
        });
        let rule = self.unwrap(hygienic!(__sdp_builder.rule(&#local)));
        hygienic!({ #adaptations } let #local = #rule;)
    }

    fn uncertain(&mut self, Uncertain { name, sizes, set, nominal }: &Uncertain) -> TokenStream {
        let shape = self.shape(sizes);
        let set = self.set(set);
        let local = local(name);
        let text = text_of(name);
        let parameter = self.unwrap(hygienic!(__sdp_builder.uncertain(#text, __sdp_shape, __sdp_set)));
        let nominal = nominal.as_ref().map(|scenario| {
            let scenario = self.expression(scenario);
            let set_nominal = self.unwrap(hygienic!(__sdp_builder.nominal(&#local, __sdp_scenario)));
            hygienic!({ let __sdp_scenario = #scenario; #set_nominal; })
        });
        hygienic! {
            let #local = { let __sdp_shape = #shape; let __sdp_set = #set; #parameter };
            #nominal
        }
    }

    fn named_expression(&mut self, definition: &Let) -> TokenStream {
        let Let { name, value, rust_value, is_used_by_rust } = definition;
        if let Some(data) = value.as_data() {
            return self.bind(name, &data);
        }
        let value = self.expression(value);
        let local = local(name);
        let runtime = &self.runtime;
        let checked = self.unwrap(hygienic!(#runtime::Expr::checked(#value)));
        let binding = rust_value.as_ref().filter(|_| is_used_by_rust.get()).map(|code| self.bind(name, code));
        hygienic!(let #local = (#checked).shared(); #binding)
    }

    fn constraint(&mut self, Constraint { label, first, links }: &Constraint) -> TokenStream {
        let label = label.as_ref().map(text_of).map(|label| hygienic!(.label(#label)));
        let first = self.expression(first);
        let comparisons = links.iter().enumerate().map(|(number, link)| {
let right = self.expression(&link.right);
let runtime = &self.runtime;
            let relation = Ident::new(&format!("{:?}", link.relation), Span::mixed_site());
            // The middle of a chain is evaluated once, and lent to its first comparison.
            let (borrow, pass_on) = if number + 1 < links.len() {
                (hygienic!(&), hygienic!(let __sdp_left = __sdp_right;))
            } else {
                Default::default()
            };
            let constrain = self.unwrap(hygienic! {
                __sdp_builder.constrain(
                    #runtime::Constraint::new(__sdp_left, #runtime::Relation::#relation, #borrow __sdp_right) #label
                )
            });
            hygienic!(let __sdp_right = #right; #constrain; #pass_on)
        });
        hygienic!({ let __sdp_left = #first; #(#comparisons)* })
    }

    /// `body` inside all of `clauses`, of which the first is outermost.
    pub(super) fn clauses(
        &mut self,
        clauses: &[Clause],
        body: &dyn Fn(&mut Self) -> TokenStream,
    ) -> TokenStream {
        match clauses {
            [outermost, inner @ ..] => self.clause(outermost, |expander| expander.clauses(inner, body)),
            [] => body(self),
        }
    }

    /// A `for` or an `if` around `body`. A loop records its variables for error messages.
    fn clause(&mut self, clause: &Clause, body: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let mark = self.quiet_bindings.len();
        let code = match clause {
            Clause::If(condition) => {
                let condition = self.rust(condition);
                let body = body(self);
                hygienic!(if #condition { #body })
            }
            Clause::For { pattern, iterator } => {
                let items = self.items(iterator);
                let names: Vec<Ident> = clause.bindings().iter().map(|name| self.add_binding(name)).collect();
                let pattern = self.respan(hygienic!(#pattern));
                let body = body(self);
                let mut indices: Vec<_> = names
                    .iter()
                    .map(|name| {
                        (
                            text_of(name),
                            hygienic!((&&__sdp_support::Probe(&#name)).index_value(__sdp_ordinal)),
                        )
                    })
                    .collect();
                if indices.is_empty() {
                    indices
                        .push(("_".to_owned(), hygienic!(__sdp_support::IndexValue::Ordinal(__sdp_ordinal))));
                }
                let count = indices.len();
                let (texts, values): (Vec<_>, Vec<_>) = indices.into_iter().unzip();
                hygienic! {
                    for (__sdp_ordinal, #pattern) in #items {
                        #(__sdp_builder.push_index(#texts, #values);)*
                        { #body }
                        __sdp_builder.pop_indices(#count);
                    }
                }
            }
        };
        self.quiet_bindings.truncate(mark);
        code
    }
}

pub(super) fn optional(value: Option<impl quote::ToTokens>) -> TokenStream {
    match value {
        Some(value) => hygienic!(::core::option::Option::Some(#value)),
        None => hygienic!(::core::option::Option::None),
    }
}
