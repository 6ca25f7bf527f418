use robust_sdp::robust_sdp;

fn main() {
    let _ = robust_sdp! {
        uncertain z[2] in [0, 1];
        var y: real(2) adapts to z;
        var open: binary adapts to z;
        var terse: real adapts z;
        var follower: real adapts to y;
        var early: real adapts to late;
        var short: real(2) adapts [2] to z;
        uncertain late in [0, 1];
        minimize <z, y>;
    };
}
