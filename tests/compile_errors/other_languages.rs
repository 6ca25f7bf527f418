use robust_sdp::robust_sdp;

fn main() {
    let c = [1.0, 2.0];
    let _ = robust_sdp! {
        var x: real(2);
        var X: psd(2);
        var y: real(2) >= 0;
        minimize c @ x;
        subject to {
            x[0:2] >= 0;
            X[:, 0] >= 0;
            x[0] in [0, 1];
            x.T * c <= 1;
            x.max() <= 1;
            square(x[0]) <= 1;
        }
    };
}
