//! Derivatives as expressions, by the chain rule from the variable upward.
//!
//! Where a part has a kink or a jump, the whole may have a derivative or not: |x| has none at 0, and x·|x| has one. Intervals cannot
//! tell which. So there the formula is made *doubtful*: it is not known to be defined, which prevents every claim, and it is not
//! known to be undefined, so no solution is lost. The slope of |u| does that, since its enclosure at u = 0 is all of [−1, 1].

use super::{Graph, Id, Node, Number, Term, Test};
use boxprune_kernel::{Binary, Interval, Part, Rule, Unary};
use std::collections::{BTreeSet, HashMap};

/// What a derivative is where a part has a kink or a jump.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AtKinks {
    /// That of the chain rule with the sign for the slope of `abs`, as in Ibex.
    Ignored,
    Doubtful,
}

/// A function whose derivative no model can write.
type Derived<T> = Result<T, Unary>;

struct Differentiator<'a> {
    graph: &'a mut Graph,
    at_kinks: AtKinks,
    /// By the variable at hand. One that is missing is zero.
    slopes: HashMap<Id, Id>,
}

impl Graph {
    /// For each expression, its derivative by each variable. That is defined only where the expression is.
    pub fn derivatives(
        &mut self,
        exprs: &[Id],
        variables: &[Id],
        at_kinks: AtKinks,
        most_visits: u64,
    ) -> Derived<Vec<Vec<Id>>> {
        let mut users = HashMap::<Id, Vec<Id>>::new();
        for id in self.below(exprs, |id| self.facts(id).has_variables) {
            self.visits += 1;
            self[id]
                .operands()
                .into_iter()
                .for_each(|operand| users.entry(operand).or_default().push(id));
        }

        let mut rows = vec![Vec::new(); exprs.len()];
        for &variable in variables {
            let slopes = HashMap::from([(variable, self.number(Number::ONE))]);
            let mut own = Differentiator { graph: self, at_kinks, slopes };
            // Operands have smaller ids, so the least node that waits has all its operands done.
            let mut waiting = BTreeSet::from_iter(users.get(&variable).into_iter().flatten());
            while let Some(&id) = waiting.pop_first().filter(|_| own.graph.visits <= most_visits) {
                let slope = own.slope_of(id)?;
                own.slopes.insert(id, slope);
                waiting.extend(users.get(&id).into_iter().flatten());
            }
            for (row, &expr) in rows.iter_mut().zip(exprs) {
                let slope = own.slopes.get(&expr).map(|&slope| (Number::ONE, slope));
                row.push(
                    own.graph.sum(Number::ZERO, slope.into_iter().chain([(Number::ZERO, expr)])),
                );
            }
        }
        Ok(rows)
    }

    /// The expression with some of its variables replaced.
    pub fn substituted(&mut self, expr: Id, values: &HashMap<Id, Id>) -> Id {
        let mut changed = HashMap::new();
        let nodes = self.below(&[expr], |id| self.facts(id).has_variables);
        self.visits += 4 * nodes.len() as u64;
        for id in nodes {
            let new =
                self.rebuilt(id, |_, operand| changed.get(&operand).copied().unwrap_or(operand));
            let new = match self[new] {
                // A constant exponent may be whole, and then takes any base.
                Node::Binary(Binary::Pow, base, exponent) if new != id => {
                    self.any_power(base, exponent)
                }
                _ => new,
            };
            changed.insert(id, values.get(&id).copied().unwrap_or(new));
        }
        changed.get(&expr).copied().unwrap_or(expr)
    }

    /// Whether it is zero wherever it is defined, by its form.
    fn is_plainly_zero(&self, id: Id) -> bool {
        match &self[id] {
            Node::Number(number) => number.is_zero(),
            Node::Sum(constant, terms) => {
                constant.is_zero() && terms.iter().all(|term| term.0.is_zero())
            }
            _ => false,
        }
    }

    /// It is ±1, but doubtful and of any value where `place` is zero.
    fn doubtful_at(&mut self, place: Id) -> Id {
        let one = self.number(Number::ONE);
        let sign = self.unary(Unary::AbsSlope, place);
        self.quotient(one, sign)
    }
}

impl Differentiator<'_> {
    fn slope_of(&mut self, id: Id) -> Derived<Id> {
        let node = self.graph.shared(id);
        let operands = node.operands();
        self.graph.visits += 4 + operands.len() as u64 / 8;
        let is_careful = self.at_kinks == AtKinks::Doubtful;

        let mut terms = Vec::new();
        if let Node::Branch(test, then, otherwise) = *node {
            terms.push((Number::ONE, self.slope_of_a_branch(test, [then, otherwise])));
        } else {
            for (position, operand) in operands.into_iter().enumerate() {
                let only_gives_a_domain =
                    matches!(&*node, Node::Sum(_, all) if all[position].0.is_zero());
                match self.slopes.get(&operand) {
                    _ if is_careful && only_gives_a_domain => {}
                    Some(&slope) if is_careful && self.graph.is_plainly_zero(slope) => {
                        terms.push((Number::ZERO, slope))
                    }
                    Some(&slope) => {
                        let partial = self.partial(id, position)?;
                        terms
                            .push((Number::ONE, self.graph.product(Number::ONE, [partial, slope])));
                    }
                    None => {}
                }
            }
        }
        if !is_careful {
            return Ok(self.graph.sum(Number::ZERO, terms));
        }
        terms.extend(self.doubt(&node));
        let slope = self.graph.sum(Number::ZERO, terms);
        Ok(self.beside_a_root(&node, slope))
    }

    fn slope_of_a_branch(&mut self, test: Id, arms: [Id; 2]) -> Id {
        let zero = self.graph.number(Number::ZERO);
        let [mut then, mut otherwise] =
            arms.map(|arm| self.slopes.get(&arm).copied().unwrap_or(zero));
        if self.at_kinks == AtKinks::Ignored {
            return self.graph.branch_on_sign(test, then, otherwise);
        }
        let holds = Test::Positive(test);
        let fails = self.graph.not(holds);
        then = self.graph.guarded(then, holds);
        otherwise = self.graph.guarded(otherwise, fails);
        let slope = self.graph.branch_on_sign(test, then, otherwise);
        // The branch may also change where its test jumps.
        let jumps = self.slopes.get(&test).map(|&own| (Number::ZERO, own));
        self.graph.sum(Number::ZERO, [(Number::ONE, slope)].into_iter().chain(jumps))
    }

    fn moves(&self, id: Id) -> bool {
        self.slopes.get(&id).is_some_and(|&slope| !self.graph.is_plainly_zero(slope))
    }

    /// A term that is zero, and doubtful where a node's own operation has a kink or a jump.
    fn doubt(&mut self, node: &Node) -> Option<Term> {
        let place = match *node {
            Node::Branch(u, ..) | Node::Unary(Unary::Abs | Unary::Sign | Unary::AbsSlope, u)
                if self.moves(u) =>
            {
                u
            }
            Node::Unary(function, u) if function.definition().is_stepwise() && self.moves(u) => {
                self.graph.fractional_part(u)
            }
            Node::Binary(Binary::Min | Binary::Max, a, b) if self.moves(a) || self.moves(b) => {
                self.graph.difference(a, b)
            }
            // That is zero on the negative x-axis alone.
            Node::Binary(Binary::Atan2, y, x) if self.moves(y) => {
                let size = self.graph.unary(Unary::Abs, y);
                self.graph.binary(Binary::Max, size, x)
            }
            _ => return None,
        };
        Some((Number::ZERO, self.graph.doubtful_at(place)))
    }

    /// A root of u has no slope where u crosses zero. Where u only touches zero, as in a norm, the slope is doubtful.
    fn beside_a_root(&mut self, node: &Node, slope: Id) -> Id {
        let is_above_one = |value: Interval| value.lo() > 1.0;
        let u = match *node {
            Node::Unary(Unary::Sqrt | Unary::Cbrt, u) => u,
            Node::Binary(Binary::Pow, u, power)
                if !self.graph.facts(power).enclosure.is_some_and(is_above_one) =>
            {
                u
            }
            _ => return slope,
        };
        let inner = self
            .slopes
            .get(&u)
            .copied()
            .filter(|&own| self.moves(u) && self.graph.facts(own).has_variables);
        let Some(inner) = inner else { return slope };
        let sizes = [u, inner].map(|own| (Number::ONE, self.graph.unary(Unary::Abs, own)));
        let size = self.graph.sum(Number::ZERO, sizes);
        let slope = self.graph.guarded(slope, Test::Positive(size));
        let anything = self.graph.doubtful_at(size);
        self.graph.branch_on_sign(size, slope, anything)
    }

    /// The derivative of a node by its operand at a position.
    fn partial(&mut self, id: Id, position: usize) -> Derived<Id> {
        let graph = &mut *self.graph;
        Ok(match *graph.shared(id) {
            Node::Sum(_, ref terms) => graph.number(terms[position].0.clone()),
            Node::Product(ref factors) => {
                graph.visits += factors.len() as u64;
                graph
                    .product(Number::ONE, [&factors[..position], &factors[position + 1..]].concat())
            }
            Node::Quotient(_, divisor) => {
                let dividend =
                    if position == 0 { graph.number(Number::ONE) } else { graph.negated(id) };
                graph.quotient(dividend, divisor)
            }
            Node::Power(base, exponent) => {
                let lower = graph.power(base, i64::from(exponent) - 1);
                graph.scaled(Number::integer(exponent.into()), lower)
            }
            Node::Lookup(points, Part::Derivative(order), x) => {
                graph.derivative_of_a_table(points, order + 1, x)
            }
            Node::Lookup(_, Part::OffKnots, _) => graph.number(Number::ZERO),
            Node::Unary(function, x) => {
                self.by_rule(&function.definition().slope, [x, x, id]).ok_or(function)?
            }
            Node::Binary(function, x, y) => self
                .by_rule(&function.slopes()[position], [x, y, id])
                .expect("its rules call no special function"),
            _ => unreachable!("a leaf has no operand, and a branch has a rule of its own"),
        })
    }

    /// A formula in a function's two arguments and its value.
    fn by_rule(&mut self, rule: &Rule, site @ [x, y, value]: [Id; 3]) -> Option<Id> {
        let mut both = |a: &Rule, b: &Rule| self.by_rule(a, site).zip(self.by_rule(b, site));
        Some(match *rule {
            Rule::X => x,
            Rule::Y => y,
            Rule::Value => value,
            Rule::Integer(whole) => self.graph.number(Number::integer(whole.into())),
            Rule::Neg(a) => self.by_rule(a, site).map(|a| self.graph.negated(a))?,
            Rule::Add(a, b) => both(a, b)
                .map(|(a, b)| self.graph.sum(Number::ZERO, [(Number::ONE, a), (Number::ONE, b)]))?,
            Rule::Sub(a, b) => both(a, b).map(|(a, b)| self.graph.difference(a, b))?,
            Rule::Mul(a, b) => both(a, b).map(|(a, b)| self.graph.product(Number::ONE, [a, b]))?,
            Rule::Div(a, b) => both(a, b).map(|(a, b)| self.graph.quotient(a, b))?,
            Rule::Power(a, exponent) => {
                self.by_rule(a, site).map(|a| self.graph.power(a, exponent.into()))?
            }
            Rule::Call(function, a) => {
                self.by_rule(a, site).and_then(|a| self.call(function, a))?
            }
            Rule::Call2(function, a, b) => {
                both(a, b).map(|(a, b)| self.graph.binary(function, a, b))?
            }
        })
    }

    /// A function that a rule calls, in those that a model has.
    fn call(&mut self, function: Unary, x: Id) -> Option<Id> {
        let graph = &mut *self.graph;
        let fraction =
            |above: i64, below: i64| &Number::integer(above) * &Number::integer(below).reciprocal();
        Some(match function {
            Unary::AbsSlope if self.at_kinks == AtKinks::Ignored => graph.unary(Unary::Sign, x),
            _ if function == Unary::AbsSlope || Unary::CALLABLE.contains(&function) => {
                graph.unary(function, x)
            }
            // 2·exp(−x²)/√π
            Unary::ErfSlope => {
                let square = graph.power(x, 2);
                let exponent = graph.negated(square);
                let pi = graph.insert(Node::Pi);
                let [bell, root] = [(Unary::Exp, exponent), (Unary::Sqrt, pi)]
                    .map(|(own, of)| graph.unary(own, of));
                let quotient = graph.quotient(bell, root);
                graph.scaled(Number::integer(2), quotient)
            }
            // (cos x − sinc x)/x
            Unary::SincSlope => {
                let [cos, sinc] = [Unary::Cos, Unary::Sinc].map(|own| graph.unary(own, x));
                let dividend = graph.difference(cos, sinc);
                self.over_x(
                    dividend,
                    x,
                    [(1, fraction(-1, 3)), (3, fraction(1, 30)), (5, fraction(-1, 840))],
                )
            }
            // J₀(x) − J₁(x)/x
            Unary::BesselJ1Slope => {
                let [j0, j1] = [Unary::BesselJ0, Unary::BesselJ1].map(|own| graph.unary(own, x));
                let quotient = self.over_x(
                    j1,
                    x,
                    [(0, fraction(1, 2)), (2, fraction(-1, 16)), (4, fraction(1, 384))],
                );
                self.graph.difference(j0, quotient)
            }
            _ => return None,
        })
    }

    /// A quotient that has a limit at x = 0, with the powers and the factors of its series there.
    fn over_x(&mut self, dividend: Id, x: Id, series: [(i64, Number); 3]) -> Id {
        let graph = &mut *self.graph;
        let size = graph.unary(Unary::Abs, x);
        let quotient = graph.quotient(dividend, x);
        let quotient = graph.guarded(quotient, Test::Positive(size));
        let terms = series.map(|(power, factor)| (factor, graph.power(x, power)));
        let limit = graph.sum(Number::ZERO, terms);
        graph.branch_on_sign(size, quotient, limit)
    }
}
