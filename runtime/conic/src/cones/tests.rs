//! The facts of each cone against each other, at random points.

use linalg::{SparseRows, dense};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Cone, Exponent, Fate, identity};

/// Runs `check` on some vectors for each kind of cone.
fn for_each_cone(check: impl Fn(Cone, Vec<f64>)) {
    let alpha = Exponent::new(0.3).unwrap();
    let linear = [Cone::Free(3), Cone::Zero(3), Cone::Nonneg(3)];
    let symmetric = [Cone::SecondOrder(4), Cone::RotatedSecondOrder(4), Cone::Psd(3)];
    let others = [Cone::Exponential, Cone::DualExponential, Cone::Power(alpha), Cone::DualPower(alpha)];
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    for cone in linear.into_iter().chain(symmetric).chain(others) {
        for _ in 0..50 {
            check(cone, (0..cone.dimension()).map(|_| rng.random_range(-2.0..2.0)).collect());
        }
    }
}

fn projected(cone: Cone, mut point: Vec<f64>) -> Vec<f64> {
    cone.project(&mut point);
    point
}

/// A point of the cone, and of its interior if it has one.
fn inside(cone: Cone, vector: Vec<f64>) -> Vec<f64> {
    let mut point = projected(cone, vector);
    dense::add_scaled(&mut point, 0.01, &identity(&[cone]));
    point
}

#[test]
fn a_vector_is_the_difference_of_orthogonal_points_of_the_cone_and_its_dual() {
    for_each_cone(|cone, vector| {
        let primal = projected(cone, vector.clone());
        let dual: Vec<f64> = primal.iter().zip(&vector).map(|(a, b)| a - b).collect();
        let errors = [cone.violation(&primal), cone.dual().violation(&dual), dense::dot(&primal, &dual)];
        assert!(dense::max_abs(&errors) < 1e-8, "{cone:?} at {vector:?}: {errors:?}");
    });
}

#[test]
fn the_violation_is_how_much_of_the_identity_leads_inside() {
    for_each_cone(|cone, vector| {
        let violation = cone.violation(&vector);
        let is_inside = |share: f64| {
            let mut moved = vector.clone();
            dense::add_scaled(&mut moved, share * violation, &identity(&[cone]));
            cone.has_inside(&moved, 0.0)
        };
        if cone.is_proper() && violation > 0.0 {
            assert!(is_inside(1.05) && !is_inside(0.95), "{cone:?} at {vector:?}");
        }
    });
}

#[test]
fn fitted_sizes_map_the_cone_onto_itself() {
    for_each_cone(|cone, vector| {
        let mut sizes: Vec<f64> = vector.iter().map(|value| (3.0 * value).exp()).collect();
        cone.fit_sizes(&mut sizes);
        let scaled =
            |point: &[f64]| point.iter().zip(&sizes).map(|(value, size)| value / size).collect::<Vec<_>>();
        assert_eq!(
            cone.violation(&scaled(&vector)) > 0.0,
            cone.violation(&vector) > 0.0,
            "{cone:?} at {vector:?}"
        );
        assert_eq!(cone.violation(&scaled(&inside(cone, vector))), 0.0, "{cone:?}");
    });
}

#[test]
fn the_map_to_the_plain_cone_keeps_points_inside_and_outside() {
    for_each_cone(|cone, vector| {
        let mut map = SparseRows::new();
        cone.map_to_plain(false).into_iter().for_each(|row| map.push_row(row.into_iter().enumerate()));
        (map.row_count()..vector.len()).for_each(|entry| map.push_row([(entry, 1.0)]));
        let image = map.multiply(&vector);
        assert_eq!(
            cone.plain().violation(&image) > 0.0,
            cone.violation(&vector) > 0.0,
            "{cone:?} at {vector:?}"
        );
    });
}

#[test]
fn narrowing_loses_no_point_of_the_cone() {
    for_each_cone(|cone, vector| {
        let point = inside(cone, vector);
        let mut intervals: Vec<_> = point.iter().map(|value| (value - 0.1, value + 0.1)).collect();
        cone.narrow(&mut intervals);
        let holds = intervals.iter().zip(&point).all(|((low, high), value)| low <= value && value <= high);
        assert!(holds, "{cone:?}: {point:?} is outside {intervals:?}");
    });
}

#[test]
fn a_face_with_zeros_holds_the_same_points_as_the_cone() {
    for_each_cone(|cone, vector| {
        for pattern in 0..1_usize << vector.len() {
            let is_zero: Vec<bool> = (0..vector.len()).map(|k| pattern >> k & 1 == 1).collect();
            let Some((smaller, fates)) = cone.face_with_zeros(&is_zero) else { continue };
            let point: Vec<f64> = vector
                .iter()
                .zip(&is_zero)
                .map(|(&value, &is_zero)| if is_zero { 0.0 } else { value })
                .collect();
            let mut kept = Vec::new();
            let mut is_on_face = true;
            for (&value, fate) in point.iter().zip(fates) {
                match fate {
                    Fate::InCone => kept.push(value),
                    Fate::Zero | Fate::Dropped => is_on_face &= value == 0.0,
                    Fate::Nonneg => is_on_face &= value >= 0.0,
                    Fate::Nonpos => is_on_face &= value <= 0.0,
                }
            }
            let is_in_cone = cone.violation(&point) < 1e-14;
            assert_eq!(is_on_face && smaller.violation(&kept) < 1e-14, is_in_cone, "{cone:?} at {point:?}");
        }
    });
}
