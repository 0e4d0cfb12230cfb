//! `output`, and `abscissa`, which only an output may use.

use super::expression::Operand;
use super::value::Value;
use super::{Checker, Field};
use crate::diagnostic::{Checked, Place};
use crate::graph::{Id, Node};
use crate::limits;
use crate::syntax::ast::{Expr, Name};
pub use boxprune_kernel::plan::FIRST_ABSCISSA;

/// The values that are enclosed on each reported box.
#[derive(Clone, Debug, Default)]
pub struct Outputs {
    pub fields: Vec<Field>,
    /// For each real element of the fields.
    pub values: Vec<Id>,
    /// Square matrices, row by row. The abscissa of each is a variable, numbered from [`FIRST_ABSCISSA`].
    pub matrices: Vec<Vec<Id>>,
}

/// Whether the expression at hand may use outputs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OutputUse {
    Refused,
    Allowed,
    /// It may, and has done so.
    Made,
}

impl<'a> Checker<'a> {
    pub(super) fn output(&mut self, name: &'a Name, expr: &'a Expr) -> Checked<Value> {
        self.only_for_outputs.insert(&name.text);
        let value = self.with_outputs(expr).0?;
        let elements = self.elements(&value, expr.place)?;
        let is_complex = elements.iter().any(Value::is_complex);
        for part in elements
            .iter()
            .flat_map(|own| own.parts().into_iter().take(1 + usize::from(is_complex)))
        {
            let id = self.real(&part, expr.place)?;
            self.count_program(id, expr.place)?;
            self.system.outputs.values.push(id);
        }
        if self.system.outputs.values.len() > limits::VARIABLES {
            let message =
                format!("a model may have at most {} values of outputs", limits::VARIABLES);
            return Err(self.beyond_limit(name.place, message, "make it smaller"));
        }
        self.system.outputs.fields.push(Field {
            name: name.clone(),
            dimensions: value.dimensions(),
            is_complex,
        });
        Ok(value)
    }

    /// A `let` of the top level may use outputs, and then serves only further ones.
    pub(super) fn top_level_let(&mut self, name: &'a Name, expr: &'a Expr) -> Checked<Value> {
        let (value, has_used_one) = self.with_outputs(expr);
        self.only_for_outputs.extend(has_used_one.then_some(name.text.as_str()));
        value
    }

    fn with_outputs(&mut self, expr: &'a Expr) -> (Checked<Value>, bool) {
        self.output_use = OutputUse::Allowed;
        let value = self.evaluate(expr);
        (value, std::mem::replace(&mut self.output_use, OutputUse::Refused) == OutputUse::Made)
    }

    /// Takes note of the use of a name.
    pub(super) fn use_name(&mut self, name: &str, place: Place) -> Checked<()> {
        let is_local = self.locals[self.frame..].iter().any(|(own, _)| *own == name);
        if is_local || !self.only_for_outputs.contains(name) {
            return Ok(());
        }
        let message =
            format!("`{name}` is an output or is made of one, so only outputs may use it");
        self.use_an_output(
            place,
            message,
            "give its value a name with `let`, and use that both here and in the output",
        )
    }

    fn use_an_output(&mut self, place: Place, message: String, help: &str) -> Checked<()> {
        if self.output_use == OutputUse::Refused {
            return Err(self.error(place, message, help));
        }
        self.output_use = OutputUse::Made;
        Ok(())
    }

    pub(super) fn abscissa(&mut self, operand: &Operand, place: Place) -> Checked<Value> {
        let help = "write `output growth = abscissa(…);`, and pick the solutions by it. For a fold, write `det(…) == 0`";
        self.use_an_output(place, "only an output may use `abscissa`".to_owned(), help)?;
        let matrix = self.square_matrix(operand, "`abscissa`")?;
        if matrix.rows > limits::ABSCISSA_ROWS {
            let message = format!("`abscissa` takes at most {} rows", limits::ABSCISSA_ROWS);
            return Err(self.error(
                operand.1,
                message,
                "split the matrix into its diagonal blocks, if it has some",
            ));
        }
        let mut elements = Vec::new();
        for element in &matrix.elements {
            elements.push(self.real(element, operand.1)?);
            self.count_program(elements[elements.len() - 1], place)?;
        }

        let matrices = &mut self.system.outputs.matrices;
        let index = matrices.iter().position(|own| *own == elements).unwrap_or_else(|| {
            matrices.push(elements);
            matrices.len() - 1
        });
        Ok(Value::Node(self.system.graph.insert(Node::Variable(FIRST_ABSCISSA + index as u32))))
    }

    pub(super) fn refuse_an_abscissa(&mut self, exprs: &[Id], place: Place) -> Checked<()> {
        let graph = &self.system.graph;
        let abscissas = FIRST_ABSCISSA..FIRST_ABSCISSA + self.system.outputs.matrices.len() as u32;
        let nodes = graph.below(exprs, |id| !abscissas.is_empty() && graph.facts(id).has_variables);
        match nodes
            .iter()
            .any(|&id| matches!(&graph[id], Node::Variable(index) if abscissas.contains(index)))
        {
            true => Err(self.error(
                place,
                "`abscissa` has no derivative here",
                "take the derivative of the matrix's elements instead",
            )),
            false => Ok(()),
        }
    }
}
