//! The sections that declare variables and constraints, and the limits on their sizes.

use linalg::packed;
use robust_sdp_conic::cones::Cone;

use super::power::PowerCones;
use super::records::{Section, count};
use crate::formats::text::{Line, Quoted};
use crate::limits::{MAX_ENTRIES, MAX_ORDER, ensure_memory, ensure_within};
use crate::{Error, ErrorKind, Result};

/// Past these, a file must have a byte for each scalar, and for each row of its matrices. A wrong
/// size in a short file then costs no memory.
const SCALARS_IN_ANY_FILE: usize = 1_000_000;
const ORDER_IN_ANY_FILE: usize = 1024;

/// A generous count of what the program and its copy in the model hold for a variable or a row.
const BYTES_PER_ENTRY: f64 = 40.0;

#[derive(Clone, Copy)]
pub(super) enum ScalarCone {
    Free,
    Nonneg,
    Nonpos,
    Zero,
    Quadratic,
    /// `2 x_0 x_1` is at least the sum of the other squares, and neither factor is negative.
    Rotated,
    /// An exponential cone or its dual, whose entries come in the opposite order here.
    Reversed(Cone),
    Power(Cone),
    /// A semidefinite matrix as its lower triangle by columns, with off-diagonal entries times √2.
    Semidefinite,
}

impl ScalarCone {
    fn named(line: Line<'_>, name: &str, powers: &PowerCones) -> Result<Self> {
        match name {
            "F" => Ok(Self::Free),
            "L+" => Ok(Self::Nonneg),
            "L-" => Ok(Self::Nonpos),
            "L=" => Ok(Self::Zero),
            "Q" => Ok(Self::Quadratic),
            "QR" => Ok(Self::Rotated),
            "SVECPSD" => Ok(Self::Semidefinite),
            "EXP" => Ok(Self::Reversed(Cone::Exponential)),
            "EXP*" => Ok(Self::Reversed(Cone::DualExponential)),
            _ if name.ends_with(":POW") || name.ends_with(":POW*") => {
                powers.named(line, name).map(Self::Power)
            }
            _ if name.starts_with(|first: char| first == '@' || first.is_ascii_alphabetic()) => {
                Err(unsupported(
                    line,
                    format!(
                        "the cone {} is not supported; only F, L+, L-, L=, Q, QR, SVECPSD, EXP, POW and their duals are",
                        Quoted(name)
                    ),
                ))
            }
            _ => Err(line.error(format_args!("{} is not the name of a cone", Quoted(name)))),
        }
    }

    fn least_size(self) -> usize {
        match self {
            Self::Reversed(_) => 3,
            Self::Rotated | Self::Power(_) => 2,
            Self::Quadratic | Self::Semidefinite => 1,
            _ => 0,
        }
    }
}

/// The order of a symmetric matrix with `size` packed entries.
pub(super) fn order_of(size: usize) -> usize {
    packed::position(size).1
}

pub(super) fn unsupported(line: Line<'_>, message: String) -> Error {
    line.locate(Error::new(ErrorKind::Unsupported, message))
}

#[derive(Clone, Copy)]
pub(super) struct Matrix {
    pub order: usize,
    /// The number of packed entries in the matrices before it.
    pub first: usize,
}

/// The variables, or the constraints. In the program, the scalars come before the matrices.
#[derive(Default)]
pub(super) struct Side {
    pub cones: Vec<(ScalarCone, usize)>,
    pub scalar_count: usize,
    pub matrices: Vec<Matrix>,
    packed_count: usize,
}

impl Side {
    pub fn entry_count(&self) -> usize {
        self.scalar_count.saturating_add(self.packed_count)
    }

    /// Reads `VAR` or `CON`.
    pub fn read_scalars(
        &mut self,
        section: &mut Section<'_, '_>,
        powers: &PowerCones,
        file_length: usize,
    ) -> Result<()> {
        let (header, [total, cone_count, ..]) = section.fields(2)?;
        self.scalar_count = count(header, total)?;
        self.ensure_room(header)?;
        ensure_plausible(
            header,
            "the number of scalars",
            self.scalar_count,
            SCALARS_IN_ANY_FILE,
            file_length,
        )?;
        let mut covered: usize = 0;
        for _ in 0..count(header, cone_count)? {
            let (line, [name, size, ..]) = section.fields(2)?;
            let cone = ScalarCone::named(line, name, powers)?;
            let size = count(line, size)?;
            if size < cone.least_size() {
                return Err(
                    line.error(format_args!("the size of a {name} cone is at least {}", cone.least_size()))
                );
            }
            match cone {
                ScalarCone::Reversed(_) if size != 3 => {
                    return Err(line.error(format_args!("the size of an {name} cone is 3")));
                }
                ScalarCone::Semidefinite
                    if size > self.scalar_count || packed::length(order_of(size)) != size =>
                {
                    return Err(
                        line.error("the size of an SVECPSD cone is n (n + 1) / 2, for a matrix of order n")
                    );
                }
                ScalarCone::Semidefinite => {
                    ensure_within(order_of(size), MAX_ORDER, "the order of a matrix")
                        .map_err(|error| line.locate(error))?;
                }
                ScalarCone::Power(_) if size != 3 => {
                    return Err(unsupported(
                        line,
                        format!("the power cone {} has the size {size}; only 3 is supported", Quoted(name)),
                    ));
                }
                _ => {}
            }
            covered = covered.saturating_add(size);
            self.cones.push((cone, size));
        }
        if covered != self.scalar_count {
            let name = section.keyword.text;
            let total = self.scalar_count;
            return Err(
                header.error(format_args!("{name} declares {total} scalars, but its cones cover {covered}"))
            );
        }
        Ok(())
    }

    /// Reads `PSDVAR` or `PSDCON`.
    pub fn read_matrices(&mut self, section: &mut Section<'_, '_>, file_length: usize) -> Result<()> {
        let (header, matrix_count) = section.count()?;
        let mut total_order = 0;
        for _ in 0..matrix_count {
            let (line, order) = section.count()?;
            if order == 0 {
                return Err(line.error("the order of a matrix is at least 1"));
            }
            ensure_within(order, MAX_ORDER, "the order of a matrix").map_err(|error| line.locate(error))?;
            total_order += order;
            ensure_plausible(
                line,
                "the total order of the matrices",
                total_order,
                ORDER_IN_ANY_FILE,
                file_length,
            )?;
            self.matrices.push(Matrix { order, first: self.packed_count });
            self.packed_count = self.packed_count.saturating_add(packed::length(order));
        }
        self.ensure_room(header)
    }

    fn ensure_room(&self, line: Line<'_>) -> Result<()> {
        ensure_within(self.entry_count(), MAX_ENTRIES, "the number of scalars and matrix entries")
            .map_err(|error| line.locate(error))
    }
}

/// Refuses a program that is within the limits, but not within this machine's memory.
pub(super) fn ensure_memory_for(variables: &Side, constraints: &Side) -> Result<()> {
    let entries = variables.entry_count() + constraints.entry_count();
    ensure_memory(entries as f64 * BYTES_PER_ENTRY, || "reading the problem".to_owned())
}

fn ensure_plausible(
    line: Line<'_>,
    what: &str,
    size: usize,
    allowed: usize,
    file_length: usize,
) -> Result<()> {
    if size <= allowed.max(file_length) {
        return Ok(());
    }
    let message =
        format!("{what} is {size}, above both {allowed} and the file's length of {file_length} bytes");
    Err(line.locate(Error::new(ErrorKind::TooLarge, message)))
}
