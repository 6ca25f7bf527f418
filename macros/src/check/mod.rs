//! Everything that can be refused without the data: names, kinds, products and convexity.
//! The checker also resolves each name, to an expression of the model or to Rust data.

mod call;
mod comparison;
mod expression;
mod form;
mod kind;
mod rust;
mod scope;
mod set;
mod structure;

use proc_macro2::{Ident, Span};
use robust_sdp_rules::Signs;

use self::form::{Form, PossibleSigns};
use self::kind::{Axis, Kind};
use self::scope::{Meaning, Scope};
use crate::diagnostics::{Diagnostics, Extent};
use crate::syntax::{
    Clause, Domain, Expr, Let, Model, Node, Objective, Rule, Sense, Statement, StatementKind, Uncertain,
    Variable, literal_integer,
};

pub fn model(model: &Model, diagnostics: &mut Diagnostics) {
    let mut checker =
        Checker { diagnostics, scope: Scope::default(), has_objective: false, has_solution_type: false };
    checker.scope.upcoming = model.statements.iter().filter_map(declared_symbol).collect();
    checker.statements(&model.statements);
    if model.is_complete && !checker.has_objective {
        let message = "the model has no objective; add `maximize ...;` or `minimize ...;`, \
                       or `minimize 0;` to find any feasible point";
        diagnostics.report(Span::call_site(), message);
    }
}

fn declared_symbol(statement: &Statement) -> Option<&Ident> {
    match &statement.kind {
        StatementKind::Variable(Variable { name, .. }) | StatementKind::Uncertain(Uncertain { name, .. }) => {
            Some(name)
        }
        _ => None,
    }
}

struct Checker<'a, 'd> {
    diagnostics: &'d mut Diagnostics,
    scope: Scope<'a>,
    has_objective: bool,
    has_solution_type: bool,
}

impl<'a> Checker<'a, '_> {
    /// Reports an error, and gives a form that causes no further ones.
    fn refuse(&mut self, extent: impl Into<Extent>, message: impl std::fmt::Display) -> Form {
        self.diagnostics.report(extent, message);
        Form::default()
    }

    fn statements(&mut self, statements: &'a [Statement]) {
        let mark = self.scope.enter();
        for statement in statements {
            if let Some(name) = declared_symbol(statement) {
                self.scope.upcoming.retain(|upcoming| *upcoming != name);
            }
            self.statement(&statement.kind);
        }
        self.scope.leave(mark);
    }

    fn statement(&mut self, statement: &'a StatementKind) {
        match statement {
            StatementKind::Variable(variable) => self.variable(variable),
            StatementKind::Uncertain(parameter) => self.uncertain(parameter),
            StatementKind::Let(definition) => self.named_expression(definition),
            StatementKind::Objective(objective) => self.objective(objective),
            StatementKind::Solution(path) => {
                if std::mem::replace(&mut self.has_solution_type, true) {
                    self.refuse(Extent::of(path), "the solution type is given twice; remove one");
                }
            }
            StatementKind::Constraint(constraint) => self.constraint(constraint),
            StatementKind::SubjectTo(body) => self.statements(body),
            StatementKind::Nested { clause, body, otherwise } => {
                let mark = self.scope.enter();
                self.clause(clause);
                self.statements(body);
                self.scope.leave(mark);
                self.statements(otherwise);
            }
        }
    }

    fn declare(&mut self, name: &Ident, meaning: Meaning) {
        match (self.scope.meaning(name), meaning) {
            (None, _) | (Some(Meaning::LoopVariable), Meaning::LoopVariable) => {
                self.scope.declare(name, meaning)
            }
            _ => {
                self.refuse(name.span(), format!("`{name}` is declared twice; give this one another name"));
                // Later uses could mean either, so they are not checked.
                self.scope.declare(name, Meaning::Data);
            }
        }
    }

    fn clause(&mut self, clause: &Clause) {
        let (Clause::For { iterator: code, .. } | Clause::If(code)) = clause;
        self.rust(code);
        for name in clause.bindings() {
            self.declare(&name, Meaning::LoopVariable);
        }
    }

    fn size(&mut self, size: &syn::Expr) -> Axis {
        self.rust(size);
        let literal = literal_integer(size);
        if literal.is_some_and(|size| size < 0) {
            self.refuse(Extent::of(size), "a size cannot be negative");
        }
        Axis::Long(literal.and_then(|size| size.try_into().ok()))
    }

    fn declared_kind(&mut self, sizes: &[syn::Expr]) -> Kind {
        let mut axis = |number: usize| sizes.get(number).map_or(Axis::Flat, |size| self.size(size));
        Kind { rows: axis(0), columns: axis(1) }
    }

    fn variable(&mut self, variable: &Variable) {
        let kind = self.declared_kind(&variable.sizes);
        let kind = if variable.domain.is_square() { Kind::square(kind.rows) } else { kind };
        let has_rule = variable.rule.is_some();
        let is_nonneg = matches!(variable.domain, Domain::Nonneg | Domain::Binary);
        let signs = PossibleSigns(if is_nonneg { Signs::of(1.0) } else { Signs::UNKNOWN });
        let form =
            Form { has_variable: true, has_parameter: has_rule, has_rule, signs, ..Form::of_kind(kind) };
        let count = variable.count.as_ref().map(|count| self.size(count));
        self.declare(
            &variable.name,
            if count.is_some() { Meaning::Array(form) } else { Meaning::Expression(form) },
        );
        if let Some(rule) = &variable.rule {
            self.rule(rule);
        }
    }

    fn rule(&mut self, Rule { part, sources, clauses }: &Rule) {
        let mark = self.scope.enter();
        clauses.iter().for_each(|clause| self.clause(clause));
        self.expression(part);
        for source in sources {
            let errors = self.diagnostics.count();
            let form = self.expression(source);
            if self.diagnostics.count() == errors && (form.has_variable || !form.has_parameter) {
                self.refuse(
                    source.extent,
                    "a variable can only adapt to uncertain parameters or their entries, as in `z` or \
                     `z[0..t]`",
                );
            }
        }
        self.scope.leave(mark);
    }

    fn uncertain(&mut self, parameter: &Uncertain) {
        let kind = self.declared_kind(&parameter.sizes);
        self.set(&parameter.set, kind);
        if let Some(nominal) = &parameter.nominal {
            self.scenario(nominal, kind, "the nominal scenario");
        }
        self.declare(
            &parameter.name,
            Meaning::Expression(Form { has_parameter: true, ..Form::of_kind(kind) }),
        );
    }

    fn named_expression(&mut self, definition: &'a Let) {
        let form = self.expression(&definition.value);
        let mut uses = Vec::new();
        let meaning = if definition.value.as_data().is_some() {
            Meaning::Data
        } else if definition.rust_value.is_some() && self.is_arithmetic(&definition.value, &mut uses) {
            Meaning::Arithmetic(form, self.scope.add_arithmetic(definition, uses))
        } else {
            Meaning::Expression(form)
        };
        self.declare(&definition.name, meaning);
    }

    /// Whether `value` has only numbers, data and `+ - * /`. Collects the `let`s that it `uses`.
    fn is_arithmetic(&self, value: &Expr, uses: &mut Vec<usize>) -> bool {
        if let Node::Name { name, .. } = &value.node
            && let Some(Meaning::Arithmetic(_, number)) = self.scope.meaning(name)
        {
            uses.push(number);
            return true;
        }
        let mut accepts = |operand: &Expr| self.is_arithmetic(operand, uses);
        match &value.node {
            Node::Number(_) => true,
            Node::Negate(operand) => accepts(operand),
            Node::Sum(first, rest) => accepts(first) && rest.iter().all(|(_, term)| accepts(term)),
            Node::Product(first, rest, _) => accepts(first) && rest.iter().all(|(_, factor)| accepts(factor)),
            _ => value.as_data().is_some(),
        }
    }

    fn objective(&mut self, Objective { keyword, sense, value }: &Objective) {
        if std::mem::replace(&mut self.has_objective, true) {
            self.refuse(*keyword, "the objective is given twice; remove one, or add them up with weights");
        }
        let form = self.expression(value);
        if let Some(kind) = form.kind.filter(|kind| !kind.has_one_entry()) {
            self.refuse(
                value.extent,
                format!("the objective must be a scalar, but is {kind}; use `sum`, `tr` or `<a, b>`"),
            );
        }
        let (misplaced, rule) = match sense {
            Sense::Maximize => {
                (form.curves.convex, "what is maximized must be concave, but this part is convex")
            }
            Sense::Minimize => {
                (form.curves.concave, "what is minimized must be convex, but this part is concave")
            }
        };
        if let Some(curve) = misplaced {
            self.refuse(curve.extent, format!("this makes the model non-convex: {rule}"));
        }
    }
}
