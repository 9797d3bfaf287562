//! The functions of a program, and the spine of the one being compiled.

use rustc_hash::FxHashMap;

use super::instruction::{Instruction, MOST_MOVED, Opcode, Place};
use super::source::Source;
use crate::compile::word::{Tag, Word};
use crate::term::module::{ExpressionId, GlobalId, Local};

/// A binding holds 128 MiB.
const MOST_INSTRUCTIONS: usize = 1 << 23;

/// Until all is compiled, a code word holds one of these in place of an address.
#[derive(Clone, Copy, Debug)]
pub(super) struct FunctionId(pub u32);

impl FunctionId {
    /// Gives the value of its argument.
    pub const IDENTITY: Self = Self(0);

    pub fn of(global: GlobalId) -> Self {
        Self(1 + global.0)
    }

    pub fn word(self) -> Word {
        Word::new(Tag::Code, self.0)
    }
}

#[derive(Clone)]
enum Function {
    Identity,
    /// A global without parameters: the word from the end of the spine that keeps it, and what computes it.
    Constant {
        word: u32,
        thunk: FunctionId,
    },
    /// A function that takes at least one argument, used or not.
    Body {
        parameters: Vec<Local>,
        body: ExpressionId,
        is_step: bool,
    },
}

/// How many words a function has on the spine, its arguments included.
pub(super) type Depth = u32;

pub(super) struct Compiler<'a> {
    pub source: &'a Source<'a>,
    pub code: Vec<Instruction>,
    functions: Vec<Function>,
    lifted: FxHashMap<ExpressionId, FunctionId>,
    pub depth: Depth,
    /// For each local, the depth that its own word made.
    depths: Vec<Depth>,
    /// The locals that are on the spine here, innermost last.
    pub in_scope: Vec<Local>,
    /// For each local, how many expressions that await the one being compiled use it.
    pub later_uses: Vec<u32>,
    /// The locals that certainly hold integers here.
    pub numbers: Vec<Local>,
    /// Code for after the function's end, each with the instructions that go to it.
    pub asides: Vec<(Vec<usize>, Vec<Instruction>)>,
}

impl<'a> Compiler<'a> {
    /// The code, and the word of each global.
    pub fn compile(source: &'a Source<'a>) -> Option<(Vec<Instruction>, Vec<Word>)> {
        let globals = &source.module.globals;
        let mut compiler = Self {
            source,
            code: Vec::new(),
            functions: vec![Function::Identity; 1 + globals.len()],
            lifted: FxHashMap::default(),
            depth: 0,
            depths: vec![0; source.locals],
            in_scope: Vec::new(),
            later_uses: vec![0; source.locals],
            numbers: Vec::new(),
            asides: Vec::new(),
        };
        // Every instance starts here: a word for each constant, then one that ends the read-back.
        let mut constants = 0;
        for (nth, global) in globals.iter().enumerate() {
            let mut function =
                Function::Body { parameters: global.parameters.clone(), body: global.body, is_step: true };
            if global.parameters.is_empty() {
                constants += 1;
                function = Function::Constant { word: constants, thunk: compiler.add(function) };
            }
            compiler.functions[1 + nth] = function;
        }
        let reserve = Instruction::on(Opcode::Begin, Word::NONE);
        compiler.code.extend(std::iter::repeat_n(reserve, constants as usize + 1));
        compiler.leave(Word::HEAD, 0, 0);

        let mut places = Vec::new();
        while let Some(function) = compiler.functions.get(places.len()).cloned() {
            places.push(compiler.here());
            compiler.function(function);
            if compiler.code.len() > MOST_INSTRUCTIONS {
                return None;
            }
        }
        let linked = |word: Word| {
            if word.has_tag(Tag::Code) { Word::new(Tag::Code, places[word.slot()].0) } else { word }
        };
        for instruction in &mut compiler.code {
            instruction.a = linked(instruction.a);
            instruction.b = linked(instruction.b);
            if instruction.opcode == Opcode::Call {
                instruction.c = places[instruction.c as usize].0 + 1;
            }
        }
        let words =
            (0..globals.len() as u32).map(|nth| linked(FunctionId::of(GlobalId(nth)).word())).collect();
        Some((compiler.code, words))
    }

    fn add(&mut self, function: Function) -> FunctionId {
        self.functions.push(function);
        FunctionId(self.functions.len() as u32 - 1)
    }

    /// The function that takes the free variables of `id`, then `parameters`, and gives `body`.
    pub fn lift(&mut self, id: ExpressionId, parameters: &[Local], body: ExpressionId) -> FunctionId {
        if let Some(&function) = self.lifted.get(&id) {
            return function;
        }
        let is_step = !parameters.is_empty();
        let function = self.add(Function::Body {
            parameters: [self.source.free(id), parameters].concat(),
            body,
            is_step,
        });
        self.lifted.insert(id, function);
        function
    }

    fn function(&mut self, function: Function) {
        let (arity, is_step) = match &function {
            Function::Identity => (1, false),
            Function::Constant { .. } => (0, false),
            Function::Body { parameters, is_step, .. } => (parameters.len().max(1) as u32, *is_step),
        };
        self.emit(Instruction {
            c: arity,
            ..Instruction::on(Opcode::Header, Word::NONE).with(is_step.into())
        });
        self.depth = arity;
        self.in_scope.clear();
        self.numbers.clear();
        match function {
            Function::Identity => self.leave(self.slot(1), 0, 0),
            Function::Constant { word, thunk } => {
                self.emit(Instruction { c: word, ..Instruction::on(Opcode::Constant, thunk.word()) });
                self.leave(Word::HEAD, 0, 0);
            }
            Function::Body { parameters, body, .. } => {
                for (depth, parameter) in (1..=arity).rev().zip(parameters) {
                    self.bind(parameter, depth);
                }
                self.tail(body, 0);
            }
        }
        for (jumps, mut aside) in std::mem::take(&mut self.asides) {
            self.land(jumps);
            self.code.append(&mut aside);
        }
    }

    pub fn here(&self) -> Place {
        Place(self.code.len() as u32)
    }

    /// Returns its index, by which a jump can be landed later.
    pub fn emit(&mut self, instruction: Instruction) -> usize {
        self.depth = self.depth + u32::from(instruction.pushes) - u32::from(instruction.pops);
        self.code.push(instruction);
        self.code.len() - 1
    }

    /// Makes these instructions go to the next one emitted.
    pub fn land(&mut self, jumps: impl IntoIterator<Item = usize>) {
        let here = self.here();
        jumps.into_iter().for_each(|jump| self.code[jump].c = here.0);
    }

    pub fn bind(&mut self, local: Local, depth: Depth) {
        self.depths[local.0 as usize] = depth;
        self.in_scope.push(local);
    }

    pub fn depth_of(&self, local: Local) -> Depth {
        self.depths[local.0 as usize]
    }

    /// The operand for the word that made the spine `depth` deep.
    pub fn slot(&self, depth: Depth) -> Word {
        Word::new(Tag::Slot, self.depth - depth)
    }

    pub fn local(&self, local: Local) -> Word {
        self.slot(self.depth_of(local))
    }

    /// Emits `last`, and takes the spine back to `depth` before it pushes.
    pub fn emit_popping(&mut self, last: Instruction, depth: Depth) -> usize {
        match u8::try_from(self.depth - depth) {
            Ok(pops) => self.emit(Instruction { pops, ..last }),
            Err(_) => {
                self.emit(Instruction { pops: u8::MAX, ..last.pushing(false) });
                self.emit_popping(
                    Instruction { pushes: last.pushes, ..Instruction::on(Opcode::Load, Word::HEAD) },
                    depth,
                )
            }
        }
    }

    /// Puts the top `count` words on `floor` and ends with `last`, which moves the last few itself.
    fn slide(&mut self, last: Instruction, mut count: u32, floor: Depth) {
        let distance = Word(self.depth - count - floor);
        while count > MOST_MOVED && distance.0 > 0 {
            count -= MOST_MOVED;
            self.emit(Instruction::new(Opcode::Slide, Word(count), distance).with(MOST_MOVED as u8));
        }
        self.emit(Instruction { b: distance, ..last.with(if distance.0 > 0 { count as u8 } else { 0 }) });
    }

    /// Applies `head` to the top `count` words, in place of all above `floor`.
    pub fn leave(&mut self, mut head: Word, count: u32, floor: Depth) {
        if count > MOST_MOVED && head != Word::HEAD {
            self.emit(Instruction::on(Opcode::Load, std::mem::replace(&mut head, Word::HEAD)));
        }
        self.slide(Instruction::on(Opcode::Leave, head), count, floor);
    }

    /// Like [`Self::leave`], for a function that is known to have its arguments.
    pub fn call(&mut self, function: FunctionId, count: u32, floor: Depth) {
        self.slide(Instruction { c: function.0, ..Instruction::on(Opcode::Call, Word::NONE) }, count, floor);
    }
}
