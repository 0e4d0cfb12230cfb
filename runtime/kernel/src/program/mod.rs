//! Straight-line programs over interval operations, and the two ways to run one: as generated
//! Rust ([`Code`]) or from its table ([`Program::run`]).

mod code;
mod frame;
mod table;
mod value;

pub use code::{Code, Entry, Routine};
pub use frame::Frame;
pub use value::{Local, Value};

use crate::{Binary, Side, Unary};

/// The value of the instruction at this position.
pub type Register = u32;

/// One step of a [`Program`]. Most are the [`Arithmetic`](crate::Arithmetic) method of the same
/// name, with the operands in the same order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Instruction {
    /// The domain in an input slot.
    Input(u32),
    /// One of the constraint's constants.
    Constant(u32),
    /// A small whole number.
    Integer(i32),
    /// The interval in which the expression must lie.
    Target,
    Neg(Register),
    Add(Register, Register),
    Sub(Register, Register),
    Mul(Register, Register),
    Div(Register, Register),
    /// The product with the constant of this index, which is positive and finite. Its reciprocal
    /// is the next constant.
    Scale(Register, u32),
    Power(Register, u32),
    Unary(Unary, Register),
    Binary(Binary, Register, Register),
    Branch(Register, Register, Register),
    /// The [`Interpolant`](crate::Interpolant) with this [code](crate::Part::code), its slope, and its reverse.
    Lookup(Register, u32),
    LookupSlope(Register, u32),
    LookupReverse(Register, u32, Register),
    Meet(Register, Register),
    MulReverse(Register, Register, Register),
    PowerReverse(Register, u32, Register),
    UnaryReverse(Unary, Register, Register),
    BinaryReverse(Binary, Side, Register, Register, Register),
    ArmReverse(Side, Register, Register, Register),
    TestReverse(Register, Register, Register),
    CheckBranch(Register),
    CheckDivisor(Register),
    CheckUnary(Unary, Register),
    CheckBinary(Binary, Register, Register),
    /// Marks as dead the lanes in which the value is empty.
    Refute(Register),
    /// A copy that [`Instruction::Tighten`] may change.
    Cell(Register),
    /// Intersects a cell with a value.
    Tighten(Register, Register),
    /// Intersects the domain in an input slot with a value.
    Narrow(u32, Register),
    /// Stores a result.
    Output(u32, Register),
    /// Runs the next so many instructions only if, in some live lane, the first value cuts a part
    /// off the second.
    IfCuts(Register, Register, u32),
}

impl Instruction {
    /// About its time on vector lanes, in interval additions.
    pub fn work(self) -> usize {
        use Instruction::*;
        match self {
            Input(_) | Constant(_) | Integer(_) | Target | Neg(_) | Cell(_) => 0,
            Scale(..) | Power(_, 2) | Narrow(..) => 2,
            Mul(..) | Power(..) | Branch(..) | ArmReverse(..) | TestReverse(..) => 4,
            Div(..) | MulReverse(..) | PowerReverse(_, 2, _) => 8,
            Unary(..) | PowerReverse(..) => 25,
            UnaryReverse(..) | Binary(..) | BinaryReverse(..) => 40,
            Lookup(..) | LookupSlope(..) => 200,
            LookupReverse(..) => 2_000,
            _ => 1,
        }
    }

    /// Whether it writes its register.
    pub fn has_value(self) -> bool {
        use Instruction::*;
        !matches!(
            self,
            CheckBranch(_)
                | CheckDivisor(_)
                | CheckUnary(..)
                | CheckBinary(..)
                | Refute(_)
                | Tighten(..)
                | Narrow(..)
                | Output(..)
                | IfCuts(..)
        )
    }

    /// The registers that it reads.
    pub fn operands(self) -> impl Iterator<Item = Register> {
        use Instruction::*;
        let (registers, count) = match self {
            Input(_) | Constant(_) | Integer(_) | Target => ([0; 3], 0),
            Neg(a)
            | Scale(a, _)
            | Power(a, _)
            | Unary(_, a)
            | Lookup(a, _)
            | LookupSlope(a, _)
            | CheckBranch(a)
            | CheckDivisor(a)
            | CheckUnary(_, a)
            | Refute(a)
            | Cell(a)
            | Narrow(_, a)
            | Output(_, a) => ([a, 0, 0], 1),
            Add(a, b)
            | Sub(a, b)
            | Mul(a, b)
            | Div(a, b)
            | Binary(_, a, b)
            | Meet(a, b)
            | PowerReverse(a, _, b)
            | UnaryReverse(_, a, b)
            | LookupReverse(a, _, b)
            | CheckBinary(_, a, b)
            | Tighten(a, b)
            | IfCuts(a, b, _) => ([a, b, 0], 2),
            Branch(a, b, c)
            | ArmReverse(_, a, b, c)
            | TestReverse(a, b, c)
            | MulReverse(a, b, c)
            | BinaryReverse(_, _, a, b, c) => ([a, b, c], 3),
        };
        registers.into_iter().take(count)
    }

    /// For a forward operation whose result must lie in `wanted`: each operand, and the
    /// instruction that says where that operand must lie.
    pub fn reversed(self, wanted: Register) -> Vec<(Register, Self)> {
        use Instruction::*;
        match self {
            Neg(a) => vec![(a, Neg(wanted))],
            Add(a, b) => vec![(a, Sub(wanted, b)), (b, Sub(wanted, a))],
            Sub(a, b) => vec![(a, Add(wanted, b)), (b, Sub(a, wanted))],
            Scale(a, factor) => vec![(a, Scale(wanted, factor + 1))],
            Mul(a, b) => vec![(a, MulReverse(a, b, wanted)), (b, MulReverse(b, a, wanted))],
            Div(a, b) => vec![(a, Mul(wanted, b)), (b, MulReverse(b, wanted, a))],
            Power(a, exponent) => vec![(a, PowerReverse(a, exponent, wanted))],
            Unary(function, a) => vec![(a, UnaryReverse(function, a, wanted))],
            Lookup(a, code) => vec![(a, LookupReverse(a, code, wanted))],
            Binary(function, a, b) => vec![
                (a, BinaryReverse(function, Side::Left, a, b, wanted)),
                (b, BinaryReverse(function, Side::Right, a, b, wanted)),
            ],
            Branch(test, a, b) => vec![
                (test, TestReverse(a, b, wanted)),
                (a, ArmReverse(Side::Left, test, b, wanted)),
                (b, ArmReverse(Side::Right, test, a, wanted)),
            ],
            _ => Vec::new(),
        }
    }
}

/// A list of instructions, each of which sees only earlier values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Program {
    /// The instructions, in order.
    pub instructions: Vec<Instruction>,
}
