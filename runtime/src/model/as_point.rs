//! Solutions and points, as arguments to the model's methods.

use super::point::Point;
use super::solution::{Solution, SolutionType};

/// What [`Model::evaluate`](crate::Model::evaluate) and [`Model::improve`](crate::Model::improve) take:
/// a solution, with its fields as they stand now, or a [`Point`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a solution nor a `Point`",
    note = "write `Point::new().with(\"x\", value)`"
)]
pub trait AsPoint {
    /// The values of the variables.
    fn to_point(&self) -> Point;
}

impl AsPoint for Point {
    fn to_point(&self) -> Point {
        self.clone()
    }
}

#[diagnostic::do_not_recommend]
impl<S: SolutionType> AsPoint for S {
    fn to_point(&self) -> Point {
        let mut point = Point::new();
        let Solution { definition, x, .. } = self.solution();
        for declared in definition.variables().filter(|declared| definition.holds_slopes(&declared.symbol)) {
            point.set(&declared.name, &x[declared.symbol.first..][..declared.symbol.count()]);
        }
        self.write_point(&mut point);
        point
    }
}
