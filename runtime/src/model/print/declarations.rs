//! Variables with their domains, and parameters with their sets.

use robust_sdp_conic::cones::{Cone, cone_ranges};

use super::formula::{MOST_ENTRIES, Printer};
use super::notation::{Line, MOST_ITEMS};
use crate::Shape;
use crate::lower::Declared;
use crate::robust::Uncertainty;
use crate::sets::UncertaintySet;
use crate::words::counted;

/// How many cones there are of each kind, and how large.
fn summary(cones: &[Cone]) -> String {
    let mut kinds = ["free", "zero", "nonnegative", "second-order", "semidefinite", "exponential", "power"]
        .map(|name| (name, Vec::new()));
    for &cone in cones {
        match cone {
            Cone::Free(size) => kinds[0].1.push(size),
            Cone::Zero(size) => kinds[1].1.push(size),
            Cone::Nonneg(size) => kinds[2].1.push(size),
            Cone::SecondOrder(size) | Cone::RotatedSecondOrder(size) => kinds[3].1.push(size),
            Cone::Psd(order) => kinds[4].1.push(order),
            Cone::Exponential | Cone::DualExponential => kinds[5].1.push(3),
            Cone::Power(_) | Cone::DualPower(_) => kinds[6].1.push(3),
        }
    }
    let describe = |(kind, (name, sizes)): (usize, &(&str, Vec<usize>))| {
        let (least, most) = (sizes.iter().min()?, sizes.iter().max()?);
        let span = if least == most { most.to_string() } else { format!("{least} to {most}") };
        let cones = counted(sizes.len(), &format!("{name} cone"));
        Some(match kind {
            0..3 => format!("{} {name}", sizes.iter().sum::<usize>()),
            3 => format!("{cones} of dimension {span}"),
            4 => format!("{cones} of order {span}"),
            _ => cones,
        })
    };
    kinds.iter().enumerate().filter_map(describe).collect::<Vec<_>>().join(", ")
}

impl Printer<'_> {
    /// The name of a cone, without its size.
    pub fn cone_name(&self, cone: Cone) -> String {
        let name = |plain: &str, latex: &str| self.notation.pick(plain, latex).to_owned();
        match cone {
            Cone::Free(_) => name("real", r"\mathbb{R}"),
            Cone::Zero(_) => name("zero", r"\{0\}"),
            Cone::Nonneg(_) => name("nonneg", r"\mathbb{R}_+"),
            Cone::SecondOrder(_) => name("second_order", r"\mathcal{Q}"),
            Cone::Psd(_) => name("psd", r"\mathbb{S}_+"),
            Cone::RotatedSecondOrder(_) => name("rotated_second_order", r"\mathcal{Q}_r"),
            Cone::Exponential => name("exponential", r"\mathcal{K}_{\exp}"),
            Cone::Power(alpha) => {
                let alpha = self.notation.number(alpha.value());
                name(&format!("power({alpha})"), &format!(r"\mathcal{{P}}_{{{alpha}}}"))
            }
            Cone::DualExponential | Cone::DualPower(_) => {
                let primal = self.cone_name(cone.dual());
                name(&format!("dual_{primal}"), &format!("{primal}^*"))
            }
        }
    }

    pub fn cone_sizes(&self) -> Vec<Line> {
        let problem = &self.definition.program.certain;
        let parts = [("variables", &problem.variable_cones), ("rows", &problem.constraint_cones)];
        let filled = parts.into_iter().filter(|(_, cones)| !cones.is_empty());
        filled
            .map(|(part, cones)| Line::new(self.notation.words(&format!("{part}: {}", summary(cones)))))
            .collect()
    }

    pub fn variables(&self) -> Vec<Line> {
        let problem = &self.definition.program.certain;
        let declare = |Declared { name, symbol }: &Declared| {
            let cone = cone_ranges(&problem.variable_cones).find(|(_, range)| range.contains(&symbol.first));
            let is_integer = problem.integers.binary_search(&symbol.first).is_ok();
            let order = Shape::Vector(symbol.shape.size().0);
            let is_signed = cone.is_some_and(|(cone, _)| cone.is_proper());
            let (plain, latex, shape) = match (symbol.symmetric, is_integer) {
                (true, _) if is_signed => ("psd", r"\mathbb{S}_+", order),
                (true, _) => ("symmetric", r"\mathbb{S}", order),
                (false, true) if is_signed => ("binary", r"\{0, 1\}", symbol.shape),
                (false, true) => ("integer", r"\mathbb{Z}", symbol.shape),
                (false, false) if is_signed => ("nonneg", r"\mathbb{R}_+", symbol.shape),
                (false, false) => ("real", r"\mathbb{R}", symbol.shape),
            };
            let line =
                Line::new(self.notation.member(&self.notation.name(name), &self.space(plain, latex, shape)));
            let adapts = self.definition.rules.iter().any(|rule| rule.base == *symbol);
            line.noted(if adapts { "a decision rule, at the nominal scenario" } else { "" })
        };
        let mut lines: Vec<_> = self.variables.iter().copied().take(MOST_ITEMS).map(declare).collect();
        lines.extend(self.notation.omission(self.variables.len() - lines.len(), "variable"));
        lines
    }

    /// The one vector of a conic program, cone by cone.
    pub fn conic_variables(&self) -> Vec<Line> {
        let problem = &self.definition.program.certain;
        let notation = self.notation;
        let mut lines = Vec::new();
        for (cone, range) in cone_ranges(&problem.variable_cones).take(MOST_ITEMS) {
            let slice =
                notation.indexed("x", &format!("{}{}{}", range.start, notation.pick("..", ":"), range.end));
            let name = self.cone_name(cone);
            let sized = |size: usize| self.space(&name, &name, Shape::Vector(size));
            let (set, note) = match cone {
                Cone::Free(size) | Cone::Zero(size) | Cone::Nonneg(size) | Cone::SecondOrder(size) => {
                    (sized(size), "")
                }
                Cone::Psd(order) => (sized(order), "packed, with off-diagonals times sqrt(2)"),
                Cone::RotatedSecondOrder(_)
                | Cone::Exponential
                | Cone::DualExponential
                | Cone::Power(_)
                | Cone::DualPower(_) => (name, ""),
            };
            lines.push(Line::new(notation.member(&slice, &set)).noted(note));
        }
        lines.extend(notation.omission(problem.variable_cones.len() - lines.len(), "cone"));
        if !problem.integers.is_empty() {
            let shown = problem.integers.iter().take(MOST_ENTRIES);
            let mut names: Vec<_> =
                shown.map(|position| notation.indexed("x", &position.to_string())).collect();
            names.extend((problem.integers.len() > MOST_ENTRIES).then(|| notation.dots().to_owned()));
            let formula = notation.member(&names.join(", "), notation.pick("integer", r"\mathbb{Z}"));
            lines.push(Line::new(formula).noted(counted(problem.integers.len(), "integer")));
        }
        lines
    }

    pub fn parameters(&self) -> Vec<Line> {
        let mut lines: Vec<_> = (0..self.parameters.len().min(MOST_ITEMS))
            .flat_map(|position| self.parameter(&self.definition.program.uncertainty, position))
            .collect();
        lines.extend(self.notation.omission(self.parameters.len().saturating_sub(MOST_ITEMS), "parameter"));
        lines
    }

    fn parameter(&self, uncertainty: &Uncertainty, position: usize) -> Vec<Line> {
        let notation = self.notation;
        let block = &uncertainty.blocks()[position];
        let name = notation.name(&self.parameters[position].name);
        let Some(ranges) = block.ranges.as_deref().filter(|ranges| !ranges.is_empty()) else {
            let rows = || format!("a convex set with rows: {}", summary(&block.description.constraint_cones));
            let set = notation.words(&block.set.summary(block.shape).unwrap_or_else(rows));
            let space = self.space("real", r"\mathbb{R}", block.shape);
            let within = format!("{space} {} {set}", notation.pick("&", r"\cap"));
            return vec![Line::new(notation.member(&name, &within))];
        };
        let interval = |(low, high)| format!("[{}, {}]", notation.number(low), notation.number(high));
        let nominal = &uncertainty.nominal()[block.entries.clone()];
        let note = |entry: usize| format!("nominal {}", crate::words::number(nominal[entry]));
        if ranges.iter().zip(nominal).all(|(range, value)| (*range, *value) == (ranges[0], nominal[0])) {
            let set = interval(ranges[0]);
            let set = self.space(
                &format!("{set}{}", if block.shape == Shape::Scalar { "" } else { "^" }),
                &set,
                block.shape,
            );
            return vec![Line::new(notation.member(&name, &set)).noted(note(0))];
        }
        let mut lines = Vec::new();
        for (entry, &range) in ranges.iter().enumerate().take(MOST_ITEMS / 2) {
            let named = self.entry(&self.parameters, (block.entries.start + entry) as u32);
            lines.extend(
                named.map(|(name, _)| Line::new(notation.member(&name, &interval(range))).noted(note(entry))),
            );
        }
        lines.extend(notation.omission(ranges.len() - lines.len(), "interval"));
        lines
    }

    fn space(&self, plain: &str, latex: &str, shape: Shape) -> String {
        let size = match shape {
            Shape::Scalar => return self.notation.pick(plain, latex).into(),
            Shape::Matrix(rows, columns) => {
                format!("{rows}{}{columns}", self.notation.pick(", ", r" \times "))
            }
            _ => shape.count().to_string(),
        };
        self.notation.pick(format!("{plain}({size})"), format!("{latex}^{{{size}}}"))
    }
}
