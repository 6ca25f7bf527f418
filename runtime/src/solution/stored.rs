//! Solutions as plain records. Users keep these, so a change of any key needs a new format number.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};
use robust_sdp_conic::problem::Residuals;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::value::matrix_of;
use crate::{AsPoint, Error, FromValue, Pareto, Point, Result, Shape, Solution, Status};

const FORMAT: u32 = 1;

/// A solution without its model: what a serialized [`Solution`] reads back as. It needs the feature
/// `serde`, and a format that describes itself, such as JSON.
///
/// Its methods are those of [`Solution`] of the same names. Nothing is checked on
/// reading; [`Model::improve`](crate::Model::improve) takes it as a point, and does check that.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StoredSolution {
    #[serde(deserialize_with = "known_format")]
    format: u32,
    #[serde(with = "StatusRecord")]
    status: Status,
    #[serde(with = "ParetoRecord")]
    pareto: Pareto,
    #[serde(with = "number")]
    worst_case_value: f64,
    #[serde(with = "number")]
    nominal_value: f64,
    #[serde(with = "number")]
    bound: f64,
    #[serde(with = "number")]
    gain: f64,
    is_conservative: bool,
    residuals: ResidualsRecord,
    solver: String,
    iterations: usize,
    variables: Values,
    worst_case_scenario: Values,
}

impl StoredSolution {
    /// The value of a scalar variable.
    pub fn scalar(&self, name: &str) -> Result<f64> {
        self.get(name)
    }

    /// The value of a vector variable.
    pub fn vector(&self, name: &str) -> Result<DVector<f64>> {
        self.get(name)
    }

    /// The value of a matrix variable.
    pub fn matrix(&self, name: &str) -> Result<DMatrix<f64>> {
        self.get(name)
    }

    /// The value of a variable, as the type asked for.
    pub fn get<T: FromValue>(&self, name: &str) -> Result<T> {
        look_up(&self.variables, "variable", name)
    }

    /// The value of an uncertain parameter in the worst scenario, as the type asked for.
    pub fn worst_case_parameter<T: FromValue>(&self, name: &str) -> Result<T> {
        look_up(&self.worst_case_scenario, "parameter", name)
    }

    /// The names of the variables, sorted.
    pub fn variable_names(&self) -> impl Iterator<Item = &str> {
        self.variables.keys().map(String::as_str)
    }

    /// The names of the uncertain parameters, sorted.
    pub fn parameter_names(&self) -> impl Iterator<Item = &str> {
        self.worst_case_scenario.keys().map(String::as_str)
    }

    /// Whether the solution passed as robustly optimal.
    pub fn status(&self) -> Status {
        self.status
    }

    /// What was proved about Pareto optimality.
    pub fn pareto(&self) -> Pareto {
        self.pareto
    }

    /// The objective in the worst scenario.
    pub fn worst_case_value(&self) -> f64 {
        self.worst_case_value
    }

    /// The objective in the nominal scenario.
    pub fn nominal_value(&self) -> f64 {
        self.nominal_value
    }

    /// The dual bound on the worst-case value.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// What refinement added to the nominal value.
    pub fn gain(&self) -> f64 {
        self.gain
    }

    /// Whether a safe approximation stood in for an uncertain matrix inequality.
    pub fn is_conservative(&self) -> bool {
        self.is_conservative
    }

    /// The relative errors that the check measured.
    pub fn residuals(&self) -> Residuals {
        Residuals::new(self.residuals.primal, self.residuals.dual, self.residuals.gap)
    }

    /// The name of the solver.
    pub fn solver(&self) -> &str {
        &self.solver
    }

    /// The iterations of the robust solve.
    pub fn iterations(&self) -> usize {
        self.iterations
    }
}

impl From<&Solution> for StoredSolution {
    fn from(solution: &Solution) -> Self {
        let Residuals { primal, dual, gap, .. } = solution.residuals;
        Self {
            format: FORMAT,
            status: solution.status,
            pareto: solution.pareto,
            worst_case_value: solution.worst_case_value,
            nominal_value: solution.nominal_value,
            bound: solution.bound,
            gain: solution.gain,
            is_conservative: solution.is_conservative(),
            residuals: ResidualsRecord { primal, dual, gap },
            solver: solution.solver.clone(),
            iterations: solution.iterations,
            variables: values(solution, false, &solution.x),
            worst_case_scenario: values(solution, true, &solution.worst_case_scenario),
        }
    }
}

/// Writes the record that [`StoredSolution`] reads.
impl Serialize for Solution {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredSolution::from(self).serialize(serializer)
    }
}

impl AsPoint for StoredSolution {
    fn to_point(&self) -> Point {
        self.variables.iter().fold(Point::new(), |point, (name, value)| point.with(name, value.to_matrix()))
    }
}

type Values = BTreeMap<String, Value>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number, a list of numbers, or a list of rows of one length")]
enum Value {
    Scalar(f64),
    Vector(Vec<f64>),
    Matrix(#[serde(deserialize_with = "even_rows")] Vec<Vec<f64>>),
}

impl Value {
    fn to_matrix(&self) -> DMatrix<f64> {
        match self {
            Self::Scalar(value) => DMatrix::from_element(1, 1, *value),
            Self::Vector(entries) => DMatrix::from_column_slice(entries.len(), 1, entries),
            Self::Matrix(rows) => {
                DMatrix::from_fn(rows.len(), rows.first().map_or(0, Vec::len), |i, j| rows[i][j])
            }
        }
    }
}

/// The parameters or the variables, out of all their `scalars`.
fn values(solution: &Solution, uncertain: bool, scalars: &[f64]) -> Values {
    let chosen =
        solution.definition.declared.iter().filter(|declared| declared.symbol.uncertain == uncertain);
    chosen
        .map(|declared| {
            let matrix = matrix_of(&declared.symbol, scalars);
            let value = match declared.symbol.shape {
                Shape::Scalar => Value::Scalar(matrix[0]),
                // A matrix with no rows reads back as the empty list that it is written as.
                Shape::Row(_) | Shape::Matrix(1.., _) => {
                    Value::Matrix(matrix.row_iter().map(|row| row.iter().copied().collect()).collect())
                }
                _ => Value::Vector(matrix.as_slice().to_vec()),
            };
            (declared.name.to_string(), value)
        })
        .collect()
}

fn look_up<T: FromValue>(values: &Values, kind: &str, name: &str) -> Result<T> {
    let unknown = || {
        Error::unknown_name("the stored solution", kind, name, values.keys().map(String::as_str).collect())
    };
    let matrix = values.get(name).ok_or_else(unknown)?.to_matrix();
    let (rows, columns) = matrix.shape();
    T::from_matrix(matrix).ok_or_else(|| {
        Error::invalid(format!("`{name}` is {rows} by {columns}; read it as a `DMatrix<f64>`"))
    })
}

fn known_format<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        FORMAT => Ok(FORMAT),
        other => Err(D::Error::custom(format_args!(
            "the solution has format {other}, and this version of robust-sdp reads format {FORMAT}"
        ))),
    }
}

fn even_rows<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Vec<f64>>, D::Error> {
    let rows = Vec::<Vec<f64>>::deserialize(deserializer)?;
    let is_even = rows.iter().all(|row| row.len() == rows[0].len());
    if is_even { Ok(rows) } else { Err(D::Error::custom("the rows differ in length")) }
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Status", rename_all = "snake_case")]
enum StatusRecord {
    Optimal,
    Inaccurate,
    Feasible,
    Nominal,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Pareto", tag = "kind", rename_all = "snake_case")]
enum ParetoRecord {
    NotExamined,
    Certain,
    Unique,
    Refined,
    Improved,
    Undominated {
        #[serde(with = "number")]
        worst_case_loss: f64,
        #[serde(with = "number")]
        possible_gain: f64,
    },
    Unproved,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Residuals")]
struct ResidualsRecord {
    #[serde(with = "number")]
    primal: f64,
    #[serde(with = "number")]
    dual: f64,
    #[serde(with = "number")]
    gap: f64,
}

/// A bound or a gap can be infinite, which JSON would turn into `null`. Such a number becomes text.
mod number {
    use serde::de::Error as _;
    use serde::{Deserialize, Deserializer, Serializer};

    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a number, \"inf\", \"-inf\" or \"NaN\"")]
    enum Written {
        Finite(f64),
        Text(String),
    }

    pub fn serialize<S: Serializer>(value: &f64, serializer: S) -> Result<S::Ok, S::Error> {
        if value.is_finite() { serializer.serialize_f64(*value) } else { serializer.collect_str(value) }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
        match Written::deserialize(deserializer)? {
            Written::Finite(value) => Ok(value),
            Written::Text(text) => text.parse().map_err(D::Error::custom),
        }
    }
}
