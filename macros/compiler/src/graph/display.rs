//! Prints expressions in the macro's language.

use super::{Graph, Id, Node, Number, Points};
use boxprune_kernel::{Binary, Part};

/// The most elements of a list that people are shown.
const LONGEST_LIST: usize = 6;

/// Gives the name of a node that has one. Variables, params and uncertain constants must.
pub type Names<'a> = &'a dyn Fn(Id) -> Option<String>;

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Power,
    Atom,
}

struct Printer<'a> {
    graph: &'a Graph,
    names: Names<'a>,
    text: String,
    limit: usize,
    /// The tests of the branches around this place, and whether each is positive here.
    assumed: Vec<(Id, bool)>,
}

impl Graph {
    /// The expression as text, cut off with `…` after about `limit` bytes. The root's own name is
    /// not used, unless it is a leaf.
    pub fn display(&self, id: Id, names: Names<'_>, limit: usize) -> String {
        let mut printer =
            Printer { graph: self, names, text: String::new(), limit, assumed: Vec::new() };
        printer.spelled_out(id);
        if printer.text.len() > limit {
            printer.text.truncate(printer.text.floor_char_boundary(limit));
            printer.text.push('…');
        }
        printer.text
    }
}

impl Printer<'_> {
    fn binding(&self, id: Id) -> Binding {
        match &self.graph[id] {
            Node::Number(number) if number.is_negative() => Binding::Sum,
            Node::Number(number) if !number.is_integer() => Binding::Product,
            Node::Sum(constant, terms)
                if constant.is_zero() && terms.len() == 1 && !terms[0].0.is_negative() =>
            {
                Binding::Product
            }
            Node::Sum(..) => Binding::Sum,
            Node::Product(_) | Node::Quotient(..) => Binding::Product,
            Node::Power(..) | Node::Binary(Binary::Pow, ..) => Binding::Power,
            _ => Binding::Atom,
        }
    }

    /// What is left of a node once the branches that are decided here are taken.
    fn taken(&self, id: Id) -> Id {
        let Node::Branch(test, then, otherwise) = self.graph[id] else { return id };
        match self.assumed.iter().find(|(own, _)| *own == test) {
            Some(&(_, is_positive)) => self.taken(if is_positive { then } else { otherwise }),
            None => id,
        }
    }

    fn operand(&mut self, id: Id, needed: Binding) {
        let id = self.taken(id);
        if self.text.len() > self.limit {
            return;
        }
        if let Some(name) = (self.names)(id) {
            self.text += &name;
        } else if self.binding(id) < needed {
            self.text.push('(');
            self.spelled_out(id);
            self.text.push(')');
        } else {
            self.spelled_out(id);
        }
    }

    fn pair(&mut self, (a, left): (Id, Binding), between: &str, (b, right): (Id, Binding)) {
        self.operand(a, left);
        self.text += between;
        self.operand(b, right);
    }

    fn sign(&mut self, number: &Number, is_first: bool) {
        self.text += match (number.is_negative(), is_first) {
            (true, true) => "-",
            (true, false) => " - ",
            (false, true) => "",
            (false, false) => " + ",
        };
    }

    fn lookup(&mut self, points: Points, order: u32, argument: Id) {
        self.text += &format!("{}(", points.interpolation.name());
        self.pair((argument, Binding::Sum), ", ", (points.knots, Binding::Sum));
        self.text += ", ";
        self.operand(points.values, Binding::Sum);
        self.text += &if order == 0 { ")".to_owned() } else { format!(", {order})") };
    }

    /// A text that may be cut off is for people, and has only the ends of a long list.
    fn list(&mut self, elements: &[Id]) {
        let is_cut = self.limit < usize::MAX && elements.len() > LONGEST_LIST;
        let shown = if is_cut { &[elements[0], elements[elements.len() - 1]] } else { elements };
        for (position, &element) in shown.iter().enumerate() {
            self.text += &match position {
                0 => "[".to_owned(),
                _ if is_cut => format!(", … {} more, ", elements.len() - 2),
                _ => ", ".to_owned(),
            };
            self.operand(element, Binding::Sum);
        }
        self.text.push(']');
    }

    fn spelled_out(&mut self, id: Id) {
        match &self.graph[id] {
            Node::Number(number) => self.text += &number.as_source(),
            Node::Pi => self.text += "pi",
            Node::Uncertain(_, value) => {
                self.text += &(self.names)(id).unwrap_or_else(|| value.to_string())
            }
            Node::Param(_) | Node::Variable(_) => {
                self.text += &(self.names)(id).unwrap_or_default()
            }
            Node::Sum(constant, terms) => {
                for (position, (factor, term)) in terms.iter().enumerate() {
                    self.sign(factor, position == 0);
                    if !factor.abs().is_one() {
                        self.text += &format!("{}*", factor.abs().as_source());
                    }
                    // `left - 0` and the like put a whole sum first.
                    self.operand(
                        *term,
                        if position == 0 && factor.is_one() {
                            Binding::Sum
                        } else {
                            Binding::Product
                        },
                    );
                }
                if !constant.is_zero() {
                    self.sign(constant, false);
                    self.text += &constant.abs().as_source();
                }
            }
            Node::Product(factors) => {
                for (position, factor) in factors.iter().enumerate() {
                    self.text += if position == 0 { "" } else { "*" };
                    self.operand(
                        *factor,
                        if position == 0 { Binding::Product } else { Binding::Power },
                    );
                }
            }
            Node::Quotient(a, b) => self.pair((*a, Binding::Product), "/", (*b, Binding::Power)),
            Node::Power(a, exponent) => {
                self.operand(*a, Binding::Atom);
                self.text += &format!("^{exponent}");
            }
            Node::Unary(function, a) => {
                self.text += &format!("{}(", function.name());
                self.operand(*a, Binding::Sum);
                self.text.push(')');
            }
            Node::Binary(Binary::Pow, a, b) => {
                self.pair((*a, Binding::Atom), "^", (*b, Binding::Atom))
            }
            Node::Binary(function, a, b) => {
                self.text += &format!("{}(", function.name());
                self.pair((*a, Binding::Sum), ", ", (*b, Binding::Sum));
                self.text.push(')');
            }
            &Node::Lookup(points, Part::Derivative(order), a) => self.lookup(points, order, a),
            &Node::Lookup(points, Part::OffKnots, a) => {
                self.text += "(1 + ";
                self.lookup(points, points.interpolation.degree() + 1, a);
                self.text.push(')');
            }
            Node::List(elements) => self.list(elements),
            Node::Branch(test, then, otherwise) => {
                self.text += "(if ";
                self.operand(*test, Binding::Sum);
                for (before, arm, is_positive) in
                    [(" > 0 { ", then, true), (" } else { ", otherwise, false)]
                {
                    self.text += before;
                    self.assumed.push((*test, is_positive));
                    self.operand(*arm, Binding::Sum);
                    self.assumed.pop();
                }
                self.text += " })";
            }
        }
    }
}
