use robust_sdp::robust_sdp;

fn main() {
    let _ = robust_sdp! {
        uncertain mu in [1, 2];
        uncertain V[2, 2] in [0, 1];
        var x: real(2);
        var y: real(2) adapts to mu;
        minimize exp(mu) * x[0];
        subject to {
            y^T * V * y <= 1;
            sum(huber(x, mu)) <= 1;
            x[0]^mu <= 1;
            mu^2 == x[1];
        }
    };
}
