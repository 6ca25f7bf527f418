use crate::stored::Stored;

fn potrf(uplo: u8, a: &mut Stored) -> i32 {
    let lda = a.leading();
    let mut info = -99;
    unsafe { lapack::dpotrf(uplo, a.rows as i32, &mut a.data, lda, &mut info) };
    info
}

fn potrs(uplo: u8, a: &Stored, b: &mut Stored) -> i32 {
    let ld = a.leading();
    let mut info = -99;
    unsafe { lapack::dpotrs(uplo, a.rows as i32, b.columns as i32, &a.data, ld, &mut b.data, ld, &mut info) };
    info
}

fn gesv(a: &mut Stored, b: &mut Stored) -> (Vec<i32>, i32) {
    let n = a.rows as i32;
    let ld = a.leading();
    let mut pivots = vec![0; a.rows];
    let mut info = -99;
    unsafe { lapack::dgesv(n, b.columns as i32, &mut a.data, ld, &mut pivots, &mut b.data, ld, &mut info) };
    (pivots, info)
}

#[test]
fn cholesky_recovers_a_planted_factor_and_solution() {
    for n in [0, 1, 5, 150] {
        let lower =
            Stored::scattered(n, n, 1).triangle(b'L', 0.0).blend(0.1, &Stored::diagonal(&vec![1.0; n]), 2.0);
        let matrix = lower.times(&lower.transposed());
        let x = Stored::scattered(n, 3, 2);
        for (uplo, factor) in [(b'L', lower.clone()), (b'U', lower.transposed())] {
            let mut a = matrix.triangle(uplo, 9.0);
            let mut b = matrix.times(&x);
            assert_eq!(potrf(uplo, &mut a), 0);
            a.assert_close(&factor.triangle(uplo, 9.0));
            assert_eq!(potrs(uplo, &a.triangle(uplo, f64::NAN), &mut b), 0);
            b.assert_close(&x);
        }
    }
}

#[test]
fn cholesky_names_the_first_bad_minor() {
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        for position in [0, 2, 140] {
            let mut diagonal = [1.0; 150];
            diagonal[position] = bad;
            assert_eq!(potrf(b'L', &mut Stored::diagonal(&diagonal)), position as i32 + 1);
        }
    }
}

#[test]
fn gesv_returns_the_solution_and_the_factors() {
    for n in [0, 1, 2, 7, 40] {
        let (matrix, x) = (Stored::scattered(n, n, 1), Stored::scattered(n, 2, 2));
        let (mut a, mut b) = (matrix.clone(), matrix.times(&x));
        let (pivots, info) = gesv(&mut a, &mut b);
        assert_eq!(info, 0);
        b.assert_close(&x);
        let mut rows: Vec<_> = (0..n).collect();
        pivots.iter().enumerate().for_each(|(row, &pivot)| rows.swap(row, pivot as usize - 1));
        let lower = Stored::new(n, n, |i, j| if i == j { 1.0 } else { a.at(i, j) }).triangle(b'L', 0.0);
        lower.times(&a.triangle(b'U', 0.0)).assert_close(&Stored::new(n, n, |i, j| matrix.at(rows[i], j)));
    }
}

#[test]
fn singular_and_non_finite_systems_are_reported() {
    let sides = || Stored::scattered(3, 1, 1);
    assert_eq!(gesv(&mut Stored::diagonal(&[1.0, 0.0, 1.0]), &mut sides()).1, 2);
    assert_eq!(gesv(&mut Stored::unset(3, 3), &mut sides()).1, -3);
    assert_eq!(potrs(b'L', &Stored::unset(3, 3), &mut sides()), -4);
    assert_eq!(potrs(b'L', &Stored::diagonal(&[1.0; 3]), &mut Stored::unset(3, 1)), -6);
}
