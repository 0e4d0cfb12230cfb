//! Derivatives as expressions, by the chain rule from the variable upward.
//!
//! Where a part has a kink, a jump or an infinite slope, the whole may have a derivative or not: |x| has none at 0, and x·|x| has one.
//! Intervals cannot tell which. So there the formula is made *doubtful*: it is not known to be defined, which prevents every claim,
//! and it is not known to be undefined, so no solution is lost. The slope of |u| serves for that, since its enclosure at u = 0 is all
//! of [−1, 1].
//!
//! A derivative that exists there must also lie in the formula's enclosure. At a kink it does, by Clarke's chain rule. At a jump it
//! does if the pieces that hold at the point go on to one side. Elsewhere the formula takes any value.

use super::{Graph, Id, Node, Number, Test};
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Binary, Domain, Part, Rule, Unary};
use std::collections::{BTreeSet, HashMap, HashSet};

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
    /// The nodes whose own operation jumps as that variable moves.
    jumps: HashMap<Id, Jump>,
    /// Those, and the nodes above them.
    discontinuous: HashSet<Id>,
}

#[derive(Clone, Copy)]
struct Jump {
    /// It is zero at the jump.
    place: Id,
    /// Where it is positive, the piece that holds at the jump goes on to the right. Where it is negative, to the left.
    side: Id,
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
            let mut own = Differentiator {
                graph: self,
                at_kinks,
                slopes,
                jumps: HashMap::new(),
                discontinuous: HashSet::new(),
            };
            // Operands have smaller ids, so the least node that waits has all its operands done.
            let mut waiting = BTreeSet::from_iter(users.get(&variable).into_iter().flatten());
            while let Some(&id) = waiting.pop_first().filter(|_| own.graph.visits <= most_visits) {
                let slope = own.slope_of(id)?;
                own.slopes.insert(id, slope);
                waiting.extend(users.get(&id).into_iter().flatten());
            }
            for (row, &expr) in rows.iter_mut().zip(exprs) {
                let slope = own.slope(expr);
                let slope = own.unless_isolated(expr, slope);
                row.push(own.graph.only_where_defined(slope, expr));
            }
        }
        Ok(rows)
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

    /// It is ±1, but doubtful where `place` is zero.
    fn doubtful_at(&mut self, place: Id) -> Id {
        let one = self.number(Number::ONE);
        let sign = self.unary(Unary::AbsSlope, place);
        self.quotient(one, sign)
    }

    /// `value` where `size` is positive. Where that is zero it is doubtful and may be any number, as tan(2s) is for s in [−1, 1].
    fn anything_at_zero(&mut self, size: Id, value: Id) -> Id {
        // A factor that no other use has keeps the two from being one node, which would say that they have the same value.
        let own = self.scaled(Number::integer(self.nodes.len() as i64), size);
        let sign = self.unary(Unary::AbsSlope, own);
        let angle = self.scaled(Number::integer(2), sign);
        let anything = self.unary(Unary::Tan, angle);
        self.branch_on_sign(size, value, anything)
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
            for (position, &operand) in operands.iter().enumerate() {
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

        let jump = self.jump(&node);
        self.jumps.extend(jump.map(|own| (id, own)));
        if jump.is_some() || operands.iter().any(|own| self.discontinuous.contains(own)) {
            self.discontinuous.insert(id);
        }
        let place = jump.map(|own| own.place).or_else(|| self.kink(&node));
        terms.extend(place.map(|own| (Number::ZERO, self.graph.doubtful_at(own))));
        let slope = self.graph.sum(Number::ZERO, terms);
        Ok(self.unless_steep(&node, slope))
    }

    fn slope(&mut self, id: Id) -> Id {
        self.slopes.get(&id).copied().unwrap_or_else(|| self.graph.number(Number::ZERO))
    }

    fn slope_of_a_branch(&mut self, test: Id, arms: [Id; 2]) -> Id {
        let [mut then, mut otherwise] = arms.map(|arm| self.slope(arm));
        if self.at_kinks == AtKinks::Ignored {
            return self.graph.branch_on_sign(test, then, otherwise);
        }
        let holds = Test::Positive(test);
        let fails = self.graph.not(holds);
        then = self.graph.guarded(then, holds);
        otherwise = self.graph.guarded(otherwise, fails);
        let slope = self.graph.branch_on_sign(test, then, otherwise);
        // The branch may also change where its test jumps.
        let of_the_test = self.slope(test);
        self.graph.only_where_defined(slope, of_the_test)
    }

    fn moves(&self, id: Id) -> bool {
        self.slopes.get(&id).is_some_and(|&slope| !self.graph.is_plainly_zero(slope))
    }

    /// What is zero where a node's own operation has a kink. The slope of `abs` counts, since it holds the values of both sides.
    fn kink(&mut self, node: &Node) -> Option<Id> {
        match *node {
            Node::Unary(Unary::Abs | Unary::AbsSlope, u) if self.moves(u) => Some(u),
            Node::Binary(Binary::Min | Binary::Max, a, b) if self.moves(a) || self.moves(b) => {
                Some(self.graph.difference(a, b))
            }
            _ => None,
        }
    }

    fn jump(&mut self, node: &Node) -> Option<Jump> {
        // With the factor 1 the piece goes on where u rises, and with −1 where it falls.
        let (u, factor, place) = match *node {
            Node::Branch(u, ..) if self.moves(u) => (u, Number::MINUS_ONE, u),
            Node::Unary(Unary::Sign, u) if self.moves(u) => (u, Number::ZERO, u),
            Node::Unary(Unary::Floor, u) if self.moves(u) => {
                (u, Number::ONE, self.graph.fractional_part(u))
            }
            Node::Unary(Unary::Ceil, u) if self.moves(u) => {
                (u, Number::MINUS_ONE, self.graph.fractional_part(u))
            }
            // That is zero on the negative x-axis alone.
            Node::Binary(Binary::Atan2, y, x) if self.moves(y) => {
                let size = self.graph.unary(Unary::Abs, y);
                (y, Number::ONE, self.graph.binary(Binary::Max, size, x))
            }
            _ => return None,
        };
        let slope = self.slope(u);
        Some(Jump { place, side: self.graph.scaled(factor, slope) })
    }

    /// The slope of a whole expression, but any value at a point whose pieces go on to neither side, as in `if x == 0 { … }`.
    fn unless_isolated(&mut self, expr: Id, slope: Id) -> Id {
        let below = self.graph.below(&[expr], |id| self.discontinuous.contains(&id));
        self.graph.visits += below.len() as u64;
        let jumps: Vec<_> = below.iter().filter_map(|id| self.jumps.get(id).copied()).collect();

        let graph = &mut *self.graph;
        let mut goes_on = Test::Known(false);
        for direction in [Number::ONE, Number::MINUS_ONE] {
            let mut all_go_on = Test::Known(true);
            for jump in &jumps {
                let side = graph.scaled(direction.clone(), jump.side);
                if !graph.is_positive(side) {
                    let distance = graph.unary(Unary::Abs, jump.place);
                    let own = graph.or(Test::Positive(distance), Test::Positive(side));
                    all_go_on = graph.and(all_go_on, own);
                }
            }
            goes_on = graph.or(goes_on, all_go_on);
        }
        goes_on.expr().map_or(slope, |size| graph.anything_at_zero(size, slope))
    }

    /// If a node's own operation has an infinite slope somewhere: its operand, what is zero there, and whether its domain ends there.
    fn steep_point(&mut self, node: &Node) -> Option<(Id, Id, bool)> {
        let graph = &mut *self.graph;
        match *node {
            Node::Unary(Unary::Cbrt, u) => Some((u, u, false)),
            Node::Unary(function, u)
                if matches!(function.definition().domain, Domain::Closed(_)) =>
            {
                Some((u, graph.between_the_ends(function, u, Test::Positive).0.expr()?, true))
            }
            Node::Binary(Binary::Pow, u, power) => {
                let is_above_one = graph.facts(power).enclosure.is_some_and(|own| own.lo() > 1.0);
                (!is_above_one).then_some((u, u, true))
            }
            _ => None,
        }
    }

    /// The slope of a node, but any value where that of its operation is infinite, as for a norm of zero or for x·∛x.
    fn unless_steep(&mut self, node: &Node, slope: Id) -> Id {
        let Some((u, place, ends_there)) = self.steep_point(node).filter(|own| self.moves(own.0))
        else {
            return slope;
        };
        let inner = self.slope(u);
        let graph = &mut *self.graph;

        // Where u crosses the end of the domain, the whole is undefined on one side, so the formula is right to be undefined.
        let mut size = graph.unary(Unary::Abs, place);
        if ends_there && !self.discontinuous.contains(&u) {
            let speed = graph.unary(Unary::Abs, inner);
            if graph.is_positive(speed) {
                return slope;
            }
            size = graph.binary(Binary::Max, size, speed);
        }
        let slope = graph.guarded(slope, Test::Positive(size));
        if graph.facts(inner).has_variables {
            return graph.anything_at_zero(size, slope);
        }

        // Then u is linear in the variable. Where a param makes it constant, the guarded formula gives the right slope, zero.
        let is_constant = graph.test(inner, Relation::Equal);
        let one = graph.number(Number::ONE);
        let size = graph.branch(is_constant, one, size);
        graph.anything_at_zero(size, slope)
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
            // xʸ·ln x tends to 0 with x, where the power is defined.
            Node::Binary(Binary::Pow, x, _)
                if position == 1 && self.at_kinks == AtKinks::Doubtful =>
            {
                let one = graph.number(Number::ONE);
                let base = if graph.is_positive(x) { x } else { graph.branch_on_sign(x, x, one) };
                let logarithm = graph.unary(Unary::Ln, base);
                graph.product(Number::ONE, [id, logarithm])
            }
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
                self.over_x(dividend, x, Number::ZERO)
            }
            // J₀(x) − J₁(x)/x
            Unary::BesselJ1Slope => {
                let [j0, j1] = [Unary::BesselJ0, Unary::BesselJ1].map(|own| graph.unary(own, x));
                let quotient = self.over_x(j1, x, Number::integer(2).reciprocal());
                self.graph.difference(j0, quotient)
            }
            _ => return None,
        })
    }

    /// A quotient that has a limit at x = 0.
    fn over_x(&mut self, dividend: Id, x: Id, limit: Number) -> Id {
        let graph = &mut *self.graph;
        let size = graph.unary(Unary::Abs, x);
        let quotient = graph.quotient(dividend, x);
        let quotient = graph.guarded(quotient, Test::Positive(size));
        let limit = graph.number(limit);
        graph.branch_on_sign(size, quotient, limit)
    }
}
