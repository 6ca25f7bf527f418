//! The report for people.

use robust_sdp::problems::maxcut::{Cut, Graph, MaxCutSolution, Performance, Relaxation};

use super::Report;
use crate::certificate;
use crate::page::{MOST_NAMES, Page, counted, level, listed, number};

const MOST_CUTS: usize = 5;

pub fn report(report: &Report) -> String {
    let mut writer = Writer { graph: &report.file.graph, page: Page::default() };
    writer.input(report);
    writer.page.status(report.verdict, report.message());
    if let Some(relaxation) = report.relaxation() {
        writer.bound(relaxation, report.was_confirmation_asked);
    } else if let Some(bound) = report.error().and_then(robust_sdp::Error::best_bound) {
        writer.page.section("bound", &format!("{}: no cut has a larger worst case", number(bound)));
    }
    if let Some(solution) = report.solution() {
        writer.cut(solution, report.is_exact);
        writer.lottery(solution);
        writer.page.section("advice", &advice(solution));
        writer.page.row("", guarantee(solution));
    }
    writer.page.finish(report.seconds)
}

struct Writer<'a> {
    graph: &'a Graph,
    page: Page,
}

impl Writer<'_> {
    fn interval_count(&self) -> usize {
        self.graph.edges().iter().filter(|edge| edge.lower < edge.upper).count()
    }

    fn input(&mut self, report: &Report) {
        let nodes = counted(self.graph.node_count(), "node");
        let edges = counted(self.graph.edge_count(), "edge");
        self.page.row("graph", &format!("{nodes}, {edges}, read as {}", report.file.format));
        let factors = self.graph.factors();
        let intervals = self.interval_count();
        if intervals > 0 {
            self.page.row("intervals", &format!("on {}", counted(intervals, "edge")));
        }
        if !factors.is_empty() {
            let ranges = factors.iter().map(|factor| {
                format!("{} from {} to {}", factor.name, number(factor.lower), number(factor.upper))
            });
            self.page.row("factors", &listed(ranges));
        } else if intervals == 0 {
            self.page.row("weights", "certain; --deviation 20% would let each move by a fifth");
        }
        if let Some(budget) = report.budget {
            self.page.row("budget", &format!("at most {} of these go wrong at once", number(budget)));
        }
        for note in &report.file.notes {
            self.page.row("note", note);
        }
    }

    fn bound(&mut self, relaxation: &Relaxation, was_confirmation_asked: bool) {
        let bound = number(relaxation.bound());
        self.page.section("bound", &format!("{bound}: no cut and no lottery weighs more in its worst case"));
        certificate::describe_bound(&mut self.page, relaxation.certificate(), was_confirmation_asked);
        self.page.row("relaxation", &self.weights(relaxation.performance()));
        self.scenario(relaxation.performance());
        certificate::describe_answer(&mut self.page, relaxation.certificate());
    }

    fn cut(&mut self, solution: &MaxCutSolution, is_exact: bool) {
        self.performance("cut", &solution.relaxation, solution.cut.performance());
        self.page.row("", &format!("one side has {}", self.side(&solution.cut)));
        if solution.cut.side().count() > MOST_NAMES {
            self.page.row("", "--output FILE or --json gives every node");
        }
        let proof = match solution.cut_is_proved {
            true if is_exact => "proved Pareto robustly optimal among cuts",
            true => "proved Pareto robustly optimal among cuts: every cut was tried",
            false => "the best that the search found; not proved optimal",
        };
        self.page.row("", proof);
        if is_exact && !solution.cut_is_proved {
            self.page.row(
                "",
                &format!("no single cut weighs more than {} in its worst case", number(solution.cut_bound)),
            );
        }
    }

    fn lottery(&mut self, solution: &MaxCutSolution) {
        let cuts = solution.lottery.cuts();
        if matches!(cuts, [(_, only)] if only.side().eq(solution.cut.side())) {
            return self.page.section("lottery", "always the cut above");
        }
        self.performance("lottery", &solution.relaxation, solution.lottery.performance());
        for (probability, cut) in cuts.iter().take(MOST_CUTS) {
            self.page.row("", &format!("with probability {probability:.4}, {}", self.side(cut)));
        }
        if cuts.len() > MOST_CUTS {
            self.page
                .row("", &format!("and {}, which --json gives", counted(cuts.len() - MOST_CUTS, "more cut")));
        }
    }

    fn performance(&mut self, label: &str, relaxation: &Relaxation, value: &Performance) {
        // Rounded down, so that no more is claimed than was measured.
        let share = |ratio: f64| format!(", {:.4} of the bound", (ratio * 1e4).floor() / 1e4);
        let ratio = relaxation.ratio(value.worst_case_value).map(share).unwrap_or_default();
        self.page.section(label, &format!("{}{ratio}", self.weights(value)));
        self.scenario(value);
    }

    fn weights(&self, value: &Performance) -> String {
        match self.graph.is_certain() {
            true => format!("weight {}", number(value.worst_case_value)),
            false => format!(
                "nominal {}, worst case {}",
                number(value.nominal_value),
                number(value.worst_case_value)
            ),
        }
    }

    fn scenario(&mut self, value: &Performance) {
        let levels = self.graph.factors().iter().zip(&value.worst_case_scenario);
        let levels =
            levels.map(|(factor, &at)| format!("{}={}", factor.name, level(at, factor.lower, factor.upper)));
        let low_ends = (self.interval_count() > 0).then(|| match &value.lowered_edges {
            Some(edges) => format!("{} lowered", counted(edges.len(), "edge")),
            None => "each interval at its low end".to_owned(),
        });
        let scenario = listed(low_ends.into_iter().chain(levels));
        if !scenario.is_empty() {
            self.page.row("", &format!("worst with {scenario}"));
        }
    }

    fn side(&self, cut: &Cut) -> String {
        let name = |node| match self.graph.name(node) {
            name if name.contains(',') => format!("\"{name}\""),
            name => name.to_owned(),
        };
        match cut.side().count() {
            0 => "no nodes, so nothing is cut".to_owned(),
            count => format!("{}: {}", counted(count, "node"), listed(cut.side().map(name))),
        }
    }
}

fn advice(solution: &MaxCutSolution) -> String {
    let cut = solution.cut.performance().worst_case_value;
    let lottery = solution.lottery.performance().worst_case_value;
    let is_better = lottery > cut;
    let cut = number(cut);
    let lottery = number(lottery);
    if !is_better || cut == lottery {
        return "Use the cut: no lottery was found with a better worst case.".to_owned();
    }
    format!(
        "Use the cut if you choose once and need a sure result, or if the weights can react to your choice: \
         it never weighs less than {cut}. Use the lottery if you can draw a cut at random and the weights \
         cannot react to the draw: it averages at least {lottery} in every scenario, though one draw may \
         weigh less."
    )
}

fn guarantee(solution: &MaxCutSolution) -> &'static str {
    match (solution.is_guaranteed, solution.has_negative_weights) {
        (true, _) => "The lottery averages at least 0.878 of the bound in every scenario.",
        (false, true) => "Some weights can be negative, so no share of the bound is guaranteed in advance.",
        (false, false) => "The lottery fell short of the share of the bound that rounding should reach.",
    }
}
