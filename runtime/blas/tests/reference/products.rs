use crate::stored::Stored;

fn gemm(trans: [u8; 2], alpha: f64, a: &Stored, b: &Stored, beta: f64, mut c: Stored) -> Stored {
    let m = c.rows as i32;
    let n = c.columns as i32;
    let k = a.columns as i32;
    let ldc = c.leading();
    let (a, b) = (a.stored_for(trans[0]), b.stored_for(trans[1]));
    let (lda, ldb) = (a.leading(), b.leading());
    unsafe {
        blas::dgemm(trans[0], trans[1], m, n, k, alpha, &a.data, lda, &b.data, ldb, beta, &mut c.data, ldc)
    };
    c
}

#[test]
fn gemm_matches_loops_for_every_transposition() {
    for (m, n, k) in [(1, 1, 1), (5, 3, 4), (40, 33, 21), (3, 2, 0), (0, 2, 3)] {
        let (a, b, c) = (Stored::scattered(m, k, 1), Stored::scattered(k, n, 2), Stored::scattered(m, n, 3));
        for trans in [*b"NN", *b"NT", *b"tn", *b"CT"] {
            gemm(trans, 2.0, &a, &b, -0.5, c.clone()).assert_close(&a.times(&b).blend(2.0, &c, -0.5));
        }
    }
}

#[test]
fn a_zero_factor_hides_nan() {
    let (a, unset) = (Stored::scattered(4, 4, 1), Stored::unset(4, 4));
    gemm(*b"NN", 1.0, &a, &a, 0.0, unset.clone()).assert_close(&a.times(&a));
    gemm(*b"NN", 0.0, &unset, &unset, 1.0, a.clone()).assert_close(&a);
}

#[test]
fn rank_updates_write_one_triangle() {
    for (n, k) in [(1, 1), (6, 3), (37, 50), (4, 0)] {
        let (a, b, c) = (Stored::scattered(n, k, 1), Stored::scattered(n, k, 2), Stored::scattered(n, n, 3));
        let (square, mixed) = (a.times(&a.transposed()), a.times(&b.transposed()));
        let mixed = mixed.blend(1.0, &mixed.transposed(), 1.0);
        for [uplo, trans] in [*b"UN", *b"UT", *b"LN", *b"LT"] {
            let a = a.stored_for(trans);
            let b = b.stored_for(trans);
            let ldc = c.leading();
            let (mut once, mut twice) = (Stored::unset(n, n).triangle(uplo, 9.0), c.triangle(uplo, 9.0));
            let n = n as i32;
            let k = k as i32;
            let lda = a.leading();
            unsafe {
                blas::dsyrk(uplo, trans, n, k, 1.0, &a.data, lda, 0.0, &mut once.data, ldc);
                blas::dsyr2k(uplo, trans, n, k, 2.0, &a.data, lda, &b.data, lda, 3.0, &mut twice.data, ldc);
            }
            once.assert_close(&square.triangle(uplo, 9.0));
            twice.assert_close(&mixed.blend(2.0, &c, 3.0).triangle(uplo, 9.0));
        }
    }
}

#[test]
fn vectors_may_have_gaps_and_run_backwards() {
    // A = [1 3 5; 2 4 6] and x = (1, 10, 100).
    let a = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
    let mut y = [1.0, 7.0, 2.0];
    unsafe { blas::dgemv(b'N', 2, 3, 1.0, &a, 2, &[100.0, 10.0, 1.0], -1, 2.0, &mut y, 2) };
    assert_eq!(y, [533.0, 7.0, 646.0]);
    unsafe { blas::dgemv(b'T', 2, 3, 1.0, &a, 2, &[1.0, 0.0, 10.0], 2, 0.0, &mut y, -1) };
    assert_eq!(y, [65.0, 43.0, 21.0]);
}

#[test]
fn symv_reads_one_triangle_in_single_precision() {
    for (uplo, a) in [(b'U', [1.0, f32::NAN, 2.0, 3.0]), (b'L', [1.0, 2.0, f32::NAN, 3.0])] {
        let mut y = [1.0, -1.0];
        unsafe { blas::ssymv(uplo, 2, 2.0, &a, 2, &[1.0, 10.0], 1, 1.0, &mut y, 1) };
        assert_eq!(y, [43.0, 63.0]);
    }
}
