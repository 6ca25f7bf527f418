//! Prints a CBF file.

use std::io;
use std::io::{BufWriter, Write};

use linalg::packed;
use robust_sdp_conic::cones::{Cone, cone_ranges};
use robust_sdp_conic::problem::{Problem, Sense};

use super::coordinates::{SECTIONS, Target};
use crate::formats::unscale::shortest_unscaled;

/// Where the file has a variable or a row of the program.
#[derive(Clone, Copy)]
struct Place {
    target: Target,
    /// The number of the scalar, or of the matrix.
    number: u32,
    /// The packed position inside a matrix.
    within: u32,
}

const OUTER: Place = Place { target: Target::Outer, number: 0, within: 0 };

/// The variables or the constraints, split into scalars and matrices.
#[derive(Default)]
struct Layout {
    places: Vec<Place>,
    cones: Vec<(String, usize)>,
    scalar_count: usize,
    orders: Vec<usize>,
}

impl Layout {
    /// A power cone adds its exponent to the `powers`: the primal ones, or the dual ones.
    fn add(&mut self, cone: Cone, powers: &mut [Vec<f64>; 2]) {
        let size = cone.dimension();
        let name = match cone {
            _ if size == 0 => return,
            Cone::Free(_) => "F",
            Cone::Zero(_) => "L=",
            Cone::Nonneg(_) | Cone::SecondOrder(1) => "L+",
            Cone::SecondOrder(_) => "Q",
            Cone::RotatedSecondOrder(_) => "QR",
            Cone::Exponential => "EXP",
            Cone::DualExponential => "EXP*",
            Cone::Power(exponent) | Cone::DualPower(exponent) => {
                let is_dual = matches!(cone, Cone::DualPower(_));
                let of_kind = &mut powers[usize::from(is_dual)];
                of_kind.extend((of_kind.last() != Some(&exponent.value())).then(|| exponent.value()));
                &format!("@{}:POW{}", of_kind.len() - 1, if is_dual { "*" } else { "" })
            }
            Cone::Psd(order) => {
                let number = self.orders.len() as u32;
                self.places.extend((0..size as u32).map(|within| Place {
                    target: Target::Matrix,
                    number,
                    within,
                }));
                return self.orders.push(order);
            }
        };
        let numbers = self.scalar_count as u32..(self.scalar_count + size) as u32;
        self.places.extend(numbers.map(|number| Place { target: Target::Scalar, number, within: 0 }));
        if name.starts_with("EXP") {
            let first = self.places.len() - size;
            self.places[first..].reverse();
        }
        self.cones.push((name.to_owned(), size));
        self.scalar_count += size;
    }

    fn write(&self, keyword: &str, output: &mut impl Write) -> io::Result<()> {
        if !self.orders.is_empty() {
            writeln!(output, "\nPSD{keyword}\n{}", self.orders.len())?;
            self.orders.iter().try_for_each(|order| writeln!(output, "{order}"))?;
        }
        if !self.cones.is_empty() {
            writeln!(output, "\n{keyword}\n{} {}", self.scalar_count, self.cones.len())?;
            self.cones.iter().try_for_each(|(name, size)| writeln!(output, "{name} {size}"))?;
        }
        Ok(())
    }
}

/// A coefficient at a row and a column, with its value packed.
type Coordinate = (Place, Place, f64);

pub(super) fn write(problem: Problem, output: impl Write) -> io::Result<()> {
    let problem = &with_scalars_where_needed(problem);
    let (mut variables, mut constraints) = (Layout::default(), Layout::default());
    let mut powers = [Vec::new(), Vec::new()];
    problem.variable_cones.iter().for_each(|&cone| variables.add(cone, &mut powers));
    problem.constraint_cones.iter().for_each(|&cone| constraints.add(cone, &mut powers));

    let mut output = BufWriter::new(output);
    let sense = if problem.sense == Sense::Minimize { "MIN" } else { "MAX" };
    // The earliest version that has the cones, since more readers take it.
    let version = 1
        + usize::from(problem.cones().any(Cone::is_nonsymmetric))
        + usize::from(powers.iter().any(|of_kind| !of_kind.is_empty()));
    writeln!(output, "# Written by robust-sdp.\nVER\n{version}")?;
    for (keyword, of_kind) in
        ["POWCONES", "POW*CONES"].into_iter().zip(powers).filter(|(_, of_kind)| !of_kind.is_empty())
    {
        writeln!(output, "\n{keyword}\n{} {}", of_kind.len(), 2 * of_kind.len())?;
        of_kind.iter().try_for_each(|alpha| writeln!(output, "2\n{alpha:?}\n{:?}", 1.0 - alpha))?;
    }
    writeln!(output, "\nOBJSENSE\n{sense}")?;
    variables.write("VAR", &mut output)?;
    if !problem.integers.is_empty() {
        writeln!(output, "\nINT\n{}", problem.integers.len())?;
        problem
            .integers
            .iter()
            .try_for_each(|&integer| writeln!(output, "{}", variables.places[integer].number))?;
    }
    constraints.write("CON", &mut output)?;

    let (rows, columns) = (&constraints.places, &variables.places);
    let objective = problem.objective.iter().zip(columns).map(|(&value, &column)| (OUTER, column, value));
    let matrix = rows.iter().enumerate().flat_map(|(position, &row)| {
        problem.matrix.row(position).map(move |(column, value)| (row, columns[column], value))
    });
    let offset = problem.offset.iter().zip(rows).map(|(&value, &row)| (row, OUTER, value));
    let all = objective.chain([(OUTER, OUTER, problem.constant)]).chain(matrix).chain(offset);
    for (keyword, row, column) in SECTIONS {
        let belongs =
            |entry: &Coordinate| entry.0.target == row && entry.1.target == column && entry.2 != 0.0;
        write_section(keyword, all.clone().filter(belongs), &mut output)?;
    }
    output.flush()
}

/// The format has no integers in a matrix variable, and no matrix variables in a matrix constraint.
/// Such a variable becomes free scalars, which a new matrix constraint restricts.
fn with_scalars_where_needed(mut problem: Problem) -> Problem {
    let mut must_be_scalar = vec![false; problem.variable_count()];
    problem.integers.iter().for_each(|&integer| must_be_scalar[integer] = true);
    for (_, rows) in cone_ranges(&problem.constraint_cones).filter(|(cone, _)| matches!(cone, Cone::Psd(_))) {
        rows.flat_map(|row| problem.matrix.row(row)).for_each(|(column, _)| must_be_scalar[column] = true);
    }

    for (position, (cone, columns)) in cone_ranges(&problem.variable_cones.clone()).enumerate() {
        if matches!(cone, Cone::Psd(_)) && must_be_scalar[columns.clone()].contains(&true) {
            problem.variable_cones[position] = Cone::Free(columns.len());
            problem.add_rows(cone, columns.map(|column| ([(column, 1.0)], 0.0)));
        }
    }
    problem
}

fn write_section(
    keyword: &str,
    coordinates: impl Iterator<Item = Coordinate> + Clone,
    output: &mut impl Write,
) -> io::Result<()> {
    match coordinates.clone().count() {
        0 => return Ok(()),
        _ if keyword == "OBJBCOORD" => writeln!(output, "\n{keyword}")?,
        count => writeln!(output, "\n{keyword}\n{count}")?,
    }
    let mut scratch = String::new();
    for (row, column, mut value) in coordinates {
        for place in [row, column].iter().filter(|place| place.target != Target::Outer) {
            write!(output, "{} ", place.number)?;
        }
        if let Some(place) = [row, column].iter().find(|place| place.target == Target::Matrix) {
            let (smaller, larger) = packed::position(place.within as usize);
            write!(output, "{larger} {smaller} ")?;
            if smaller != larger {
                value = shortest_unscaled(value, &mut scratch);
            }
        }
        writeln!(output, "{value:?}")?;
    }
    Ok(())
}
