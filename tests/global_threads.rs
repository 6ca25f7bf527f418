//! A program may turn off faer's global thread setting. That holds for the whole process, so the test has its own.

use robust_sdp::nalgebra::DMatrix;
use robust_sdp::{Result, Settings, Solver, robust_sdp};
use robust_sdp_tests::assert_close;

#[test]
fn a_solve_needs_no_global_thread_setting() -> Result<()> {
    faer::disable_global_parallelism();
    let ones = DMatrix::from_element(40, 40, 1.0);
    let model = robust_sdp! {
        var X: psd(40);
        uncertain z in [1, 2];
        maximize z * <ones, X>;
        subject to { tr(X) == 1; }
    }?;
    for solver in [Solver::InteriorPoint, Solver::Splitting, Solver::Auto] {
        let found = model.clone().with_settings(Settings::default().solver(solver)).solve()?;
        assert_close(found.worst_case_value(), 40.0, 1e-6);
    }
    Ok(())
}
