//! Draws the parts of a model. Their constants often lie on the edge of a function's domain, or beyond it.

use super::tree::{Condition, Function, Name, Statement, Term};
use fastrand::Rng;

pub const VALUES: [f64; 8] = [-2.0, -1.0, -0.5, 0.0, 0.0, 0.25, 1.0, 2.0];
const INEQUALITIES: [&str; 4] = ["<", "<=", ">", ">="];
const RELATIONS: [&str; 7] = ["==", "==", "!=", "<", "<=", ">", ">="];
const FUNCTIONS: [Function; 11] = {
    use Function::*;
    [Reciprocal, Reciprocal, Sqrt, Sqrt, Ln, Asin, HalfPower, InverseSquare, Square, Abs, Floor]
};

pub struct Draw<'a> {
    pub random: &'a mut Rng,
    pub variables: Vec<Name>,
    pub constants: Vec<Name>,
}

impl Draw<'_> {
    pub fn one_of<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())]
    }

    fn variable(&mut self) -> Term {
        Term::Name(self.variables[self.random.usize(..self.variables.len())])
    }

    fn literal(&mut self) -> Term {
        Term::Literal(self.one_of(&VALUES))
    }

    /// One of `names` in it is likely, so that few of its parts are literals alone.
    fn term(&mut self, names: &[Name], depth: u32) -> Term {
        let inner = |draw: &mut Self| draw.term(names, depth - 1);
        match self.random.u8(..if depth == 0 { 2 } else { 9 }) {
            0 => Term::Name(self.one_of(names)),
            1 => Term::Sum([Term::Name(self.one_of(names)), self.literal()].into()),
            2 => Term::Sum([inner(self), inner(self)].into()),
            3 => Term::Product([inner(self), self.term(names, 0)].into()),
            4 => Term::If((self.condition(names, depth - 1), inner(self), inner(self)).into()),
            5 => Term::If((self.condition(names, 0), inner(self), self.literal()).into()),
            _ => Term::Call(self.one_of(&FUNCTIONS), inner(self).into()),
        }
    }

    /// Those of the constants, or of the variables too.
    fn some_names(&mut self) -> Vec<Name> {
        match self.random.bool() {
            true => self.constants.clone(),
            false => [&self.constants[..], &self.variables].concat(),
        }
    }

    pub fn any_term(&mut self, depth: u32) -> Term {
        let names = self.some_names();
        self.term(&names, depth)
    }

    fn condition(&mut self, names: &[Name], depth: u32) -> Condition {
        let inner = |draw: &mut Self| draw.condition(names, depth - 1);
        match self.random.u8(..if depth == 0 { 1 } else { 6 }) {
            0..3 => {
                let left = self.term(names, depth.min(1));
                Condition::Comparison(left, self.one_of(&RELATIONS), self.literal())
            }
            3 => Condition::Not(inner(self).into()),
            4 => Condition::And([inner(self), inner(self)].into()),
            _ => Condition::Or([inner(self), inner(self)].into()),
        }
    }

    fn test(&mut self) -> Condition {
        let (names, depth) = (self.some_names(), self.random.u32(..3));
        self.condition(&names, depth)
    }

    /// Every way through it compares `subject` with something, so an equation often has isolated roots.
    pub fn statement(&mut self, subject: &Term, relation: &'static str, depth: u32) -> Statement {
        let comparison = |draw: &mut Self| {
            let depth = draw.random.u32(..3);
            Condition::Comparison(subject.clone(), relation, draw.any_term(depth))
        };
        let inner = |draw: &mut Self| vec![draw.statement(subject, relation, depth - 1)];
        match self.random.u8(..if depth == 0 { 4 } else { 6 }) {
            0 => Statement::Holds(comparison(self)),
            1 | 2 => Statement::Holds(Condition::Or([comparison(self), comparison(self)].into())),
            3 => {
                let guarded = Condition::And([self.test(), comparison(self)].into());
                Statement::Holds(Condition::Or([guarded, comparison(self)].into()))
            }
            _ => Statement::If(self.test(), inner(self), inner(self)),
        }
    }

    pub fn inequality(&mut self) -> Statement {
        let (subject, relation) = (self.variable(), self.one_of(&INEQUALITIES));
        self.statement(&subject, relation, 1)
    }

    /// A quantifier, perhaps under an `if`. Some params leave its range empty or undefined.
    pub fn quantified(&mut self) -> Statement {
        let param = Term::Name(self.one_of(&[Name::G, Name::H]));
        let (upper, has_a_range) = match self.random.u8(..6) {
            0 => (param.clone(), Some(">=")),
            1 => (Term::Call(Function::Sqrt, param.clone().into()), Some(">=")),
            2 => (Term::Call(Function::InverseSquare, param.clone().into()), Some("!=")),
            _ => (Term::Literal(self.one_of(&[0.0, 1.0, 2.0])), None),
        };
        let lower = if has_a_range.is_some() { 0.0 } else { self.one_of(&[-1.0, 0.0]) };
        let block = vec![self.block([Term::Literal(lower), upper])];
        let otherwise = if self.random.bool() { vec![self.inequality()] } else { Vec::new() };
        match has_a_range {
            Some(relation) => {
                let mut test = Condition::Comparison(param, relation, Term::Literal(0.0));
                if self.random.bool() {
                    test = Condition::And([self.test(), test].into());
                }
                Statement::If(test, block, otherwise)
            }
            None if self.random.u8(..3) == 0 => Statement::If(self.test(), block, otherwise),
            None => block[0].clone(),
        }
    }

    fn block(&mut self, range: [Term; 2]) -> Statement {
        let side = Term::Sum([self.variable(), self.any_term(1)].into());
        if self.random.u8(..4) == 0 {
            // Each of these is monotonic on a range on which it is defined.
            let function = self.one_of(&[Function::Reciprocal, Function::Sqrt, Function::Ln]);
            let shift = Term::Name(self.one_of(&[Name::G, Name::H]));
            let argument = Term::Sum([Term::Name(Name::T), shift.clone()].into());
            let call = Term::Call(function, argument.into());
            let body = Condition::Comparison(call, self.one_of(&INEQUALITIES), side);
            let pivot = Term::Product([Term::Literal(-1.0), shift].into());
            let body = Statement::Holds(body).into();
            return Statement::Quantified { is_exists: false, range, pivot, body };
        }

        let on_t =
            Condition::Comparison(Term::Name(Name::T), self.one_of(&RELATIONS), side.clone());
        let body = match self.random.u8(..5) {
            0 => Statement::Holds(Condition::Or([self.test(), on_t].into())),
            1 => Statement::If(self.test(), vec![Statement::Holds(on_t)], vec![self.inequality()]),
            2 => Statement::If(on_t, vec![self.inequality()], Vec::new()),
            _ => Statement::Holds(on_t),
        };
        Statement::Quantified {
            is_exists: self.random.bool(),
            range,
            pivot: side,
            body: body.into(),
        }
    }
}
