//! Affine decision rules: variables that are chosen once some parameters are known.
//!
//! A rule is `y + Y (p - nominal)`. Both y and the slopes Y are ordinary variables.

use robust_sdp_conic::cones::{Cone, cone_ranges};

use super::definition::Rule;
use super::value::value_of;
use super::{Domain, FromValue, ModelBuilder, Solution};
use crate::expr::{NONE, Symbol, Term};
use crate::{Data, Error, Expr, Result, Shape};

impl ModelBuilder {
    /// Lets some `entries` of a variable depend on some entries of uncertain `parameters`. Call it
    /// as often as needed, and then [`rule`](Self::rule).
    ///
    /// ```
    /// use robust_sdp::sets::Interval;
    /// use robust_sdp::{Domain, ModelBuilder};
    ///
    /// let mut builder = ModelBuilder::new();
    /// let demand = builder.uncertain("demand", (), Interval::new(2, 4))?;
    /// let order = builder.variable("order", Domain::nonneg(()))?;
    /// builder.adapt(&order, &demand)?;
    /// let order = builder.rule(&order)?;
    /// builder.constrain(order.at_least(&demand))?;
    /// builder.minimize(order)?;
    ///
    /// let best = builder.build()?.solve()?;
    /// assert!((best.rule_at::<f64>("order", 2.5)? - 2.5).abs() < 1e-7);
    /// # Ok::<(), robust_sdp::Error>(())
    /// ```
    pub fn adapt(&mut self, entries: &Expr, parameters: &Expr) -> Result<()> {
        self.located(|builder| {
            let picked = |part: &Expr, pick: fn(&Term) -> (u32, u32), what: &str| -> Result<Vec<usize>> {
                part.check_owner(builder.identity)?;
                let terms = part.clone().into_merged_terms()?;
                let is_plain = terms.len() == part.shape().count()
                    && terms
                        .iter()
                        .all(|term| pick(term).0 != NONE && pick(term).1 == NONE && term.coefficient == 1.0);
                is_plain
                    .then(|| terms.iter().map(|term| pick(term).0 as usize).collect())
                    .ok_or_else(|| Error::invalid(what))
            };
            let variables = picked(
                entries,
                |term| (term.variable, term.parameter),
                "what adapts must be entries of a `real` or `nonneg` variable",
            )?;
            let parameters = picked(
                parameters,
                |term| (term.parameter, term.variable),
                "a variable can adapt only to entries of uncertain parameters",
            )?;
            let count =
                variables.len().saturating_mul(parameters.len()).saturating_add(builder.adaptations.len());
            crate::limits::ensure_within(
                count,
                crate::limits::MAX_PARAMETERS,
                "the number of slopes of a decision rule",
            )?;
            builder.adaptations.extend(
                variables
                    .iter()
                    .flat_map(|&variable| parameters.iter().map(move |&parameter| (variable, parameter))),
            );
            Ok(())
        })
    }

    /// The decision rule that [`adapt`](Self::adapt) has made of a variable. Use it in place of the
    /// variable, which now holds the rule's value in the nominal scenario. A `nonneg` rule stays
    /// nonnegative in every scenario.
    pub fn rule(&mut self, variable: &Expr) -> Result<Expr> {
        self.located(|builder| {
            variable.check_owner(builder.identity)?;
            let definition = &builder.definition;
            let problem = &definition.program.certain;
            let is_plain = |base: &Symbol| {
                !base.uncertain && !base.symmetric && problem.integers.binary_search(&base.first).is_err()
            };
            let declared = variable
                .symbol()
                .filter(is_plain)
                .and_then(|base| definition.variables().find(|declared| declared.symbol == base));
            let Some((name, base)) = declared.map(|declared| (declared.name.clone(), declared.symbol)) else {
                return Err(Error::invalid("a decision rule is made of a whole `real` or `nonneg` variable"));
            };
            let is_nonneg = cone_ranges(&problem.variable_cones)
                .any(|(cone, range)| range.contains(&base.first) && matches!(cone, Cone::Nonneg(_)));
            let scalars = base.first..base.first + base.count();
            let mut pairs: Vec<_> =
                builder.adaptations.extract_if(.., |(scalar, _)| scalars.contains(scalar)).collect();
            pairs.sort_unstable();
            pairs.dedup();
            let nominal = definition.program.uncertainty.nominal();
            let links: Vec<_> = pairs
                .into_iter()
                .map(|(scalar, parameter)| (scalar, parameter, nominal[parameter]))
                .collect();
            let slopes = builder
                .variable(&format!("{name}.slopes"), Domain::real(links.len()))?
                .symbol()
                .unwrap_or(base);

            let rows = base.shape.size().0;
            let terms = links.iter().zip(slopes.first as u32..).flat_map(
                |(&(scalar, parameter, origin), variable)| {
                    let slope = Term {
                        variable,
                        ..Term::constant((scalar - base.first) % rows, (scalar - base.first) / rows, 1.0)
                    };
                    [Term { parameter: parameter as u32, ..slope }, slope.scaled(-origin)]
                },
            );
            let rule = (variable + Expr::from_terms(base.shape, terms.collect(), builder.identity)).shared();
            builder.definition.rules.push(Rule { base, slopes, links });
            if is_nonneg {
                builder.constrain(rule.entrywise_at_least(0))?;
            }
            Ok(rule)
        })
    }
}

impl Solution {
    /// The value that a decision rule takes in a scenario, which is given as for
    /// [`value_at`](Self::value_at). A variable that does not adapt has its one value.
    pub fn rule_at<T: FromValue>(&self, name: &str, scenario: impl Data) -> Result<T> {
        let (base, count) =
            (self.definition.symbol(name, false)?, self.definition.program.uncertainty.count());
        let scenario = scenario.into_expr().to_numbers_for(Shape::Vector(count), "the scenario")?;
        let mut values = self.x[base.first..][..base.count()].to_vec();
        for rule in self.definition.rules.iter().filter(|rule| rule.base == base) {
            for (&(scalar, parameter, origin), slope) in rule.links.iter().zip(&self.x[rule.slopes.first..]) {
                values[scalar - base.first] += slope * (scenario[parameter] - origin);
            }
        }
        value_of(name, &Symbol { first: 0, ..base }, &values)
    }
}
