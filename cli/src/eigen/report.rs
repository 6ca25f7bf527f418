//! The reports of `eigen`, for programs and for people.

use robust_sdp::problems::EigenvalueSolution;
use robust_sdp::{Error, Result};
use serde_json::{Value, json};

use super::Eigen;
use super::matrices::Matrices;
use crate::page::{Page, counted, level, listed, number};
use crate::verdict::Verdict;
use crate::{certificate, input};

pub struct Report<'a> {
    pub command: &'a Eigen,
    pub matrices: Matrices,
    pub verdict: Verdict,
    pub outcome: Result<EigenvalueSolution>,
    pub seconds: f64,
}

impl Report<'_> {
    fn message(&self) -> Option<String> {
        let failure = self.outcome.as_ref().err().map(Error::to_string);
        failure.or_else(|| self.verdict.caveat().map(str::to_owned))
    }

    /// The worst case of each `--parameter`. The intervals of the entries come before them.
    fn levels<'a>(&self, solution: &'a EigenvalueSolution) -> &'a [f64] {
        let all = solution.worst_case_scenario().as_slice();
        &all[all.len() - self.command.parameters.len()..]
    }

    /// Every key is present whatever the status.
    pub fn json(&self) -> Value {
        let solution = self.outcome.as_ref().ok();
        let parameters = self.command.parameters.iter().enumerate().map(|(index, parameter)| {
            json!({
                "file": parameter.file.to_string_lossy(),
                "low": parameter.lower,
                "high": parameter.upper,
                "worst_case": solution.map(|solution| self.levels(solution)[index]),
            })
        });
        let mut report = json!({
            "status": self.verdict.name(),
            "message": self.message(),
            "order": self.matrices.order(),
            "notes": self.matrices.notes,
            "labels": self.matrices.labels(),
            "vector": self.matrices.labels().and(solution).and_then(EigenvalueSolution::vector).map(|vector| vector.as_slice().to_vec()),
            "worst_case": solution.map(EigenvalueSolution::worst_case_value),
            "nominal": solution.map(EigenvalueSolution::nominal_value),
            "bound": self.outcome.as_ref().map_or_else(Error::best_bound, |solution| Some(solution.certificate().bound)),
            "parameters": parameters.collect::<Value>(),
            "seconds": self.seconds,
        });
        certificate::add_keys(&mut report, solution.map(EigenvalueSolution::certificate));
        report
    }

    pub fn text(&self) -> String {
        let mut page = Page::default();
        let parameters = &self.command.parameters;
        page.row(
            "matrix",
            &format!("order {}, {}", self.matrices.order(), counted(parameters.len(), "parameter")),
        );
        if let Some(intervals) = self.command.base.intervals() {
            page.row("entries", &intervals);
        }
        if !parameters.is_empty() {
            let ranges = parameters.iter().map(|parameter| {
                let (lower, upper) = (number(parameter.lower), number(parameter.upper));
                format!("{} from {lower} to {upper}", input::name(&parameter.file))
            });
            page.row("parameters", &listed(ranges));
        }
        self.matrices.notes.iter().for_each(|note| page.row("note", note));
        page.status(self.verdict, self.message());
        if let Ok(solution) = &self.outcome {
            self.eigenvalue(&mut page, solution);
            self.vector(&mut page, solution);
        } else if let Some(bound) = self.outcome.as_ref().err().and_then(Error::best_bound) {
            page.section("bound", &format!("{}: no answer has a larger worst case", number(bound)));
        }
        page.finish(self.seconds)
    }

    fn eigenvalue(&self, page: &mut Page, solution: &EigenvalueSolution) {
        let value = number(solution.worst_case_value());
        let parameters = &self.command.parameters;
        if solution.worst_case_scenario().is_empty() {
            page.section("eigenvalue", &value);
        } else {
            let nominal = number(solution.nominal_value());
            page.section("eigenvalue", &format!("worst case {value}, nominal {nominal}"));
        }
        if !parameters.is_empty() {
            let levels = parameters.iter().zip(self.levels(solution)).map(|(parameter, &at)| {
                format!("{}={}", input::name(&parameter.file), level(at, parameter.lower, parameter.upper))
            });
            page.row("", &format!("worst with {}", listed(levels)));
        }
        let certificate = solution.certificate();
        certificate::describe_answer(page, certificate);
        page.section("bound", &format!("{}: no answer has a larger worst case", number(certificate.bound)));
        certificate::describe_bound(page, certificate, self.command.bound.confirm);
    }

    fn vector(&self, page: &mut Page, solution: &EigenvalueSolution) {
        if let Some(vector) = solution.vector() {
            let label = |place: usize| {
                self.matrices.labels().map(|labels| format!("{}=", labels[place])).unwrap_or_default()
            };
            page.section(
                "vector",
                &listed(vector.iter().enumerate().map(|(place, &entry)| label(place) + &number(entry))),
            );
        } else {
            let factor = solution.vectors();
            let weights = listed(factor.column_iter().map(|column| number(column.norm_squared())));
            page.section("vectors", &format!("a mixture of {}, with weights {weights}", factor.ncols()));
        }
        if self.command.output.is_none() {
            page.row("", "--output FILE writes every entry");
        }
    }
}
