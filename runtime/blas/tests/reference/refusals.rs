use std::process::Command;

const CHILD: &str = "ROBUST_SDP_BLAS_BAD_ARGUMENT";

/// An abort ends the process, so the test runs itself again as a child.
#[test]
fn a_bad_argument_stops_the_program_and_says_why() {
    if let Ok(argument) = std::env::var(CHILD) {
        let (trans, lda) = if argument == "LDA" { (b'N', 1) } else { (b'X', 2) };
        unsafe {
            blas::dgemm(trans, b'N', 2, 2, 2, 1.0, &[0.0; 4], lda, &[0.0; 4], 2, 0.0, &mut [0.0; 4], 2)
        };
        return;
    }
    for argument in ["TRANSA", "LDA"] {
        let mut child = Command::new(std::env::current_exe().unwrap());
        let output = child.arg("a_bad_argument_stops").env(CHILD, argument).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success());
        assert!(["dgemm", argument, "system-blas"].iter().all(|part| message.contains(part)), "{message}");
    }
}
