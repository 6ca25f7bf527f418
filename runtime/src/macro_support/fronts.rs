//! The macros as users call them. Passing `$crate` on lets them work in a renamed dependency.

/// Builds a [`Model`](crate::Model) from its statement in mathematical notation, and gives
/// `Result<Model<_>, Error>`.
///
/// ```
/// use robust_sdp::nalgebra::dmatrix;
/// use robust_sdp::robust_sdp;
///
/// let d = dmatrix![1.0, -1.0; -1.0, 1.0];
/// let model = robust_sdp! {
///     var X: psd(2);
///     uncertain mu in [0, 1];
///     maximize <eye(2) + mu * d, X>;
///     subject to {
///         unit_trace: tr(X) == 1;
///     }
/// }?;
/// let best = model.solve()?;
/// assert!((best.X[(0, 1)] + 0.5).abs() < 1e-6);
/// assert!((best.nominal_value() - 2.0).abs() < 1e-6);
/// # Ok::<(), robust_sdp::Error>(())
/// ```
///
/// | Statement | Meaning |
/// |---|---|
/// | `var t: real;` `var x: real(n);` `var M: real(m, n);` | A free variable; `nonneg`, `binary` and `integer` take the same shapes |
/// | `var S: symmetric(n);` `var X: psd(n);` | A symmetric matrix; a positive semidefinite one |
/// | `var Q[k]: psd(n);` | An array of variables, used as `Q[i]` |
/// | `uncertain mu[k] in [lower, upper] nominal m;` | A parameter in a box; `nominal` and the sizes, `[k]` or `[m, n]`, are optional |
/// | `uncertain z[k] in [-1, 1] & ball(r);` | An intersection; also `budget`, `ellipsoid`, `polytope`, `hull`, `spectral` and any [set](crate::sets) |
/// | `var y: real(n) adapts to z;` `... adapts [t] to z[0..t] for t in 0..n;` | A variable that is affine in parameters |
/// | `let C = d0 + mu * d1;` | A named expression |
/// | `maximize e;` `minimize e;` | The worst case of `e` |
/// | `subject to { label: a <= b; }` | Constraints, which hold in every scenario; `for` and `if` can enclose them |
/// | `solution Plan;` | Solutions come back as a type from [`solution!`](crate::solution) |
///
/// | Expression | Meaning |
/// |---|---|
/// | `+` `-` `*` `/` `A^T` `<A, B>` | Arithmetic, the transpose and the inner product |
/// | `tr(A)` `diag(A)` `sum(A)` `eye(n)` `A .* B` | Affine functions |
/// | `x^2` `x^T * Q * x` `norm(A)` `max(a, b)` `log_det(A)` and more | Convex functions, as on [`ModelBuilder`](crate::ModelBuilder) |
/// | `x[i]` `X[i, j]` `X[1.., ..k]` `[a, b; c, d]` | Entries and slices, from 0; block matrices |
/// | `sum(e for i in 0..n if i != j)` | A sum over Rust iterators |
/// | `==` `<=` `>=` | Comparisons, which chain; on a matrix `.<=` and `.>=` go entry by entry |
/// | `<<` `>>` | The semidefinite order |
///
/// Any name that the model does not declare is Rust [`Data`](crate::Data), which is borrowed.
/// Paths, fields, indexing and calls work in place, and `{ ... }` holds any Rust expression. A
/// solution has a field for each variable, and derefs to [`Solution`](crate::Solution). The full
/// reference is `docs/language.md` in the repository.
#[macro_export]
macro_rules! robust_sdp {
    ($($model:tt)*) => {
        $crate::macro_support::model! { $crate; $($model)* }
    };
}

/// Declares a solution type with a name, so that a function can return a model.
///
/// The struct has one field for each variable: `f64` for a scalar, `DVector<f64>` for a vector and
/// `DMatrix<f64>` for a matrix, or a `Vec` of those for an array. A model uses it through the statement `solution Name;`, which does
/// not compile if a field is missing, extra or of the wrong type. The struct implements `Clone`,
/// `Debug` and `Display`, and derefs to [`Solution`](crate::Solution).
///
/// ```
/// use robust_sdp::nalgebra::DVector;
/// use robust_sdp::{Error, Model, robust_sdp, solution};
///
/// solution! {
///     /// How much to hold of each asset.
///     pub struct Portfolio {
///         pub weights: DVector<f64>,
///     }
/// }
///
/// fn safest(lowest: &[f64], highest: &[f64]) -> Result<Model<Portfolio>, Error> {
///     robust_sdp! {
///         solution Portfolio;
///         var weights: nonneg(lowest.len());
///         uncertain returns[lowest.len()] in [lowest, highest];
///         maximize <returns, weights>;
///         subject to { sum(weights) == 1; }
///     }
/// }
///
/// let best: Portfolio = safest(&[1.0, 1.0], &[1.1, 1.3])?.solve()?;
/// assert!((best.weights[1] - 1.0).abs() < 1e-6);
/// # Ok::<(), Error>(())
/// ```
#[macro_export]
macro_rules! solution {
    ($($declaration:tt)*) => {
        $crate::macro_support::solution! { $crate; $($declaration)* }
    };
}
