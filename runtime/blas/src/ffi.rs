//! The exported symbols: the only unsafe code of the project.
//!
//! Two things here cannot be safe. Exporting a fixed name is unsafe because another library may
//! define it too; the `system` feature is the way out. And arrays arrive as bare pointers, which
//! [`view`] and [`view_mut`] turn into bounds-checked matrices for the rest of the crate.
//!
//! # Safety
//!
//! Every function relies on the contract of the reference routine of the same name, and on no more:
//! each array is as large as the size arguments say, and an array that is written shares no entry
//! with another. Sizes are checked before a view is made. An argument that the reference does not
//! use in a call stays a raw pointer, and is not read. Views are strided rather than slices,
//! because callers pass interleaved blocks of one matrix. Fortran callers append the lengths of the
//! letter arguments, which the C calling convention lets a callee ignore.

#![allow(clippy::too_many_arguments, reason = "the reference fixes the signatures")]

use std::ptr::NonNull;

use linalg::{MatMut, MatRef};

use crate::arguments::{Layout, Routine};
use crate::precision::{Input, Output, Real};
use crate::{linear_systems, products, spectra};

/// The address of entry (0, 0). Callers may pass null for an array with no entries.
fn origin<T>(array: *mut T, layout: Layout) -> *mut T {
    match layout.rows == 0 || layout.columns == 0 {
        true => NonNull::dangling().as_ptr(),
        false => array.wrapping_offset(layout.origin()),
    }
}

/// # Safety
/// `array` holds the entries of `layout`, and nothing writes them while the view lives.
unsafe fn view<'a, T: Real + 'a>(array: *const T, layout: Layout) -> Input<'a> {
    let Layout { rows, columns, row_stride, column_stride } = layout;
    // SAFETY: the caller's promise.
    T::input(unsafe {
        MatRef::from_raw_parts(origin(array.cast_mut(), layout), rows, columns, row_stride, column_stride)
    })
}

/// # Safety
/// `array` holds the entries of `layout`, and nothing else uses them while the view lives.
unsafe fn view_mut<'a, T: Real + 'a>(array: *mut T, layout: Layout) -> Output<'a> {
    let Layout { rows, columns, row_stride, column_stride } = layout;
    // SAFETY: the caller's promise; `Routine` makes no layout in which two entries coincide.
    T::output(unsafe {
        MatMut::from_raw_parts_mut(origin(array, layout), rows, columns, row_stride, column_stride)
    })
}

/// # Safety
/// As for [`view_mut`], with `length` adjacent integers.
unsafe fn integers<'a>(array: *mut i32, length: usize) -> &'a mut [i32] {
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts_mut(origin(array, Layout::column(length)), length) }
}

/// Defines a generic routine, and exports it in single and double precision. The name in brackets
/// becomes the [`Routine`] that checks the arguments.
macro_rules! export {
    ($single:ident, $double:ident = fn $name:ident[$routine:ident]($($argument:ident: $kind:ty),* $(,)?) $body:block) => {
        unsafe fn $name<T: Real>($routine: Routine, $($argument: $kind),*) $body
        export!(@symbol $single, f32, $name($($argument: $kind),*));
        export!(@symbol $double, f64, $name($($argument: $kind),*));
    };
    (@symbol $symbol:ident, $real:ty, $name:ident($($argument:ident: $kind:ty),*)) => {
        const _: () = {
            type T = $real;
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $symbol($($argument: $kind),*) {
                // SAFETY: the contract is the same.
                unsafe { $name::<T>(Routine(stringify!($symbol)), $($argument),*) }
            }
        };
    };
}

export!(sgemm_, dgemm_ = fn gemm[call](
    transa: &u8, transb: &u8, m: &i32, n: &i32, k: &i32, alpha: &T, a: *const T, lda: &i32,
    b: *const T, ldb: &i32, beta: &T, c: *mut T, ldc: &i32,
) {
    let (m, n, k) = (call.size("M", *m), call.size("N", *n), call.size("K", *k));
    let left = call.operand("LDA", *lda, (m, k), call.is_transposed("TRANSA", *transa));
    let right = call.operand("LDB", *ldb, (k, n), call.is_transposed("TRANSB", *transb));
    let target = call.matrix("LDC", *ldc, m, n);
    // SAFETY: these are the shapes of A, B and C in the reference.
    let (a, b, mut c) = unsafe { (view(a, left), view(b, right), view_mut(c, target)) };
    products::general((*alpha).into(), a.as_ref(), b.as_ref(), (*beta).into(), c.as_mut());
});

export!(sgemv_, dgemv_ = fn gemv[call](
    trans: &u8, m: &i32, n: &i32, alpha: &T, a: *const T, lda: &i32, x: *const T, incx: &i32,
    beta: &T, y: *mut T, incy: &i32,
) {
    let stored = call.matrix("LDA", *lda, call.size("M", *m), call.size("N", *n));
    let matrix = if call.is_transposed("TRANS", *trans) { stored.transposed() } else { stored };
    let (source, target) = (call.vector("INCX", *incx, matrix.columns), call.vector("INCY", *incy, matrix.rows));
    // Unlike gemm, the reference does not scale y when the matrix is empty.
    if matrix.columns > 0 {
        // SAFETY: these are the shapes of A, X and Y in the reference.
        let (a, x, mut y) = unsafe { (view(a, matrix), view(x, source), view_mut(y, target)) };
        products::general((*alpha).into(), a.as_ref(), x.as_ref(), (*beta).into(), y.as_mut());
    }
});

export!(ssymv_, dsymv_ = fn symv[call](
    uplo: &u8, n: &i32, alpha: &T, a: *const T, lda: &i32, x: *const T, incx: &i32,
    beta: &T, y: *mut T, incy: &i32,
) {
    let n = call.size("N", *n);
    let lower = call.matrix("LDA", *lda, n, n).as_lower(call.triangle(*uplo));
    let (source, target) = (call.vector("INCX", *incx, n), call.vector("INCY", *incy, n));
    // SAFETY: these are the shapes of A, X and Y in the reference.
    let (a, x, mut y) = unsafe { (view(a, lower), view(x, source), view_mut(y, target)) };
    products::symmetric_times((*alpha).into(), a.as_ref(), x.as_ref(), (*beta).into(), y.as_mut());
});

export!(ssyrk_, dsyrk_ = fn syrk[call](
    uplo: &u8, trans: &u8, n: &i32, k: &i32, alpha: &T, a: *const T, lda: &i32,
    beta: &T, c: *mut T, ldc: &i32,
) {
    let (n, k) = (call.size("N", *n), call.size("K", *k));
    let factor = call.operand("LDA", *lda, (n, k), call.is_transposed("TRANS", *trans));
    let lower = call.matrix("LDC", *ldc, n, n).as_lower(call.triangle(*uplo));
    // SAFETY: these are the shapes of A and C in the reference.
    let (a, mut c) = unsafe { (view(a, factor), view_mut(c, lower)) };
    products::lower_triangle((*alpha).into(), a.as_ref(), a.as_ref(), (*beta).into(), c.as_mut());
});

export!(ssyr2k_, dsyr2k_ = fn syr2k[call](
    uplo: &u8, trans: &u8, n: &i32, k: &i32, alpha: &T, a: *const T, lda: &i32,
    b: *const T, ldb: &i32, beta: &T, c: *mut T, ldc: &i32,
) {
    let (n, k, transposed) = (call.size("N", *n), call.size("K", *k), call.is_transposed("TRANS", *trans));
    let left = call.operand("LDA", *lda, (n, k), transposed);
    let right = call.operand("LDB", *ldb, (n, k), transposed);
    let lower = call.matrix("LDC", *ldc, n, n).as_lower(call.triangle(*uplo));
    // SAFETY: these are the shapes of A, B and C in the reference.
    let (a, b, mut c) = unsafe { (view(a, left), view(b, right), view_mut(c, lower)) };
    products::lower_triangle((*alpha).into(), a.as_ref(), b.as_ref(), (*beta).into(), c.as_mut());
    products::lower_triangle((*alpha).into(), b.as_ref(), a.as_ref(), 1.0, c.as_mut());
});

export!(spotrf_, dpotrf_ = fn potrf[call](uplo: &u8, n: &i32, a: *mut T, lda: &i32, info: &mut i32) {
    let n = call.size("N", *n);
    let lower = call.matrix("LDA", *lda, n, n).as_lower(call.triangle(*uplo));
    // SAFETY: this is the shape of A in the reference.
    let mut a = unsafe { view_mut(a, lower) };
    *info = linear_systems::cholesky(a.as_mut()).err().unwrap_or(0);
});

export!(spotrs_, dpotrs_ = fn potrs[call](
    uplo: &u8, n: &i32, nrhs: &i32, a: *const T, lda: &i32, b: *mut T, ldb: &i32, info: &mut i32,
) {
    let n = call.size("N", *n);
    let lower = call.matrix("LDA", *lda, n, n).as_lower(call.triangle(*uplo));
    let sides = call.matrix("LDB", *ldb, n, call.size("NRHS", *nrhs));
    // SAFETY: these are the shapes of A and B in the reference.
    let (a, mut b) = unsafe { (view(a, lower), view_mut(b, sides)) };
    *info = linear_systems::solve_cholesky(a.as_ref(), b.as_mut()).err().unwrap_or(0);
});

export!(sgesv_, dgesv_ = fn gesv[call](
    n: &i32, nrhs: &i32, a: *mut T, lda: &i32, ipiv: *mut i32, b: *mut T, ldb: &i32, info: &mut i32,
) {
    let n = call.size("N", *n);
    let (matrix, sides) = (call.matrix("LDA", *lda, n, n), call.matrix("LDB", *ldb, n, call.size("NRHS", *nrhs)));
    // SAFETY: these are the shapes of A, IPIV and B in the reference.
    let (mut a, pivots, mut b) = unsafe { (view_mut(a, matrix), integers(ipiv, n), view_mut(b, sides)) };
    *info = linear_systems::solve_general(a.as_mut(), pivots, b.as_mut()).err().unwrap_or(0);
});

export!(ssyevr_, dsyevr_ = fn syevr[call](
    jobz: &u8, range: &u8, uplo: &u8, n: &i32, a: *mut T, lda: &i32, vl: *const T, vu: *const T,
    il: *const i32, iu: *const i32, _abstol: *const T, m: *mut i32, w: *mut T, z: *mut T, ldz: &i32,
    isuppz: *mut i32, work: *mut T, lwork: &i32, iwork: *mut i32, liwork: &i32, info: &mut i32,
) {
    let with_vectors = call.letter("JOBZ", *jobz, "NV") == b'V';
let range = call.letter("RANGE", *range, "AVI");
let n = call.size("N", *n);
    let lower = call.matrix("LDA", *lda, n, n).as_lower(call.triangle(*uplo));
    let basis = call.matrix("LDZ", *ldz, if with_vectors { n } else { 0 }, n);
    // SAFETY: the reference reads VL and VU for the range V, and IL and IU for the range I.
    let (interval, ranks) = unsafe { ((range == b'V').then(|| (*vl, *vu)), (range == b'I').then(|| (*il, *iu))) };
    let interval = interval.map(|(low, high)| call.interval(low, high, n));
    let ranks = ranks.map_or(0..n, |(first, last)| call.ranks(first, last, n));
    *info = 0;
    // SAFETY: both workspaces have at least one entry.
    unsafe { (*work, *iwork) = (T::from(1.0), 1) };
    if *liwork == -1 || call.is_query("LWORK", *lwork) || call.is_query("LIWORK", *liwork) {
        return;
    }
    // SAFETY: this is the shape of A in the reference.
    let Some(eigen) = spectra::eigen(unsafe { view(a, lower) }.as_ref(), with_vectors) else {
        *info = 1;
        // SAFETY: M is one integer.
        return unsafe { *m = 0 };
    };
    let chosen = interval.map_or(ranks, |(low, high)| eigen.within(low.into(), high.into()));
let first = chosen.start;
let count = chosen.len();
    // SAFETY: M is one integer; W and Z have room for the M pairs, and ISUPPZ for two integers each.
    unsafe {
        *m = count as i32;
        view_mut(w, Layout::column(count)).as_mut().copy_from(eigen.values.subrows(first, count));
        if let Some(vectors) = &eigen.vectors {
            view_mut(z, Layout { columns: count, ..basis }).as_mut().copy_from(vectors.subcols(first, count));
            // The reference fills in the supports only when it finds every eigenvector.
            if count == n && range != b'V' {
                integers(isuppz, 2 * n).as_chunks_mut().0.fill([1, n as i32]);
            }
        }
    }
});

export!(sgesdd_, dgesdd_ = fn gesdd[call](
    jobz: &u8, m: &i32, n: &i32, a: *mut T, lda: &i32, s: *mut T, u: *mut T, ldu: &i32,
    vt: *mut T, ldvt: &i32, work: *mut T, lwork: &i32, _iwork: *mut i32, info: &mut i32,
) {
    let (jobu, jobvt) = match call.letter("JOBZ", *jobz, "ASON") {
        b'O' if m >= n => (b'O', b'A'),
        b'O' => (b'A', b'O'),
        job => (job, job),
    };
    // SAFETY: with these jobs, gesvd has the contract of gesdd.
    unsafe { gesvd(call, &jobu, &jobvt, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork, info) }
});

export!(sgesvd_, dgesvd_ = fn gesvd[call](
    jobu: &u8, jobvt: &u8, m: &i32, n: &i32, a: *mut T, lda: &i32, s: *mut T, u: *mut T, ldu: &i32,
    vt: *mut T, ldvt: &i32, work: *mut T, lwork: &i32, info: &mut i32,
) {
    let jobu = call.letter("JOBU", *jobu, "ASON");
    let jobvt = call.letter("JOBVT", *jobvt, if jobu == b'O' { "ASN" } else { "ASON" });
    let (m, n) = (call.size("M", *m), call.size("N", *n));
let matrix = call.matrix("LDA", *lda, m, n);
let rank = m.min(n);
    // Both sides are laid out with one vector in each column.
    let (left_array, left) = match jobu {
        b'A' => (u, call.matrix("LDU", *ldu, m, m)),
        b'S' => (u, call.matrix("LDU", *ldu, m, rank)),
        b'O' => (a, Layout { columns: rank, ..matrix }),
        _ => (u, call.matrix("LDU", *ldu, 0, 0)),
    };
    let (right_array, right) = match jobvt {
        b'A' => (vt, call.matrix("LDVT", *ldvt, n, n).transposed()),
        b'S' => (vt, call.matrix("LDVT", *ldvt, rank, n).transposed()),
        b'O' => (a, Layout { rows: rank, ..matrix }.transposed()),
        _ => (vt, call.matrix("LDVT", *ldvt, 0, 0)),
    };
    *info = 0;
    // SAFETY: the workspace has at least one entry.
    unsafe { *work = T::from(1.0) };
    if call.is_query("LWORK", *lwork) || rank == 0 {
        return;
    }
    // SAFETY: this is the shape of A in the reference.
    let Some(singular) = spectra::singular(unsafe { view(a, matrix) }.as_ref(), left.columns, right.columns) else {
        *info = 1;
        return;
    };
    // SAFETY: these are the shapes of S, U and VT in the reference, or of the part of A that one of
    // them overwrites. The view of A has ended.
    unsafe {
        view_mut(s, Layout::column(rank)).as_mut().copy_from(&singular.values);
        for (array, layout, vectors) in [(left_array, left, singular.left), (right_array, right, singular.right)] {
            if let Some(vectors) = vectors {
                view_mut(array, layout).as_mut().copy_from(&vectors);
            }
        }
    }
});
