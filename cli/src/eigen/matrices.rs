//! Reads the matrices of one problem, which must agree in order and labels.

use std::path::Path;

use robust_sdp::formats::{self, MatrixFile};
use robust_sdp::nalgebra_sparse::CsrMatrix;
use robust_sdp::{Error, ErrorKind, Result};

use crate::input;

/// The order and the labels come with the name of the first file that gave them.
#[derive(Default)]
pub struct Matrices {
    order: Option<(usize, String)>,
    labels: Option<(Vec<String>, String)>,
    pub notes: Vec<String>,
}

impl Matrices {
    pub fn read(&mut self, file: &Path) -> Result<CsrMatrix<f64>> {
        let MatrixFile { matrix, labels, notes, .. } =
            input::read(file, |path| formats::read_matrix_file(path), formats::parse_matrix_file)?;
        let name = input::name(file);
        let differs = |cause| Err(Error::new(ErrorKind::InvalidModel, cause));
        let (order, first) = self.order.get_or_insert_with(|| (matrix.nrows(), name.to_string()));
        if matrix.nrows() != *order {
            return differs(format!("{name} has order {}, but {first} has order {order}", matrix.nrows()));
        }
        if let Some(labels) = labels {
            let (known, first) = self.labels.get_or_insert_with(|| (labels.clone(), name.to_string()));
            if let Some(place) = known.iter().zip(&labels).position(|(known, own)| known != own) {
                let row = place + 1;
                let own = &labels[place];
                let known = &known[place];
                return differs(format!(
                    "row {row} is {own:?} in {name}, but {known:?} in {first}; give both the same labels in the same order"
                ));
            }
        }
        self.notes.extend(notes.iter().map(|note| format!("{name}: {note}")));
        Ok(matrix)
    }

    pub fn order(&self) -> usize {
        self.order.as_ref().map_or(0, |(order, _)| *order)
    }

    pub fn labels(&self) -> Option<&[String]> {
        self.labels.as_ref().map(|(labels, _)| &labels[..])
    }
}
