//! Objective values on a pair of axes: across scenarios, and along the frontier.

use std::ops::Range;

use plotters::prelude::*;

use super::canvas::{CONTRAST, MAIN, MUTED, lettering, picture, printable};
use crate::words::number;
use crate::{Error, Pareto, Result, Solution, SolutionType, Status};

struct Curve {
    name: &'static str,
    points: Vec<(f64, f64)>,
    color: RGBColor,
}

/// The objective of a plain robust or nominal solution and of a PRO solution of one model, across scenarios.
///
/// With one scalar parameter the axis is its range. Otherwise it runs straight from the worst-case
/// scenario of `best` to the nominal one, and on to its best case. Dots mark those three. With parameters inside a
/// function the objective is curved, so there are more dots, and the axis ends at the nominal scenario.
///
/// # Errors
/// If the model has no parameter, or the two solutions differ in their number of parameters.
pub fn scenarios(plain: &impl SolutionType, best: &impl SolutionType) -> Result<String> {
    let (plain, best) = (plain.solution(), best.solution());
    if plain.worst_case_scenario().len() != best.worst_case_scenario().len() {
        return Err(Error::invalid("the two solutions are of models with different parameters"));
    }
    let sweep = best.sweep()?;
    let curve = |name, solution: &Solution, color| -> Result<Curve> {
        let points = sweep
            .stops
            .iter()
            .map(|(position, scenario)| Ok((*position, solution.value_at(scenario.clone())?)));
        Ok(Curve { name, points: points.collect::<Result<_>>()?, color })
    };
    let names = [
        if plain.status() == Status::Nominal { "nominal optimum" } else { "plain robust" },
        if best.pareto() == Pareto::Unproved { "robust" } else { "Pareto robust (PRO)" },
    ];
    let curves = [curve(names[0], plain, CONTRAST)?, curve(names[1], best, MAIN)?];
    let across = sweep
        .parameter
        .as_deref()
        .map_or("scenario: worst case (-1), nominal (0), best case (1)".into(), printable);
    chart("The objective across scenarios", [across, format!("objective ({})", best.direction())], &curves)
}

/// The price of robustness: nominal against worst-case value, for the solutions that
/// [`Model::frontier`](crate::Model::frontier) returns. The first is marked as the robust optimum.
///
/// # Errors
/// If there are no points.
pub fn frontier<S: SolutionType>(points: &[S]) -> Result<String> {
    let first =
        points.first().ok_or_else(|| Error::invalid("a frontier needs at least one point to plot"))?;
    let values: Vec<_> = points
        .iter()
        .map(S::solution)
        .map(|point| (point.worst_case_value(), point.nominal_value()))
        .collect();
    let robust = Curve { name: "robust optimum", points: vec![values[0]], color: CONTRAST };
    let curves = [Curve { name: "undominated solutions", points: values, color: MAIN }, robust];
    let axes =
        ["worst-case", "nominal"].map(|kind| format!("{kind} value ({})", first.solution().direction()));
    chart("The price of robustness", axes, &curves)
}

/// An axis with room around the values. It is never so short that solver noise fills it.
fn axis(values: impl Iterator<Item = f64> + Clone) -> Result<Range<f64>> {
    const LARGEST: f64 = 1e100;
    if !values.clone().all(|value| value.abs() <= LARGEST) {
        return Err(Error::invalid(format!("cannot plot values of size above {LARGEST:e}")));
    }
    let (low, high) = (values.clone().fold(LARGEST, f64::min), values.fold(-LARGEST, f64::max));
    let padding = (0.05 * (high - low)).max(1e-4 * low.abs().max(high.abs())).max(1e-12);
    Ok(low - padding..high + padding)
}

fn chart(title: &str, [across, up]: [String; 2], curves: &[Curve]) -> Result<String> {
    let points = curves.iter().flat_map(|curve| &curve.points);
    let horizontal = axis(points.clone().map(|point| point.0))?;
    let vertical = axis(points.clone().map(|point| point.1))?;
    // The legend takes the upper corner that the curves leave empty.
    let highest = points.max_by(|a, b| a.1.total_cmp(&b.1));
    let peaks_left = highest.is_some_and(|point| point.0 < horizontal.start.midpoint(horizontal.end));
    let corner = if peaks_left { SeriesLabelPosition::UpperRight } else { SeriesLabelPosition::UpperLeft };
    let [width, height] = [&horizontal, &vertical].map(|axis| axis.end - axis.start);
    picture(420, |page| {
        let mut chart = ChartBuilder::on(page)
            .caption(title, lettering(24))
            .margin(18)
            .x_label_area_size(50)
            .y_label_area_size(84)
            .build_cartesian_2d(horizontal, vertical)?;
        // Stepping along an axis can miss its zero by a rounding error.
        let tick =
            |length: f64| move |value: &f64| number(if value.abs() < 1e-9 * length { 0.0 } else { *value });
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(MUTED.mix(0.25))
            .axis_style(MUTED)
            .x_labels(8)
            .y_labels(8)
            .x_label_formatter(&tick(width))
            .y_label_formatter(&tick(height))
            .label_style(lettering(16))
            .axis_desc_style(lettering(18))
            .x_desc(across)
            .y_desc(up)
            .draw()?;
        // A curve is wider than the one on top of it, so that it shows where they coincide.
        for (Curve { name, points, color }, stroke) in curves.iter().zip([5, 2]) {
            chart.draw_series([PathElement::new(points.clone(), color.stroke_width(stroke))])?;
            chart
                .draw_series(points.iter().map(|&point| Circle::new(point, 5, color.filled())))?
                .label(*name)
                .legend(|(x, y)| Circle::new((x + 10, y), 5, color.filled()));
        }
        chart
            .configure_series_labels()
            .position(corner)
            .label_font(lettering(18))
            .background_style(WHITE.mix(0.85))
            .draw()
    })
}
