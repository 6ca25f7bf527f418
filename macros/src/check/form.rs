//! What the compiler knows of an expression: its kind, what it holds, and how it curves.

use robust_sdp_rules::{Curvature, Signs};

use super::kind::Kind;
use crate::diagnostics::Extent;

/// The default is Rust data, of which nothing is known. It fits everywhere, so it also stands for
/// an expression whose error has been reported.
#[derive(Clone, Copy, Default)]
pub struct Form {
    pub kind: Option<Kind>,
    pub has_variable: bool,
    pub has_parameter: bool,
    /// Whether it holds a variable that adapts, and so both a variable and a parameter.
    pub has_rule: bool,
    /// The value, if it is made of literals alone.
    pub number: Option<f64>,
    pub curves: Curves,
    pub signs: PossibleSigns,
}

impl Form {
    pub fn of_kind(kind: Kind) -> Self {
        Self { kind: Some(kind), ..Self::default() }
    }

    pub fn of_number(number: f64) -> Self {
        Self { number: Some(number), signs: PossibleSigns(Signs::of(number)), ..Self::of_kind(Kind::SCALAR) }
    }

    pub fn is_constant(self) -> bool {
        !self.has_variable && !self.has_parameter
    }

    /// Whether this could be the scalar 0, which stretches to any shape.
    pub fn may_be_zero(self) -> bool {
        self.is_constant()
            && self.kind.is_none_or(Kind::is_scalar)
            && self.number.is_none_or(|number| number == 0.0)
    }

    /// The same contents, rearranged.
    pub fn with_kind(self, kind: Option<Kind>) -> Self {
        Self { kind, number: None, ..self }
    }

    /// The contents of both, in an expression of `kind`.
    pub fn join(self, other: Self, kind: Option<Kind>) -> Self {
        Self {
            kind,
            has_variable: self.has_variable || other.has_variable,
            has_parameter: self.has_parameter || other.has_parameter,
            has_rule: self.has_rule || other.has_rule,
            number: None,
            curves: self.curves.join(other.curves),
            signs: PossibleSigns(Signs {
                nonneg: self.signs.0.nonneg || other.signs.0.nonneg,
                nonpos: self.signs.0.nonpos || other.signs.0.nonpos,
            }),
        }
    }

    /// The contents after multiplying by `factor`, where `None` is of unknown sign.
    pub fn scaled(self, factor: Option<f64>) -> Self {
        let number = self.number.zip(factor).map(|(number, factor)| number * factor);
        let signs = PossibleSigns(self.signs.0.times(Signs::of(factor.unwrap_or(0.0))));
        Self { number, curves: self.curves.scaled(factor), signs, ..self }
    }
}

/// The signs that the rules could prove for some data. Of data alone, that is both.
#[derive(Clone, Copy)]
pub struct PossibleSigns(pub Signs);

impl Default for PossibleSigns {
    fn default() -> Self {
        Self(Signs::of(0.0))
    }
}

/// A function of a variable or a parameter, which counts as a variable. One of the user's has no name here.
#[derive(Clone, Copy)]
pub struct Curve {
    pub extent: Extent,
    pub name: &'static str,
    pub is_of_parameters_alone: bool,
}

impl Curve {
    pub fn new(extent: Extent, name: &'static str, arguments: &[Form]) -> Self {
        let is_free = |form: &Form| {
            !form.has_variable || form.curves.any.is_some_and(|inner| inner.is_of_parameters_alone)
        };
        Self { extent, name, is_of_parameters_alone: arguments.iter().all(is_free) }
    }
}

/// The first function that makes an expression convex, and the first that makes it concave.
#[derive(Clone, Copy, Default)]
pub struct Curves {
    pub convex: Option<Curve>,
    pub concave: Option<Curve>,
    /// Of any weight, including one that only the runtime knows.
    pub any: Option<Curve>,
}

impl Curves {
    pub fn of(curvature: Curvature, curve: Curve) -> Self {
        let own = |wanted| (curvature == wanted).then_some(curve);
        Self { convex: own(Curvature::Convex), concave: own(Curvature::Concave), any: Some(curve) }
    }

    /// The same curves, blamed on `extent`.
    pub fn seen_at(self, extent: Extent) -> Self {
        let moved = |curve: Option<Curve>| curve.map(|curve| Curve { extent, ..curve });
        Self { convex: moved(self.convex), concave: moved(self.concave), any: moved(self.any) }
    }

    fn join(self, other: Self) -> Self {
        Self {
            convex: self.convex.or(other.convex),
            concave: self.concave.or(other.concave),
            any: self.any.or(other.any),
        }
    }

    fn scaled(self, factor: Option<f64>) -> Self {
        match factor {
            Some(factor) if factor > 0.0 => self,
            Some(factor) if factor < 0.0 => {
                Self { convex: self.concave, concave: self.convex, any: self.any }
            }
            Some(_) => Self::default(),
            None => Self { any: self.any, ..Self::default() },
        }
    }
}
