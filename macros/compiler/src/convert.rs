//! Prints a checked model as the source of a `constraints!` call.

use crate::check::{Constraint, Field, Outputs, System};
use crate::graph::{Condition, FIRST_BOUND, Formula, Id, Node, Number};
use crate::syntax::ast::Name;
use crate::syntax::is_word;
use boxprune_kernel::plan::FIRST_ABSCISSA;
use std::collections::{HashMap, HashSet};

/// A subexpression with at least this many nodes gets a `let` if it is used twice.
const WORTH_A_NAME: usize = 8;
/// The macro's words that a Minibex name could be mistaken for.
const RESERVED: [&str; 13] =
    ["self", "Self", "super", "crate", "_", "for", "if", "else", "in", "pi", "inf", "sum", "prod"];

struct Converter<'a> {
    system: &'a System,
    /// The names that are in use.
    taken: HashSet<String>,
    variables: Vec<String>,
    bound: Vec<String>,
    params: Vec<String>,
    abscissas: Vec<String>,
    names: HashMap<Id, String>,
    /// How many parts have been named, also in blocks that have ended.
    named: usize,
    lines: Vec<String>,
}

/// Loops and functions come out unrolled, and constants as their exact values.
pub fn convert(system: &System) -> String {
    let taken = system
        .fields
        .iter()
        .chain(&system.params)
        .chain(&system.outputs.fields)
        .map(|field| field.name.text.clone())
        .collect();
    let mut converter = Converter {
        system,
        taken,
        variables: Vec::new(),
        bound: Vec::new(),
        params: Vec::new(),
        abscissas: Vec::new(),
        names: HashMap::new(),
        named: 0,
        lines: Vec::new(),
    };
    if system.as_written {
        converter.lines.push("#![as_written]".to_owned());
    }
    for field in &system.params {
        let field = converter.renamed(field);
        converter.lines.push(format!("param {};", declared(&field)));
        converter.params.extend(field.element_names());
    }
    let bounds: Vec<_> =
        system.variables.iter().flat_map(|variable| variable.bounds).flatten().collect();
    converter.name_parts(&bounds);
    let narrower: Vec<_> =
        system.fields.iter().flat_map(|field| converter.declare(field)).collect();
    converter.lines.extend(narrower);

    let statements = statements(system);
    converter.name_parts(
        &statements.iter().flat_map(|(_, condition)| condition.exprs()).collect::<Vec<_>>(),
    );
    for (label, condition) in statements {
        let label = label.filter(|label| is_word(label) && !RESERVED.contains(&label.as_str()));
        let label = label.map_or(String::new(), |label| format!("{label}: "));
        converter.lines.push(format!("{label}{};", converter.condition(&condition)));
    }
    converter.prepare_formulas();
    system.formulas.iter().for_each(|formula| converter.formula(formula));
    if let Some((sense, expr)) = system.objective {
        converter.name_parts(&[expr]);
        converter.lines.push(format!("{} {};", sense.name(), converter.operand(expr)));
    }
    converter.outputs();
    format!(
        "constraints! {{\n{}}}\n",
        converter.lines.iter().map(|line| format!("    {line}\n")).collect::<String>()
    )
}

/// The constraints with their labels, but each `||` as it was written.
fn statements(system: &System) -> Vec<(Option<&String>, Condition)> {
    let mut statements = Vec::new();
    let mut disjunctions = system.disjunctions.iter().peekable();
    let mut next = 0;
    while let Some(Constraint { label, expr, relation, .. }) = system.constraints.get(next) {
        let (condition, end) = match disjunctions.next_if(|(_, own)| own.start == next) {
            Some((condition, own)) => (condition.clone(), own.end),
            None => (Condition::Atom(*expr, *relation), next + 1),
        };
        statements.extend((end > next).then_some((label.as_ref(), condition)));
        next = end;
    }
    statements
}

/// `flow[2,'a']` as `flow_2_a`.
fn as_a_word(name: &str) -> String {
    let parts =
        name.split(|own: char| !own.is_ascii_alphanumeric()).filter(|part| !part.is_empty());
    let word = parts.collect::<Vec<_>>().join("_");
    if is_word(&word) && !RESERVED.contains(&word.as_str()) { word } else { format!("v_{word}") }
}

fn declared(field: &Field) -> String {
    field
        .dimensions
        .iter()
        .fold(field.name.text.clone(), |text, length| format!("{text}[{length}]"))
}

/// Some elements, row by row, in brackets.
fn nested(dimensions: &[u32], elements: Vec<String>) -> String {
    let rows = |items: Vec<String>, &length: &u32| {
        items.chunks(length as usize).map(|row| format!("[{}]", row.join(", "))).collect()
    };
    dimensions.iter().rev().fold(elements, rows).concat()
}

impl Converter<'_> {
    fn fresh(&mut self, mut name: String) -> String {
        while self.taken.contains(&name) {
            name.push('_');
        }
        self.taken.insert(name.clone());
        name
    }

    fn renamed(&mut self, field: &Field) -> Field {
        let mut field = field.clone();
        if RESERVED.contains(&field.name.text.as_str()) {
            field.name.text = self.fresh(field.name.text);
        } else if !is_word(&field.name.text) {
            field.name.text = self.fresh(as_a_word(&field.name.text));
        }
        field
    }

    fn name(&self, id: Id) -> Option<String> {
        match self.system.graph[id] {
            Node::Variable(index @ FIRST_BOUND..) => {
                Some(self.bound[(index - FIRST_BOUND) as usize].clone())
            }
            Node::Variable(index @ FIRST_ABSCISSA..) => {
                Some(self.abscissas[(index - FIRST_ABSCISSA) as usize].clone())
            }
            Node::Variable(index) => Some(self.variables[index as usize].clone()),
            Node::Param(index) => Some(self.params[index as usize].clone()),
            _ => self.names.get(&id).cloned(),
        }
    }

    fn operand(&self, id: Id) -> String {
        self.name(id)
            .unwrap_or_else(|| self.system.graph.display(id, &|id| self.name(id), usize::MAX))
    }

    fn condition(&self, condition: &Condition) -> String {
        condition.text(&|expr| self.operand(expr))
    }

    fn outputs(&mut self) {
        let Outputs { fields, values, matrices } = &self.system.outputs;
        for matrix in matrices {
            self.name_parts(matrix);
            let rows = matrix.len().isqrt() as u32;
            let elements =
                nested(&[rows, rows], matrix.iter().map(|&id| self.operand(id)).collect());
            let name = self.fresh(format!("growth{}", self.abscissas.len() + 1));
            self.lines.push(format!("let {name} = abscissa({elements});"));
            self.abscissas.push(name);
        }

        self.name_parts(values);
        let mut parts = values.iter();
        for field in fields {
            let own: Vec<_> = parts
                .by_ref()
                .take(field.element_names().len())
                .map(|&id| self.operand(id))
                .collect();
            let complex = |pair: &[String]| format!("{} + 1i*({})", pair[0], pair[1]);
            let elements =
                if field.is_complex { own.chunks(2).map(complex).collect() } else { own };
            let name = self.renamed(field).name.text;
            self.lines.push(format!("output {name} = {};", nested(&field.dimensions, elements)));
        }
    }

    /// Its statements. What is named inside a block is forgotten after it.
    fn formula(&mut self, formula: &Formula) {
        match formula {
            Formula::Plain(condition) => {
                self.name_parts(&condition.exprs());
                self.lines.push(format!("{};", self.condition(condition)));
            }
            Formula::All(parts) => parts.iter().for_each(|part| self.formula(part)),
            Formula::Either(ways, _) => {
                self.name_parts(&ways[0].0.exprs());
                self.block(format!("if {}", self.condition(&ways[0].0)), &ways[0].1);
                self.block("else".to_owned(), &ways[1].1);
            }
            Formula::Quantified(quantifier, variables, body) => {
                let declared = |&variable: &u32| {
                    let index = (variable - FIRST_BOUND) as usize;
                    format!(
                        "{} in {}",
                        self.bound[index],
                        self.interval(self.system.bound[index].range)
                    )
                };
                let declared: Vec<_> = variables.iter().map(declared).collect();
                self.block(format!("{} {}", quantifier.name(), declared.join(", ")), body);
            }
        }
    }

    fn block(&mut self, heading: String, body: &Formula) {
        self.lines.push(format!("{heading} {{"));
        let first = self.lines.len();
        let names = self.names.clone();
        self.formula(body);
        self.lines[first..].iter_mut().for_each(|line| line.insert_str(0, "    "));
        self.lines.push("}".to_owned());
        self.names = names;
    }

    /// Gives each bound variable a name of its own, and declares what the formulas' blocks must share.
    fn prepare_formulas(&mut self) {
        let System { graph, bound, formulas, .. } = self.system;
        for (index, variable) in bound.iter().enumerate() {
            let name = as_a_word(&variable.name);
            let is_taken = self.taken.contains(&name);
            let name = self.fresh(if is_taken { format!("{name}_{index}") } else { name });
            self.bound.push(name);
        }

        let ends = bound.iter().flat_map(|variable| variable.range).flatten();
        let exprs: Vec<_> = formulas.iter().flat_map(Formula::exprs).collect();
        let uncertain = graph.below(&exprs, |id| graph.facts(id).has_uncertain_constants);
        let uncertain =
            uncertain.into_iter().filter(|&id| matches!(graph[id], Node::Uncertain(..)));
        self.name_parts(&ends.chain(uncertain).collect::<Vec<_>>());
    }

    fn interval(&self, [lo, hi]: [Option<Id>; 2]) -> String {
        format!(
            "[{}, {}]",
            lo.map_or("-inf".to_owned(), |id| self.operand(id)),
            hi.map_or("inf".to_owned(), |id| self.operand(id))
        )
    }

    /// Declares a field. An array has one domain, so elements that differ get constraints instead.
    fn declare(&mut self, field: &Field) -> Vec<String> {
        let field = self.renamed(field);
        let first = self.variables.len();
        let names = field.element_names();
        let own = &self.system.variables[first..][..names.len()];
        if own.iter().any(|variable| variable.is_integer != own[0].is_integer) {
            return names.into_iter().flat_map(|name| self.declare_alone(&field, &name)).collect();
        }

        let as_a_call = |name: String| match name.split_once('.') {
            Some((whole, part)) => format!("{part}({whole})"),
            None => name,
        };
        self.variables.extend(names.into_iter().map(as_a_call));
        let graph = &self.system.graph;
        let widest = |side: usize| {
            let mut bounds = own.iter().map(|variable| variable.bounds[side]);
            let number = |id: Id| {
                graph
                    .as_number(id)
                    .map(|number| if side == 0 { -number } else { Number::clone(number) })
            };
            let first = own[0].bounds[side];
            bounds.try_fold(first?, |widest, bound| {
                if bound == Some(widest) || number(bound?)? < number(widest)? {
                    Some(widest)
                } else {
                    bound
                }
            })
        };
        let hull = [widest(0), widest(1)];
        let domain =
            if hull == [None; 2] { String::new() } else { format!(" in {}", self.interval(hull)) };
        self.lines.push(format!(
            "{} {}{domain};",
            if own[0].is_integer {
                "int"
            } else if field.is_complex {
                "complex"
            } else {
                "var"
            },
            declared(&field)
        ));
        let differing = own
            .iter()
            .zip(&self.variables[first..])
            .filter(|(variable, _)| variable.bounds != hull);
        differing
            .map(|(variable, name)| format!("{name} in {};", self.interval(variable.bounds)))
            .collect()
    }

    /// An array cannot mix integers and reals, so each such element gets a name of its own: `x_0`.
    fn declare_alone(&mut self, field: &Field, element: &str) -> Vec<String> {
        let text = self.fresh(element.replace(['[', '.'], "_").replace(']', ""));
        let name = Name { text, ..field.name };
        self.declare(&Field { name, dimensions: Vec::new(), is_complex: false })
    }

    /// Declares the uncertain constants under `roots`, and the large parts that are used twice.
    fn name_parts(&mut self, roots: &[Id]) {
        let graph = &self.system.graph;
        let nodes = graph.below(roots, |id| !self.names.contains_key(&id));
        let mut uses = HashMap::<Id, usize>::new();
        let mut sizes = HashMap::<Id, usize>::new();
        nodes
            .iter()
            .flat_map(|&id| graph[id].operands())
            .for_each(|operand| *uses.entry(operand).or_default() += 1);
        for id in nodes {
            let size = 1 + graph[id]
                .operands()
                .iter()
                .filter_map(|operand| sizes.get(operand))
                .sum::<usize>();
            let definition = match graph[id] {
                _ if self.names.contains_key(&id) => continue,
                Node::Uncertain(serial, _) => {
                    let bounds = graph.uncertain_bounds(serial);
                    self.name_parts(&bounds.into_iter().flatten().collect::<Vec<_>>());
                    ("const", "c", format!("in {}", self.interval(bounds)))
                }
                Node::List(_) => ("let", "table", format!("= {}", self.operand(id))),
                _ if size >= WORTH_A_NAME && uses.get(&id).is_some_and(|&uses| uses > 1) => {
                    ("let", "e", format!("= {}", self.operand(id)))
                }
                _ => {
                    sizes.insert(id, size);
                    continue;
                }
            };
            let name = self.fresh(format!("{}{}", definition.1, self.named + 1));
            self.lines.push(format!("{} {name} {};", definition.0, definition.2));
            self.names.insert(id, name);
            self.named += 1;
        }
    }
}
