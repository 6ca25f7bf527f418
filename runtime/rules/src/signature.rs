//! What the rules know of a function: its shape, sign, curvature and monotonicity.

/// Which way a function bends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curvature {
    /// It may be minimized, or bounded from above.
    Convex,
    /// It may be maximized, or bounded from below.
    Concave,
}

impl Curvature {
    /// That of its negative.
    #[must_use]
    pub const fn opposite(self) -> Self {
        match self {
            Self::Convex => Self::Concave,
            Self::Concave => Self::Convex,
        }
    }

    /// The word for it.
    pub const fn word(self) -> &'static str {
        match self {
            Self::Convex => "convex",
            Self::Concave => "concave",
        }
    }
}

/// What is known of the sign of an expression. Only 0 has both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signs {
    /// It is never negative.
    pub nonneg: bool,
    /// It is never positive.
    pub nonpos: bool,
}

impl Signs {
    /// Either sign can occur.
    pub const UNKNOWN: Self = Self { nonneg: false, nonpos: false };

    /// Those of a number.
    pub fn of(number: f64) -> Self {
        Self { nonneg: number >= 0.0, nonpos: number <= 0.0 }
    }

    /// Those of a sum.
    #[must_use]
    pub fn plus(self, other: Self) -> Self {
        Self { nonneg: self.nonneg && other.nonneg, nonpos: self.nonpos && other.nonpos }
    }

    /// Those of a product.
    #[must_use]
    pub fn times(self, other: Self) -> Self {
        Self {
            nonneg: (self.nonneg && other.nonneg) || (self.nonpos && other.nonpos),
            nonpos: (self.nonneg && other.nonpos) || (self.nonpos && other.nonneg),
        }
    }
}

/// How a function moves with an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Monotonicity {
    /// Either way.
    Neither,
    /// It never falls as an entry rises.
    Increasing,
    /// It never rises as an entry does.
    Decreasing,
    /// It depends only on the size of each entry, and rises with that.
    WithSize,
}

/// The shapes that an argument may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Any shape.
    Any,
    /// One entry.
    Scalar,
    /// One entry, which is plain data.
    Number,
    /// A symmetric matrix.
    Symmetric,
}

/// The values that an argument may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    /// Any values.
    Any,
    /// No entry is negative.
    Nonneg,
    /// Every entry is positive, or is 0 where the function has a limit there.
    Positive,
    /// A positive definite matrix, or a singular one where the function has a limit there.
    Definite,
}

/// How a function depends on one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Argument {
    #[doc(hidden)]
    pub monotonicity: Monotonicity,
    #[doc(hidden)]
    pub layout: Layout,
    #[doc(hidden)]
    pub region: Region,
}

impl Argument {
    /// The function is not monotone in it, so it must be affine.
    pub const AFFINE: Self =
        Self { monotonicity: Monotonicity::Neither, layout: Layout::Any, region: Region::Any };
    /// The function never falls as an entry rises.
    pub const INCREASING: Self = Self { monotonicity: Monotonicity::Increasing, ..Self::AFFINE };
    /// The function never rises as an entry does.
    pub const DECREASING: Self = Self { monotonicity: Monotonicity::Decreasing, ..Self::AFFINE };
    /// The function depends only on the size of each entry and rises with it, as a norm does.
    pub const WITH_SIZE: Self = Self { monotonicity: Monotonicity::WithSize, ..Self::AFFINE };
    /// One number, which is plain data.
    pub const NUMBER: Self = Self { layout: Layout::Number, ..Self::AFFINE };
    /// A symmetric matrix, which must be affine.
    pub const SYMMETRIC: Self = Self { layout: Layout::Symmetric, ..Self::AFFINE };
    /// The same, and positive definite.
    pub const DEFINITE: Self = Self { region: Region::Definite, ..Self::SYMMETRIC };

    /// The same, with one entry.
    #[must_use]
    pub const fn scalar(self) -> Self {
        Self { layout: Layout::Scalar, ..self }
    }

    /// The same, with no negative entry.
    #[must_use]
    pub const fn nonneg(self) -> Self {
        Self { region: Region::Nonneg, ..self }
    }

    /// The same, with positive entries.
    #[must_use]
    pub const fn positive(self) -> Self {
        Self { region: Region::Positive, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SignRule {
    Unknown,
    Nonneg,
    OfLargest,
    OfSmallest,
    /// That of the entries of the first argument, if they share one.
    OfFirst,
}

/// A function as the rules see it. Its value is a scalar, unless it goes [entry by entry](Self::entrywise).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature {
    name: &'static str,
    curvature: Curvature,
    arguments: &'static [Argument],
    sign: SignRule,
    is_entrywise: bool,
    is_variadic: bool,
}

impl Signature {
    /// A convex function of these arguments.
    pub const fn convex(name: &'static str, arguments: &'static [Argument]) -> Self {
        Self {
            name,
            curvature: Curvature::Convex,
            arguments,
            sign: SignRule::Unknown,
            is_entrywise: false,
            is_variadic: false,
        }
    }

    /// A concave function of these arguments.
    pub const fn concave(name: &'static str, arguments: &'static [Argument]) -> Self {
        Self { curvature: Curvature::Concave, ..Self::convex(name, arguments) }
    }

    /// The same function of each entry. Its arguments have one shape, or are scalars.
    #[must_use]
    pub const fn entrywise(self) -> Self {
        Self { is_entrywise: true, ..self }
    }

    /// The same function, known never to be negative.
    #[must_use]
    pub const fn nonneg(self) -> Self {
        self.signed(SignRule::Nonneg)
    }

    pub(crate) const fn signed(self, sign: SignRule) -> Self {
        Self { sign, ..self }
    }

    /// With any number of arguments like its one, entry by entry.
    pub(crate) const fn variadic(self) -> Self {
        Self { is_variadic: true, ..self.entrywise() }
    }

    /// The name in messages and printed models.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    #[doc(hidden)]
    pub const fn curvature(&self) -> Curvature {
        self.curvature
    }

    #[doc(hidden)]
    pub const fn is_entrywise(&self) -> bool {
        self.is_entrywise
    }

    #[doc(hidden)]
    pub fn is_zero_on_nothing(&self) -> bool {
        self.curvature == Curvature::Convex && self.sign == SignRule::Nonneg
    }

    /// How it depends on each of `count` arguments, or why it cannot take that many.
    #[doc(hidden)]
    pub fn arguments(&self, count: usize) -> Result<Vec<Argument>, String> {
        match (self.name, self.arguments.len()) {
            (name, _) if self.is_variadic && count == 0 => Err(format!("`{name}` of nothing has no value")),
            _ if self.is_variadic => Ok(vec![self.arguments[0]; count]),
            (_, own) if own == count => Ok(self.arguments.to_vec()),
            (name, 1) => Err(format!("`{name}` takes one argument; `[a; b]` stacks several")),
            (name, own) => Err(format!("`{name}` takes {own} arguments, but got {count}")),
        }
    }

    /// The signs of its value, from those of its arguments.
    #[doc(hidden)]
    pub fn signs(&self, arguments: &[Signs]) -> Signs {
        let (nonneg, nonpos) = (|signs: &Signs| signs.nonneg, |signs: &Signs| signs.nonpos);
        let each = || arguments.iter();
        match self.sign {
            SignRule::Unknown => Signs::UNKNOWN,
            SignRule::Nonneg => Signs::of(1.0),
            SignRule::OfLargest => Signs { nonneg: each().any(nonneg), nonpos: each().all(nonpos) },
            SignRule::OfSmallest => Signs { nonneg: each().all(nonneg), nonpos: each().any(nonpos) },
            SignRule::OfFirst => arguments.first().copied().unwrap_or(Signs::UNKNOWN),
        }
    }

    /// The rule of composition: whether an `argument` with these `signs` may have a part of the `inner` curvature.
    /// If not, it says which rule that breaks.
    #[doc(hidden)]
    pub fn admits(&self, argument: Argument, signs: Signs, inner: Curvature) -> Result<(), String> {
        let (rises, falls) = match argument.monotonicity {
            Monotonicity::Neither => (false, false),
            Monotonicity::Increasing => (true, false),
            Monotonicity::Decreasing => (false, true),
            Monotonicity::WithSize => (signs.nonneg, signs.nonpos),
        };
        if if inner == self.curvature { rises } else { falls } {
            return Ok(());
        }
        let name = self.name;
        let own = self.curvature.word();
        let other = self.curvature.opposite().word();
        Err(match argument.monotonicity {
            Monotonicity::Neither => {
                format!("`{name}` is not monotone in this argument, which must therefore be affine")
            }
            Monotonicity::Increasing => {
                format!("`{name}` is {own} and increasing, so its argument must be {own} or affine")
            }
            Monotonicity::Decreasing => {
                format!("`{name}` is {own} and decreasing, so its argument must be {other} or affine")
            }
            Monotonicity::WithSize => format!(
                "`{name}` rises with the size of its argument, which must therefore be affine, or {own} and never \
                 negative, or {other} and never positive"
            ),
        })
    }
}
