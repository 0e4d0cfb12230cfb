//! Turns a recipe's steps into statements, in one pass and in time that grows in proportion.
//!
//! A step that is used once stands where it is used. One that is shared, or very deep, gets a `let`, in the
//! outermost block in which its variables are bound.

use super::{Operation, Recipe, Step};
use crate::diagnostic::Place;
use crate::graph::Number;
use crate::syntax::ast::{Declared, Expr, ExprKind, Name, Operator, Statement, Variables};
use crate::syntax::given::Given;

/// The levels of one expression. Later stages recurse on them.
const DEEPEST: usize = 100;

struct Writer<'a> {
    recipe: &'a Recipe<'a>,
    /// For each step that waits for its one use: its expression, and the depth of that.
    waiting: Vec<Option<(Expr, usize)>>,
    statements: Vec<Statement>,
    /// The blocks that have not ended, each with its first step and its statement so far.
    open: Vec<(usize, Statement)>,
}

pub(super) fn statements(recipe: &Recipe<'_>) -> Vec<Statement> {
    let waiting: Vec<_> = recipe.steps.iter().map(|_| None).collect();
    let mut writer = Writer { recipe, waiting, statements: Vec::new(), open: Vec::new() };
    recipe.needed().for_each(|(index, step)| writer.write(index, step));
    writer.statements
}

impl Writer<'_> {
    fn write(&mut self, index: usize, step: &Step) {
        let place = self.recipe.places[index];
        let (operands, depths): (Vec<_>, Vec<_>) =
            step.operands.iter().map(|&operand| self.operand(operand, place)).unzip();
        if step.operation.is_statement() {
            return self.write_statement(index, &step.operation, operands, place);
        }

        // A long sum or product is wide, not deep.
        let (kind, depth) = match step.operation {
            Operation::Infix(operator) => {
                chain(operator, exactly(operands), [depths[0], depths[1]])
            }
            _ => (
                expression(&step.operation, operands, place),
                depths.iter().max().map_or(2, |deepest| deepest + 1),
            ),
        };
        let expr = Expr { kind, place };
        if self.recipe.uses[index] == 1 && depth < DEEPEST {
            self.waiting[index] = Some((expr, depth));
        } else {
            let name = Name { text: self.name(index), place };
            self.block(self.recipe.binders[index]).push(Statement::Let(name, expr));
        }
    }

    fn write_statement(
        &mut self,
        index: usize,
        operation: &Operation,
        operands: Vec<Expr>,
        place: Place,
    ) {
        let statement = match operation {
            Operation::Bind(..) => {
                return self.open.push((index, statement(operation, operands, place)));
            }
            Operation::End => self.open.pop().expect("a block is open").1,
            _ => statement(operation, operands, place),
        };
        let is_global = matches!(
            operation,
            Operation::Variable(..) | Operation::Param(..) | Operation::Output(_)
        );
        let innermost = self.open.last().map(|(binder, _)| *binder).filter(|_| !is_global);
        self.block(innermost).push(statement);
    }

    /// The statements of the block that a step has opened, or those of the top level.
    fn block(&mut self, binder: Option<usize>) -> &mut Vec<Statement> {
        match self.open.iter_mut().find(|(own, _)| Some(*own) == binder) {
            Some((_, Statement::Quantified(.., block))) => block,
            _ => &mut self.statements,
        }
    }

    /// The value of an earlier step, for the step at `place`, and its depth.
    fn operand(&mut self, index: usize, place: Place) -> (Expr, usize) {
        match self.waiting[index].take() {
            // A message about an element is about its use, and not about the array's declaration.
            Some((expr @ Expr { kind: ExprKind::Index(_), .. }, depth)) => {
                (Expr { place, ..expr }, depth)
            }
            Some(waiting) => waiting,
            None => (Expr { kind: ExprKind::Name(self.name(index)), place }, 1),
        }
    }

    /// A declared name, or else one that no declaration can have.
    fn name(&self, index: usize) -> String {
        match &self.recipe.steps[index].operation {
            Operation::Variable(name, ..)
            | Operation::Param(name, _)
            | Operation::Bind(_, name)
            | Operation::Output(name) => name.clone(),
            _ => format!("#{index}"),
        }
    }
}

fn exactly<const N: usize>(operands: Vec<Expr>) -> [Expr; N] {
    operands.try_into().expect("a step has as many operands as its operation takes")
}

fn whole(value: usize, place: Place) -> Expr {
    Expr { kind: ExprKind::Number(Number::integer(value.try_into().unwrap_or(i64::MAX))), place }
}

fn statement(operation: &Operation, operands: Vec<Expr>, place: Place) -> Statement {
    let name = |text: &String| Name { text: text.clone(), place };
    let declared = |text: &String, length: &Option<usize>| Declared {
        name: name(text),
        dimensions: length.iter().map(|&length| whole(length, place)).collect(),
    };
    let group = |text: &String, length: &Option<usize>, ends: Vec<Expr>| {
        let domain = Some(Expr { kind: ExprKind::Interval(exactly(ends).into()), place });
        vec![Variables { names: vec![declared(text, length)], domain }]
    };
    match operation {
        Operation::Variable(text, length, set) => {
            Statement::Variables(*set, group(text, length, operands))
        }
        Operation::Bind(quantifier, text) => {
            Statement::Quantified(*quantifier, place, group(text, &None, operands), Vec::new())
        }
        Operation::Param(text, length) => Statement::Params(vec![declared(text, length)]),
        Operation::Require(label) => {
            let [expr] = exactly(operands);
            Statement::Constraint { label: label.as_ref().map(name), expr }
        }
        Operation::Output(text) => {
            let [expr] = exactly(operands);
            Statement::Output(name(text), expr)
        }
        Operation::Objective(sense) => {
            let [expr] = exactly(operands);
            Statement::Objective(*sense, place, expr)
        }
        _ => unreachable!("{operation:?} is no statement"),
    }
}

fn expression(operation: &Operation, mut operands: Vec<Expr>, place: Place) -> ExprKind {
    let mut call = |function: &str| {
        ExprKind::Call(Name { text: function.to_owned(), place }, std::mem::take(&mut operands))
    };
    match operation {
        Operation::Number(value) | Operation::Rounded(value) => number(value, place),
        Operation::Infinity => ExprKind::Name("inf".to_owned()),
        Operation::Pi => ExprKind::Name("pi".to_owned()),
        Operation::ImaginaryUnit => ExprKind::Imaginary(Number::ONE),
        Operation::Truth(holds) => ExprKind::Chain(
            whole(1, place).into(),
            vec![(Operator::Equal, whole((*holds).into(), place))],
        ),
        Operation::Unary(function) => call(function.name()),
        Operation::Binary(function) => call(function.name()),
        Operation::Call(function) => call(function),
        Operation::List => ExprKind::Table(operands),
        Operation::Re => call("re"),
        Operation::Im => call("im"),
        Operation::Conjugate => call("conj"),
        Operation::Element(index) => {
            ExprKind::Index([operands.remove(0), whole(*index, place)].into())
        }
        Operation::Negate => ExprKind::Negate(operands.remove(0).into()),
        Operation::Not => ExprKind::Not(operands.remove(0).into()),
        Operation::Power => ExprKind::Power(exactly(operands).into()),
        Operation::If => ExprKind::If(exactly(operands).into()),
        Operation::Infix(_)
        | Operation::Variable(..)
        | Operation::Param(..)
        | Operation::Require(_)
        | Operation::Objective(_)
        | Operation::Bind(..)
        | Operation::End
        | Operation::Output(_)
        | Operation::Mistake(..) => {
            unreachable!("{operation:?} is handled before")
        }
    }
}

fn number(value: &Given, place: Place) -> ExprKind {
    let expr = |kind: ExprKind| Expr { kind, place };
    let infinity = || ExprKind::Name("inf".to_owned());
    match value.ends() {
        [Some(lo), Some(hi)] if lo == hi => ExprKind::Number(lo),
        [lo, hi] => {
            let lo = lo.map_or_else(|| ExprKind::Negate(expr(infinity()).into()), ExprKind::Number);
            let interval = ExprKind::Interval(
                [expr(lo), expr(hi.map_or_else(infinity, ExprKind::Number))].into(),
            );
            // The sum makes it one unknown number, however often its `let` is used.
            ExprKind::Chain(expr(interval).into(), vec![(Operator::Add, whole(0, place))])
        }
    }
}

/// `left operator right` and its depth, as a further link if an operand is a chain of that level.
fn chain(operator: Operator, [left, right]: [Expr; 2], depths: [usize; 2]) -> (ExprKind, usize) {
    let level = |operator: Operator| match operator {
        Operator::Subtract => Operator::Add,
        Operator::Divide => Operator::Multiply,
        other => other,
    };
    let links = |expr: &Expr| match &expr.kind {
        ExprKind::Chain(_, rest)
            if level(rest[0].0) == level(operator) && !operator.is_comparison() =>
        {
            rest.len()
        }
        _ => 0,
    };
    if matches!(operator, Operator::Add | Operator::Multiply) && links(&right) > links(&left) {
        return chain(operator, [right, left], [depths[1], depths[0]]);
    }

    let goes_on = links(&left) > 0;
    match left.kind {
        ExprKind::Chain(first, mut rest) if goes_on => {
            rest.push((operator, right));
            (ExprKind::Chain(first, rest), depths[0].max(depths[1] + 1))
        }
        _ => (ExprKind::Chain(left.into(), vec![(operator, right)]), depths[0].max(depths[1]) + 1),
    }
}
