use std::f64::consts::PI;

use crate::stored::Stored;

/// Asks for the workspace first, as callers do. The interval is (1, 3], and the ranks are 2 to 3.
fn syevr([jobz, range, uplo]: [u8; 3], mut a: Stored) -> Result<(Vec<f64>, Stored), i32> {
    let n = a.rows;
    let ld = a.leading();
    let mut w = vec![0.0; n];
    let mut z = Stored::unset(n, n);
    let mut supports = vec![0; 2 * n];
    let mut work = vec![0.0];
    let mut iwork = vec![0];
    let mut lengths = (-1, -1);
    let mut count = 0;
    let mut info = -99;
    for _ in 0..2 {
        unsafe {
            lapack::dsyevr(
                jobz,
                range,
                uplo,
                n as i32,
                &mut a.data,
                ld,
                1.0,
                3.0,
                2,
                3,
                -1.0,
                &mut count,
                &mut w,
                &mut z.data,
                ld,
                &mut supports,
                &mut work,
                lengths.0,
                &mut iwork,
                lengths.1,
                &mut info,
            );
        }
        lengths = (work[0] as i32, iwork[0]);
        work.resize(lengths.0 as usize, 0.0);
        iwork.resize(lengths.1 as usize, 0);
    }
    w.truncate(count as usize);
    if info == 0 { Ok((w, z.corner(n, count as usize))) } else { Err(info) }
}

/// Calls gesdd for one letter and gesvd for two. Returns the overwritten A, then S, U and VT.
fn svd(jobs: &[u8], mut a: Stored) -> Result<(Stored, Vec<f64>, Stored, Stored), i32> {
    let (mut u, mut vt) = (Stored::unset(a.rows, a.rows), Stored::unset(a.columns, a.columns));
    let m = a.rows as i32;
    let n = a.columns as i32;
    let lda = a.leading();
    let ldvt = vt.leading();
    let mut s = vec![0.0; a.rows.min(a.columns)];
    let mut work = vec![0.0];
    let mut iwork = vec![0; 8 * s.len()];
    let mut length = -1;
    let mut info = -99;
    for _ in 0..2 {
        let a = &mut a.data;
        let u = &mut u.data;
        let vt = &mut vt.data;
        let info = &mut info;
        match *jobs {
            [job] => unsafe {
                lapack::dgesdd(
                    job, m, n, a, lda, &mut s, u, lda, vt, ldvt, &mut work, length, &mut iwork, info,
                )
            },
            _ => unsafe {
                lapack::dgesvd(
                    jobs[0], jobs[1], m, n, a, lda, &mut s, u, lda, vt, ldvt, &mut work, length, info,
                )
            },
        }
        length = work[0] as i32;
        work.resize(length as usize, 0.0);
    }
    if info == 0 { Ok((a, s, u, vt)) } else { Err(info) }
}

/// The second-difference matrix times `scale`, and the eigenvalues that it has unscaled.
fn second_difference(n: usize, scale: f64) -> (Stored, Vec<f64>) {
    let matrix = Stored::new(n, n, |i, j| scale * [2.0, -1.0, 0.0][i.abs_diff(j).min(2)]);
    (matrix, (1..=n).map(|k| 2.0 - 2.0 * (k as f64 * PI / (n + 1) as f64).cos()).collect())
}

#[track_caller]
fn assert_values(found: &[f64], scale: f64, expected: &[f64]) {
    let found: Vec<_> = found.iter().map(|value| value / scale).collect();
    Stored::diagonal(&found).assert_close(&Stored::diagonal(expected));
}

#[test]
fn eigenpairs_match_the_closed_form_in_every_range() {
    for n in [4, 9, 150] {
        let (matrix, all) = second_difference(n, 1.0);
        let inside: Vec<_> = all.iter().copied().filter(|&value| 1.0 < value && value <= 3.0).collect();
        for (letters, expected) in
            [(*b"VAU", &all[..]), (*b"VAL", &all), (*b"VVL", &inside), (*b"VIU", &all[1..3])]
        {
            let (values, vectors) = syevr(letters, matrix.triangle(letters[2], f64::NAN)).unwrap();
            assert_values(&values, 1.0, expected);
            vectors.assert_orthonormal_columns();
            matrix.times(&vectors).assert_close(&vectors.times(&Stored::diagonal(&values)));
        }
    }
}

#[test]
fn extreme_scales_keep_their_accuracy() {
    for (n, scale) in [(0, 1.0), (1, 1.0), (8, 1e-300), (8, 1e300)] {
        let (matrix, mut expected) = second_difference(n, scale);
        assert_values(&syevr(*b"NAU", matrix.clone()).unwrap().0, scale, &expected);
        expected.reverse();
        assert_values(&svd(b"N", matrix).unwrap().1, scale, &expected);
    }
}

#[test]
fn singular_vectors_rebuild_the_matrix_for_every_job() {
    let shapes =
        [(1, 1), (6, 6), (9, 4), (4, 9), (30, 5), (140, 140)].map(|(m, n)| Stored::scattered(m, n, 1));
    let degenerate =
        [Stored::diagonal(&[0.0; 5]), Stored::diagonal(&[3.0; 20]), Stored::new(20, 20, |_, _| 1.0)];
    for matrix in shapes.into_iter().chain(degenerate) {
        let m = matrix.rows;
        let n = matrix.columns;
        let rank = matrix.rows.min(matrix.columns);
        for jobs in ["A", "S", "O", "AS", "SA", "OS", "SO"] {
            let (a, s, u, vt) = svd(jobs.as_bytes(), matrix.clone()).unwrap();
            assert!(s.is_sorted_by(|a, b| a >= b) && s[rank - 1] >= 0.0);
            if jobs == "A" {
                u.assert_orthonormal_columns();
                vt.assert_orthonormal_columns();
            }
            let left = if jobs == "OS" || (jobs == "O" && m >= n) { &a } else { &u }.corner(m, rank);
            let right = if jobs == "SO" || (jobs == "O" && m < n) { &a } else { &vt }.corner(rank, n);
            left.assert_orthonormal_columns();
            left.times(&Stored::diagonal(&s)).times(&right).assert_close(&matrix);
        }
    }
}

#[test]
fn one_side_of_singular_vectors_can_be_left_out() {
    let matrix = Stored::scattered(7, 4, 1);
    let (_, s, u, vt) = svd(b"NS", matrix.clone()).unwrap();
    assert!(u.at(0, 0).is_nan());
    let image = matrix.times(&vt.transposed());
    let s = Stored::diagonal(&s);
    image.transposed().times(&image).assert_close(&s.times(&s));
}

#[test]
fn non_finite_input_is_reported() {
    for bad in [f64::NAN, f64::INFINITY] {
        let matrix = Stored::diagonal(&[1.0, bad, 2.0, 3.0]);
        assert_eq!(syevr(*b"VAU", matrix.clone()).unwrap_err(), 1);
        assert_eq!(svd(b"S", matrix.clone()).unwrap_err(), 1);
        assert_eq!(svd(b"SS", matrix).unwrap_err(), 1);
    }
}
