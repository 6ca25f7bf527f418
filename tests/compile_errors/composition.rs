use robust_sdp::robust_sdp;

fn main() {
    let _ = robust_sdp! {
        var x: real(2);
        var y: nonneg;
        var X: symmetric(2);
        minimize log(y);
        subject to {
            exp(sqrt(y)) <= 1;
            log(1 + exp(y)) >= 1;
            sqrt(sum_squares(x)) >= 1;
            inv_pos(y^2) <= 1;
            (abs(y) - 1)^2 <= 1;
            (x[0] + pos(y))^2 <= 1;
            entr(sqrt(y)) >= 0;
            lambda_max(abs(X)) <= 1;
            max(y, -y^2) <= 1;
            min(y, y^2) >= 1;
            x^T * x >= 1;
            y^0.5 <= 1;
            y^2 == 1;
            y * log(y) <= 1;
        }
    };
}
