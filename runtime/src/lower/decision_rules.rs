//! Affine decision rules: variables that are chosen once some parameters are known.
//!
//! A rule is `y + Y (p - nominal)`. Both y and the slopes Y are ordinary variables.

use robust_sdp_conic::cones::{Cone, cone_ranges};

use super::Lowering;
use crate::language::expr::{NONE, Symbol, Term};
use crate::limits::{MAX_PARAMETERS, ensure_within};
use crate::{Domain, Error, Expr, Result};

/// A decision rule `base + slopes (p - nominal)`.
pub(crate) struct Rule {
    pub base: Symbol,
    pub slopes: Symbol,
    /// For each slope: the scalar that it moves, its parameter, and that parameter's nominal value.
    links: Vec<(usize, usize, f64)>,
}

impl Rule {
    /// Adds `Y (p - nominal)` to the `values` of y, for the point `x` and the `scenario` p.
    pub fn add_adjustment(&self, values: &mut [f64], x: &[f64], scenario: &[f64]) {
        for (&(scalar, parameter, nominal), slope) in self.links.iter().zip(&x[self.slopes.first..]) {
            values[scalar - self.base.first] += slope * (scenario[parameter] - nominal);
        }
    }

    /// The terms of `Y (p - nominal)`.
    fn adjustment(&self) -> impl Iterator<Item = Term> {
        let rows = self.base.shape.size().0;
        let variables = self.slopes.first as u32..;
        self.links.iter().zip(variables).flat_map(move |(&(scalar, parameter, nominal), variable)| {
            let entry = scalar - self.base.first;
            let slope = Term { variable, ..Term::constant(entry % rows, entry / rows, 1.0) };
            [Term { parameter: parameter as u32, ..slope }, slope.scaled(-nominal)]
        })
    }
}

impl Lowering {
    /// Notes that some `entries` of a variable depend on some `parameters`.
    pub fn adapt(&mut self, entries: &Expr, parameters: &Expr) -> Result<()> {
        let variables = self
            .plain_scalars(entries, |term| (term.variable, term.parameter))?
            .ok_or_else(|| Error::invalid("what adapts must be entries of a `real` or `nonneg` variable"))?;
        let parameters = self
            .plain_scalars(parameters, |term| (term.parameter, term.variable))?
            .ok_or_else(|| Error::invalid("a variable can adapt only to entries of uncertain parameters"))?;
        let count = variables.len().saturating_mul(parameters.len()).saturating_add(self.adaptations.len());
        ensure_within(count, MAX_PARAMETERS, "the number of slopes of a decision rule")?;
        for variable in variables {
            self.adaptations.extend(parameters.iter().map(|&parameter| (variable, parameter)));
        }
        Ok(())
    }

    /// The rule for what was noted of a `variable`, and whether it must be kept nonnegative.
    pub fn rule(&mut self, variable: &Expr) -> Result<(Expr, bool)> {
        self.ensure_own(variable)?;
        let problem = &self.definition.program.certain;
        let is_plain = |base: &Symbol| {
            !base.uncertain && !base.symmetric && problem.integers.binary_search(&base.first).is_err()
        };
        let declared = variable
            .symbol()
            .filter(is_plain)
            .and_then(|base| self.definition.variables().find(|declared| declared.symbol == base))
            .ok_or_else(|| {
                Error::invalid("a decision rule is made of a whole `real` or `nonneg` variable")
            })?;
        let base = declared.symbol;
        let name = format!("{}.slopes", declared.name);
        let is_nonneg = cone_ranges(&problem.variable_cones)
            .any(|(cone, range)| range.contains(&base.first) && matches!(cone, Cone::Nonneg(_)));

        let scalars = base.first..base.first + base.count();
        let mut pairs: Vec<_> =
            self.adaptations.extract_if(.., |(scalar, _)| scalars.contains(scalar)).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let nominal = self.definition.program.uncertainty.nominal();
        let links: Vec<_> =
            pairs.into_iter().map(|(scalar, parameter)| (scalar, parameter, nominal[parameter])).collect();
        let slopes = self.variable(&name, Domain::real(links.len()))?.symbol().unwrap_or(base);

        let rule = Rule { base, slopes, links };
        let adjustment = Expr::from_terms(base.shape, rule.adjustment().collect(), self.definition.identity);
        self.definition.rules.push(rule);
        Ok(((variable + adjustment).shared(), is_nonneg))
    }

    /// The scalar in each entry, if each is one alone. `split` gives a term's wanted and unwanted kind of scalar.
    fn plain_scalars(&self, entries: &Expr, split: fn(&Term) -> (u32, u32)) -> Result<Option<Vec<usize>>> {
        self.ensure_own(entries)?;
        let terms = entries.clone().into_merged_terms()?;
        if terms.len() != entries.shape().count() {
            return Ok(None);
        }
        let scalar = |term: &Term| {
            let (wanted, unwanted) = split(term);
            (wanted != NONE && unwanted == NONE && term.coefficient == 1.0).then_some(wanted as usize)
        };
        Ok(terms.iter().map(scalar).collect())
    }
}
