//! Evaluates expressions to values.

use super::Checker;
use super::matrix::Matrix;
use super::value::Value;
use crate::builtin::Symbol;
use crate::diagnostic::{Checked, Place, Reported};
use crate::graph::{Connective, Node, Number};
use crate::limits;
use crate::syntax::Dialect;
use crate::syntax::ast::{Expr, ExprKind, Fold, Gathering, Operator, Range};

/// A value, and the place that it came from.
pub type Operand = (Value, Place);

impl<'a> Checker<'a> {
    pub(super) fn evaluate(&mut self, expr: &'a Expr) -> Checked<Value> {
        self.spend(1, expr.place)?;
        if self.depth >= 2 * limits::DEPTH {
            return Err(self.too_deep(expr.place));
        }
        self.depth += 1;
        let value = self.evaluate_kind(&expr.kind, expr.place);
        self.depth -= 1;
        value
    }

    /// Evaluates all, even after an error in one, so that each mistake is reported.
    pub(super) fn operands(
        &mut self,
        exprs: impl IntoIterator<Item = &'a Expr>,
    ) -> Checked<Vec<Operand>> {
        let all: Vec<_> =
            exprs.into_iter().map(|expr| Ok((self.evaluate(expr)?, expr.place))).collect();
        all.into_iter().collect()
    }

    pub(super) fn evaluate_integer(&mut self, expr: &'a Expr, role: &str) -> Checked<i64> {
        let value = self.evaluate(expr)?;
        self.integer(&value, role, expr.place)
    }

    fn evaluate_kind(&mut self, kind: &'a ExprKind, place: Place) -> Checked<Value> {
        match kind {
            ExprKind::Number(number) => Ok(Value::Number(number.clone())),
            ExprKind::Imaginary(size) => Ok(self.imaginary(size, place)),
            ExprKind::Name(name) => self.use_name(name, place).and_then(|()| self.named(name)),
            ExprKind::Negate(inner) => match self.evaluate(inner)? {
                Value::Infinity { negative } => Ok(Value::Infinity { negative: !negative }),
                value => self.add(&[(true, (value, inner.place))], place),
            },
            ExprKind::Not(inner) => Ok(self.evaluate_condition(inner)?.negated().into()),
            ExprKind::Within(pair) => {
                let links = self.membership(&pair[0], &pair[1])?;
                Ok(self.all_hold(links)?.into())
            }
            ExprKind::If(parts) => self.choice(parts, place),
            ExprKind::Chain(first, rest) => self.chain(first, rest, place),
            ExprKind::Power(pair) => {
                let pair = self.operands(pair.iter())?;
                self.power(&pair[0], &pair[1], place)
            }
            ExprKind::PowerOfEach(pair) => {
                let pair = self.operands(pair.iter())?;
                self.for_each_element(&pair, place, |checker, own| {
                    checker.power(&own[0], &own[1], place)
                })
            }
            ExprKind::Index(pair) => {
                let pair = self.operands(pair.iter())?;
                self.element(&pair[0], &pair[1], 0)
            }
            ExprKind::Call(name, arguments) => self.call(name, arguments, place),
            ExprKind::Pick(array, indices) => {
                let array = (self.evaluate(array)?, array.place);
                self.pick(array, indices)
            }
            ExprKind::Table(items) | ExprKind::Row(items) | ExprKind::Column(items) => {
                let items = self.operands(items)?;
                match kind {
                    ExprKind::Table(_) => self.table(items, place),
                    ExprKind::Row(_) => self.row(items, place),
                    _ => self.column(items, place),
                }
            }
            ExprKind::Interval(pair) => {
                let pair = self.operands(pair.iter())?;
                self.bounds(&pair, place)
            }
            ExprKind::Ball(pair) => {
                let pair = self.operands(pair.iter())?;
                self.ball(&pair[0], &pair[1], place)
            }
            ExprKind::Span(_) => Err(self.error(
                place,
                "a range of indices is no value",
                "use it on an array, as in `x(1:3)`",
            )),
            ExprKind::Transpose(inner) => {
                let value = self.evaluate(inner)?;
                self.transpose(&value, place)
            }
            ExprKind::Fold(fold) => self.fold(fold, place),
        }
    }

    pub(super) fn lookup(&self, name: &str) -> Option<&Value> {
        let local = self.locals[self.frame..].iter().rev().find(|(own, _)| *own == name);
        local.map(|(_, value)| value).or_else(|| self.globals.get(name))
    }

    pub(super) fn named(&mut self, name: &str) -> Checked<Value> {
        match self.lookup(name) {
            Some(Value::Poison) => Err(Reported),
            Some(value) => Ok(value.clone()),
            None => match Symbol::named(name, self.dialect == Dialect::Minibex).ok_or(Reported)? {
                Symbol::Pi => Ok(Value::Node(self.system.graph.insert(Node::Pi))),
                Symbol::Infinity => Ok(Value::Infinity { negative: false }),
            },
        }
    }

    fn chain(
        &mut self,
        first: &'a Expr,
        rest: &'a [(Operator, Expr)],
        place: Place,
    ) -> Checked<Value> {
        let level = rest[0].0;
        let exprs = [first].into_iter().chain(rest.iter().map(|link| &link.1));
        if matches!(level, Operator::And | Operator::Or) {
            let connective = if level == Operator::Or { Connective::Or } else { Connective::And };
            return Ok(self.connect(exprs, connective)?.into());
        }
        let operands = self.operands(exprs)?;
        if level.is_comparison() {
            return Ok(self.compared(operands, rest)?.into());
        }
        let operators = rest.iter().map(|link| link.0);
        if matches!(level, Operator::Add | Operator::Subtract) {
            let negated =
                [false].into_iter().chain(operators.map(|operator| operator == Operator::Subtract));
            return self.add(&negated.zip(operands).collect::<Vec<_>>(), place);
        }
        self.multiply(
            [Operator::Multiply].into_iter().chain(operators).zip(operands).collect(),
            place,
        )
    }

    /// Runs `body` for each value of a counter, and stops at its first error.
    pub(super) fn repeat(
        &mut self,
        range: &'a Range,
        mut body: impl FnMut(&mut Self) -> Checked<()>,
    ) -> Checked<()> {
        const ROLE: &str = "the end of a range";
        let (start, end) =
            (self.evaluate_integer(&range.start, ROLE), self.evaluate_integer(&range.end, ROLE));
        let (start, end) = (start?, end?.saturating_add(range.inclusive.into()));
        let place = range.start.place.to(range.end.place);

        let outer = self.repetitions;
        let count = end.saturating_sub(start).max(0).unsigned_abs();
        if outer.saturating_mul(count) > limits::UNROLLED {
            return Err(self.too_large(place));
        }

        self.repetitions *= count;
        let name = range.counter.text.as_str();
        let work_before = self.work;
        let result = (start..end).try_for_each(|value| {
            self.spend(1, place)?;
            // Once a thousand turns have shown what one costs, a hopeless loop fails early.
            if value - start == 1000
                && ((self.work - work_before) / 1000).saturating_mul(count) > limits::UNROLLED
            {
                return Err(self.too_large(place));
            }
            self.locals.push((name, Value::Number(Number::integer(value))));
            self.counters.push((name, value));
            let result = body(self);
            self.counters.pop();
            self.locals.pop();
            result
        });
        self.repetitions = outer;
        result
    }

    fn fold(&mut self, fold: &'a Fold, place: Place) -> Checked<Value> {
        let mut items = Vec::new();
        if let Some((_, start)) = &fold.state {
            items.push((self.evaluate(start)?, start.place));
        }
        self.repeat(&fold.range, |checker| {
            if fold.filter.as_ref().map_or(Ok(true), |filter| checker.passes(filter))? {
                let outer = checker.locals.len();
                let state = fold.state.iter().zip(items.last());
                checker
                    .locals
                    .extend(state.map(|((name, _), last)| (name.text.as_str(), last.0.clone())));
                let value = checker.evaluate(&fold.body);
                checker.locals.truncate(outer);
                items.push((value?, fold.body.place));
            }
            Ok(())
        })?;

        match fold.gathering {
            Gathering::Sum => {
                self.add(&items.into_iter().map(|item| (false, item)).collect::<Vec<_>>(), place)
            }
            Gathering::Product if items.is_empty() => self.empty_product(fold, place),
            Gathering::Product => self.multiply(
                items.into_iter().map(|item| (Operator::Multiply, item)).collect(),
                place,
            ),
            _ if items.is_empty() => {
                Err(self.error(place, "this range is empty", "give it at least one value"))
            }
            Gathering::Extreme(function) => self.each_pairwise(function, &items, place),
            Gathering::All => self.table(items, place),
            Gathering::Last => Ok(items.swap_remove(items.len() - 1).0),
        }
    }

    /// One, or the identity if the factors would be matrices. A trial at the range's ends tells.
    fn empty_product(&mut self, fold: &'a Fold, place: Place) -> Checked<Value> {
        let start = self.evaluate_integer(&fold.range.start, "the end of a range")?;
        // The trial must leave no message, and no trace in the fingerprint.
        let messages = std::mem::take(self.diagnostics);
        let has_hidden_whole_exponent = self.system.graph.has_hidden_whole_exponent;
        let factor = [start, start.saturating_sub(1)].into_iter().find_map(|counter| {
            self.locals.push((
                &fold.range.counter.text,
                Value::Number(Number::integer(counter.max(-i64::MAX))),
            ));
            let factor = self.evaluate(&fold.body);
            self.locals.pop();
            factor.ok()
        });
        *self.diagnostics = messages;
        self.system.graph.has_hidden_whole_exponent = has_hidden_whole_exponent;

        self.spend(0, place)?;
        Ok(match factor.map(|factor| factor.dimensions()).as_deref() {
            Some(&[rows, columns]) if rows == columns => {
                self.matrix_value(Matrix::identity(rows as usize))
            }
            _ => Value::Number(Number::ONE),
        })
    }
}
