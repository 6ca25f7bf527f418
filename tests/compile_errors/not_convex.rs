use robust_sdp::robust_sdp;

fn main() {
    let _ = robust_sdp! {
        var x: real(2);
        var t: real;
        uncertain mu in [0, 1];
        let size = norm(x);
        maximize t + abs(x[0]);
        subject to {
            norm(x) >= 1;
            t - 2 * size <= 0;
            abs(t) == 1;
            norm(abs(x) - 1) <= 1;
            norm(x - mu) >= 1;
            [size, 0; 0, 1] >> 0;
        }
    };
}
