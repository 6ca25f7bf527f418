//! The compile-time check that a named solution's fields are a model's variables.

use nalgebra::{DMatrix, DVector};

use crate::lower::member_name;
use crate::{Point, Result, Solution};

/// A type declared with [`solution!`](crate::solution).
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a solution type",
    note = "declare it with `robust_sdp::solution! {{ struct Name {{ ... }} }}`"
)]
pub trait DeclaredSolution {
    /// Its fields.
    const DECLARED: &'static [Field];
}

/// The type of a field.
#[diagnostic::on_unimplemented(
    message = "a solution cannot hold a `{Self}`",
    note = "use `f64`, `DVector<f64>` or `DMatrix<f64>`, or a `Vec` of one for an array of variables"
)]
pub trait FieldType: Sized {
    /// 0 for a scalar, 1 for a vector and 2 for a matrix; 3 more for an array of them.
    const AXES: usize;

    /// The value of the variable or the array `name`.
    fn read(solution: &Solution, name: &str) -> Result<Self>;

    /// Gives the variable or the array `name` this value.
    fn write(&self, point: &mut Point, name: &str);
}

macro_rules! field_types {
    ($($type:ty => $axes:literal),*) => {$(
        impl FieldType for $type {
            const AXES: usize = $axes;

            fn read(solution: &Solution, name: &str) -> Result<Self> {
                solution.get(name)
            }

            fn write(&self, point: &mut Point, name: &str) {
                point.set(name, self);
            }
        }

        #[diagnostic::do_not_recommend]
        impl FieldType for Vec<$type> {
            const AXES: usize = $axes + 3;

            fn read(solution: &Solution, name: &str) -> Result<Self> {
                solution.array(name)
            }

            fn write(&self, point: &mut Point, name: &str) {
                self.iter().enumerate().for_each(|(index, value)| point.set(&member_name(name, index), value));
            }
        }
    )*};
}
field_types!(f64 => 0, DVector<f64> => 1, DMatrix<f64> => 2);

/// A field of a named solution.
pub struct Field {
    name: &'static str,
    axes: usize,
    /// The error if the model has no such variable. Constants cannot format one themselves.
    if_extra: &'static str,
}

impl Field {
    /// A field of type `T`.
    pub const fn new<T: FieldType>(name: &'static str, if_extra: &'static str) -> Self {
        Self { name, axes: T::AXES, if_extra }
    }
}

/// Panics, which in a constant is a compile error, unless a field has this name and these axes.
#[track_caller]
pub const fn expect_field(
    mut fields: &[Field],
    name: &str,
    axes: usize,
    if_missing: &str,
    if_mistyped: &str,
) {
    while let [field, rest @ ..] = fields {
        if is_among(field.name, &[name]) {
            assert!(field.axes == axes, "{}", if_mistyped);
            return;
        }
        fields = rest;
    }
    panic!("{}", if_missing);
}

/// Panics, which in a constant is a compile error, if a field is none of the `variables`.
#[track_caller]
pub const fn expect_no_other_fields(mut fields: &[Field], variables: &[&str]) {
    while let [field, rest @ ..] = fields {
        assert!(is_among(field.name, variables), "{}", field.if_extra);
        fields = rest;
    }
}

/// `names.contains(&name)`, which constants cannot call.
const fn is_among(name: &str, mut names: &[&str]) -> bool {
    while let [candidate, others @ ..] = names {
        let (mut left, mut right) = (name.as_bytes(), candidate.as_bytes());
        while let ([first, left_rest @ ..], [second, right_rest @ ..]) = (left, right)
            && *first == *second
        {
            (left, right) = (left_rest, right_rest);
        }
        if left.is_empty() && right.is_empty() {
            return true;
        }
        names = others;
    }
    false
}
