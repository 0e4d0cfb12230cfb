//! The order of a plan's parts in its bytes. The letters in a variant only count its fields.

use super::{
    BoundVariable, Case, Choice, Clause, Constraint, Cuts, Findings, Fit, FitSample, Formula,
    Monomial, Objective, Outputs, Param, Plan, PlannedForm, Quantifier, Relation, Sense, Setup,
    Shape, Table, Tables, Trend, Written,
};
use crate::encoding::{Encode, enums, structs};
use crate::program::{Instruction, Program};
use crate::{Binary, Interpolation, Side};

structs! {
    Shape { slot_variables, evaluate, gradient, project, repeated_slots, makes_gaps, is_linear }
    PlannedForm { shape, variables, trends, constants, relation, constraint }
    Constraint { name, form, distributed, written, monomials, is_redundant, implicit_equation }
    Choice { constraint, factors }
    Monomial { head, tail, constant, powers }
    Written { program, slots, constants }
    Param { name, dimensions }
    Setup { program, constants, results, needed }
    Table { interpolation, first, knots, distance }
    Tables { tables, entries, fractions, setup }
    Outputs { names, values, matrices, first_constant }
    Plan {
        variables, integers, fixed, auxiliaries, initial_values, params, constants, fractions, setup, tables, outputs, programs,
        shapes, constraints, formulas, bound, objective, reductions, definitions, cases, choices, scaled, far,
        fingerprint, has_hidden_whole_exponent, has_rigid_equations, explanation
    }
    BoundVariable { name, ends, is_ordered, may_be_reached }
    Formula { free, size, clause, findings }
    Findings { settled_ends, is_negated, example, holes, touching, recast }
    Objective { sense, written, substituted, carrier, independent, groups, slacks, cuts, is_whole, fit }
    Fit { residuals, together, constant, is_a_norm, linear, samples }
    FitSample { weight, offset, columns, ratios }
    Cuts { formula, count, params }
    Program { instructions }
}

enums! {
    Trend { Increasing, Decreasing, Unknown }
    Case { Form(a), All(a), Any(a) }
    Quantifier { ForAll, Exists }
    Clause { Atom(a), All(a), Any(a), Quantified(a, b, c, d) }
    Sense { Minimize, Maximize }
    Relation { Equal, AtMost, Below, AtLeast, Above }
    Instruction {
        Input(a), Constant(a), Integer(a), Target, Neg(a), Add(a, b), Sub(a, b), Mul(a, b),
        Div(a, b), Scale(a, b), Power(a, b), Unary(a, b), Binary(a, b, c), Branch(a, b, c),
        Lookup(a, b), LookupSlope(a, b), LookupReverse(a, b, c),
        Meet(a, b), MulReverse(a, b, c), PowerReverse(a, b, c), UnaryReverse(a, b, c),
        BinaryReverse(a, b, c, d, e), ArmReverse(a, b, c, d), TestReverse(a, b, c), CheckBranch(a),
        CheckDivisor(a), CheckUnary(a, b), CheckBinary(a, b, c), Refute(a), Cell(a), Tighten(a, b),
        Narrow(a, b), Output(a, b), IfCuts(a, b, c)
    }
    Binary { Pow, Atan2, Min, Max }
    Interpolation { Linear, Spline }
    Side { Left, Right }
}
