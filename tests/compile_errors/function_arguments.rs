use robust_sdp::robust_sdp;

fn main() {
    let _ = robust_sdp! {
        var x: real(2);
        var y: real(3);
        var X: psd(2);
        var Q[2]: psd(2);
        minimize sum(X^2);
        subject to {
            huber(x) <= 1;
            huber(x, y[0]) <= 1;
            quad_over_lin(x, y) <= 1;
            max(x, y) <= 1;
            norm(x, 3) <= 1;
            log_det(x) >= 0;
            2^y[0] <= 1;
            x^T * X * x <= 1;
            x .* y <= 1;
            tr(Q) + Q[0, 1] <= 1;
            exp(x[i] for i in 0..2) <= 1;
        }
    };
}
