"""Translates a method's bytecode into the IR that source code is lowered to.

Each basic block is run once on a stack of values. A local's slot, and a stack position that lives from
one block to the next, is a variable of the builder for each kind of value that it holds; the builder
places the phis. Code that the JVM's verifier would refuse for its shape raises `ClassFileError`.
"""

from __future__ import annotations

from typing import Final

from aliascope.frontend.symbols.model import CONSTRUCTOR, STATIC
from aliascope.frontend.symbols.types import NULL, OBJECT, STRING, is_reference, names_in_descriptor
from aliascope.ir.body import Body, BodyKind, Handler
from aliascope.ir.builder import Builder
from aliascope.ir.fields import ELEMENTS
from aliascope.ir.instructions import (
    NO_VALUE,
    Catch,
    Compute,
    Constant,
    Copy,
    Dispatch,
    Load,
    Method,
    New,
    Phi,
    Store,
    Throw,
    method_of,
)
from aliascope.ir.method_ids import MethodId
from aliascope.library import constant_pool, opcodes
from aliascope.library.classfile import ClassFile, Code
from aliascope.library.constant_pool import ClassFileError
from aliascope.library.invocations import Invoker, closure_body, read_site
from aliascope.library.linking import Linker, erased_class
from aliascope.library.opcodes import Operation
from aliascope.library.outline import BRIDGE, Member

_REFERENCE: Final = OBJECT.name
_THROWABLE: Final = "java.lang.Throwable"
_KINDS: Final = ("int", "long", "float", "double", _REFERENCE)
_PRIMITIVE_KINDS: Final = {kind: kind for kind in _KINDS[:4]} | dict.fromkeys(
    ("boolean", "byte", "char", "short"), "int"
)
_WIDE: Final = ("long", "double")
_CELLS: Final = (*_KINDS, "byte", "char", "short")
_ARRAYS: Final = dict(enumerate(("boolean", "char", "float", "double", "byte", "short", "int", "long"), 4))
_COMPARISONS: Final = ("==", "!=", "<", ">=", ">", "<=")
_LITERALS: Final = {
    constant_pool.FLOAT: "float",
    constant_pool.LONG: "long",
    constant_pool.DOUBLE: "double",
    constant_pool.CLASS: "java.lang.Class",
    constant_pool.STRING: STRING.name,
    constant_pool.METHOD_HANDLE: "java.lang.invoke.MethodHandle",
    constant_pool.METHOD_TYPE: "java.lang.invoke.MethodType",
}
_DISPATCH: Final = (Dispatch.VIRTUAL, Dispatch.SPECIAL, Dispatch.STATIC, Dispatch.VIRTUAL)
_SHUFFLES: Final = ((1, 0), (2, 0), (1, 0), (1, 1), (1, 2), (2, 0), (2, 1), (2, 2), (1, 1))
"""From `pop` to `swap`: the words that each takes from the top, and the words below that it passes."""
_MAX_HANDLERS: Final = 1000
_MAX_CARRIED: Final = 256


def method_body(method_id: str, file: ClassFile, linker: Linker) -> Body | None:
    """None for a method that the class does not declare or that has no code."""
    parts = MethodId.parse(method_id)
    enclosing_id, site_number = parts.member, parts.part
    member = find_member(file, method_of(enclosing_id))
    code = None if member is None else file.code(member)
    if member is None or code is None:
        return None
    if not site_number:
        return _Translation(method_id, file, member, code, linker).run()
    for number, operation in enumerate(_dynamic_sites(opcodes.decode(code.instructions))):
        if str(number) == site_number:
            return closure_body(method_id, read_site(file, operation.operand), file, linker)
    return None


def find_member(file: ClassFile, method: Method) -> Member | None:
    if method.name != CONSTRUCTOR:
        member = file.methods.get((method.name, method.descriptor))
        return None if member is None or member.flags & BRIDGE else member
    for member in file.outline.methods:
        declared = file.outline.declared_descriptor(member.name, member.descriptor)[0]
        if member.name == CONSTRUCTOR and declared == method.descriptor:
            return member
    return None


def _dynamic_sites(operations: list[Operation]) -> list[Operation]:
    return [operation for operation in operations if operation.opcode == opcodes.INVOKEDYNAMIC]


def _kind(type_: str) -> str:
    return _PRIMITIVE_KINDS.get(type_, _REFERENCE)


class _Translation:
    def __init__(self, method_id: str, file: ClassFile, member: Member, code: Code, linker: Linker) -> None:
        if len(code.exceptions) > _MAX_HANDLERS:
            raise ClassFileError(f"a method has more than the limit of {_MAX_HANDLERS} exception ranges")
        self._id = method_id
        self._file = file
        self._linker = linker
        self._ranges = code.exceptions
        self._operations = opcodes.decode(code.instructions)
        self._numbers = {operation.offset: number for number, operation in enumerate(self._operations)}
        self._sites = {site.offset: number for number, site in enumerate(_dynamic_sites(self._operations))}
        self._leaders = {target for operation in self._operations for target in operation.targets}
        self._leaders.update([offset for range_ in self._ranges for offset in range_[:3]])
        self._variables: dict[tuple[int, str], int] = {}
        self._blocks: dict[int, tuple[int, tuple[str, ...]]] = {}
        self._landings: dict[int, int] = {}
        self._pending: list[int] = []
        self._stack: list[int] = []
        self._zeros: set[int] = set()
        self._has_receiver = not member.flags & STATIC
        self._builder = self._receive_parameters(member)
        self._invoker = Invoker(self._builder, file, linker)

    def run(self) -> Body:
        builder = self._builder
        builder.jump(self._block_at(0))
        rethrown = self._land_exceptions()
        while self._pending:
            self._run_block(self._pending.pop())
        body = builder.finish(self._id, BodyKind.BYTECODE, self._has_receiver)[0]
        _refine(body, rethrown)
        return body

    def _receive_parameters(self, member: Member) -> Builder:
        outline = self._file.outline
        types = [outline.name] * self._has_receiver + names_in_descriptor(member.descriptor)[:-1]
        hidden = outline.declared_descriptor(member.name, member.descriptor)[1]
        order = list(range(len(types)))
        order = order[:1] + order[1 + hidden :] + order[1 : 1 + hidden]
        builder = self._builder = Builder([types[position] for position in order])
        slot = 0
        for position, type_ in enumerate(types):
            builder.write(self._variable(slot, _kind(type_)), order.index(position))
            slot += 2 if type_ in _WIDE else 1
        return builder

    def _land_exceptions(self) -> set[int]:
        """Starts a block that catches for each handler. Returns the exceptions that `finally` blocks hold."""
        builder = self._builder
        caught: dict[int, set[str]] = {}
        for range_ in self._ranges:
            caught.setdefault(range_.handler, set()).add(range_.type)
        rethrown: set[int] = set()
        for offset, types in caught.items():
            self._landings[offset] = builder.block()
            builder.enter(self._landings[offset])
            exception = builder.emit(Catch(builder.value((len(types) == 1 and min(types)) or _THROWABLE)))
            if "" in types:
                rethrown.add(exception)
            self._stack = [exception]
            builder.jump(self._block_at(offset))
        return rethrown

    def _variable(self, slot: int, kind: str) -> int:
        """Positions on the stack have negative slots."""
        variable = self._variables.get((slot, kind))
        if variable is None:
            variable = self._variables[slot, kind] = self._builder.variable(kind)
        return variable

    def _block_at(self, offset: int) -> int:
        """The block for a jump from here, with the stack handed over to it."""
        builder = self._builder
        shape = tuple([_kind(builder.types[value]) for value in self._stack])
        if offset not in self._blocks:
            if offset not in self._numbers or len(shape) > _MAX_CARRIED:
                raise ClassFileError(f"it cannot go to offset {offset}")
            self._blocks[offset] = builder.block(), shape
            self._pending.append(offset)
        block, expected = self._blocks[offset]
        if shape != expected:
            raise ClassFileError(f"the stacks that meet at offset {offset} differ")
        for depth, value in enumerate(self._stack):
            builder.write(self._variable(~depth, shape[depth]), value)
        return block

    def _run_block(self, offset: int) -> None:
        builder = self._builder
        block, shape = self._blocks[offset]
        builder.enter(block)
        builder.handlers = self._handlers_at(offset)
        self._stack = [builder.read(self._variable(~depth, kind)) for depth, kind in enumerate(shape)]
        for number in range(self._numbers[offset], len(self._operations)):
            operation = self._operations[number]
            if operation.offset != offset and operation.offset in self._leaders:
                builder.jump(self._block_at(operation.offset))
                return
            if operation.targets or opcodes.IRETURN <= operation.opcode <= opcodes.RETURN:
                self._leave(operation)
                return
            if operation.opcode == opcodes.ATHROW:
                builder.throw(self._pop(_REFERENCE))
                return
            self._step(operation)
        raise ClassFileError("its code runs past its end")

    def _handlers_at(self, offset: int) -> tuple[Handler, ...]:
        caught: dict[int, list[str]] = {}
        for range_ in self._ranges:
            if range_.start <= offset < range_.end:
                caught.setdefault(self._landings[range_.handler], []).append(range_.type)
                if not range_.type:
                    break
        return tuple([Handler(() if "" in types else tuple(types), block) for block, types in caught.items()])

    def _pop(self, kind: str = "") -> int:
        if not self._stack:
            raise ClassFileError("it takes from an empty stack")
        value = self._stack.pop()
        if kind and _kind(self._builder.types[value]) != kind:
            raise ClassFileError("it takes a value of the wrong kind from the stack")
        return value

    def _pop_all(self, types: list[str]) -> list[int]:
        return [self._pop(_kind(type_)) for type_ in reversed(types)][::-1]

    def _pop_words(self, count: int) -> list[int]:
        values: list[int] = []
        while count > 0:
            values.insert(0, self._pop())
            count -= 2 if self._builder.types[values[0]] in _WIDE else 1
        return values

    def _constant(self, literal: int | None, type_: str = "int") -> int:
        value = self._builder.value(NULL.name if literal is None else type_)
        if literal == 0:
            self._zeros.add(value)
        return self._builder.emit(Constant(value, literal))

    def _leave(self, operation: Operation) -> None:
        builder, opcode = self._builder, operation.opcode
        if not operation.targets:
            builder.return_(
                NO_VALUE if opcode == opcodes.RETURN else self._pop(_KINDS[opcode - opcodes.IRETURN])
            )
        elif opcode == opcodes.GOTO:
            builder.jump(self._block_at(operation.targets[0]))
        elif opcode == opcodes.TABLESWITCH:
            value = self._pop("int")
            builder.switch(value, [self._block_at(target) for target in operation.targets])
        else:
            condition = self._condition(opcode)
            taken, following = self._block_at(operation.targets[0]), self._block_at(operation.offset + 3)
            if taken == following:
                builder.jump(taken)
            elif opcode == opcodes.IFEQ:
                builder.branch(condition, following, taken)
            else:
                builder.branch(condition, taken, following)

    def _condition(self, opcode: int) -> int:
        if opcode in (opcodes.IFEQ, opcodes.IFNE):
            return self._pop("int")
        if opcode >= opcodes.IFNULL:
            operator, right = _COMPARISONS[opcode - opcodes.IFNULL], self._constant(None)
        else:
            operator = _COMPARISONS[(opcode - opcodes.IFEQ) % len(_COMPARISONS)]
            right = self._constant(0) if opcode < opcodes.IF_ICMPEQ else self._pop()
        return self._builder.emit(Compute(self._builder.value("boolean"), (self._pop(), right), operator))

    def _step(self, operation: Operation) -> None:
        builder, opcode = self._builder, operation.opcode
        if opcodes.ILOAD <= opcode <= opcodes.ALOAD:
            self._stack.append(
                builder.read(self._variable(operation.operand, _KINDS[opcode - opcodes.ILOAD]))
            )
        elif opcodes.ISTORE <= opcode <= opcodes.ASTORE:
            kind = _KINDS[opcode - opcodes.ISTORE]
            builder.write(self._variable(operation.operand, kind), self._pop(kind))
        elif opcodes.INVOKEVIRTUAL <= opcode <= opcodes.INVOKEDYNAMIC:
            self._invoke(operation)
        elif opcodes.GETSTATIC <= opcode <= opcodes.PUTFIELD:
            self._access_field(operation)
        elif opcodes.POP <= opcode <= opcodes.SWAP:
            self._shuffle(opcode)
        elif opcodes.IALOAD <= opcode <= opcodes.SASTORE:
            self._access_cell(opcode)
        elif opcode == opcodes.IINC:
            variable = self._variable(operation.operand, "int")
            operands = builder.read(variable), self._constant(operation.extra)
            builder.write(variable, builder.emit(Compute(builder.value("int"), operands, "+")))
        elif opcode in (opcodes.MONITORENTER, opcodes.MONITOREXIT):
            self._pop(_REFERENCE)
        elif opcode:
            self._stack.append(self._evaluate(operation))

    def _evaluate(self, operation: Operation) -> int:
        builder, opcode = self._builder, operation.opcode
        if opcode in (opcodes.SIPUSH, opcodes.ACONST_NULL):
            return self._constant(operation.operand if opcode == opcodes.SIPUSH else None)
        if opcode == opcodes.LDC:
            return self._load_constant(operation.operand)
        if opcode in opcodes.ARITHMETIC:
            operator, count, result = opcodes.ARITHMETIC[opcode]
            operands = tuple([self._pop() for _ in range(count)][::-1])
            compute = Compute(builder.value(result), operands, operator)
            return (
                builder.emit_throwing(compute) if operator in ("/", "%", "length") else builder.emit(compute)
            )
        if opcode == opcodes.NEWARRAY:
            if operation.operand not in _ARRAYS:
                raise ClassFileError("it makes an array of an unknown kind")
            return self._new_array(_ARRAYS[operation.operand] + "[]", 1)
        type_ = erased_class(self._file.pool.class_name(operation.operand))
        if opcode == opcodes.NEW:
            return builder.emit(New(builder.value(type_), type_))
        if opcode == opcodes.CHECKCAST:
            return builder.emit_throwing(Copy(builder.value(type_), self._pop(_REFERENCE)))
        if opcode == opcodes.INSTANCEOF:
            return builder.emit(
                Compute(builder.value("boolean"), (self._pop(_REFERENCE),), "instanceof", type_)
            )
        if opcode == opcodes.ANEWARRAY:
            return self._new_array(type_ + "[]", 1)
        return self._new_array(type_, operation.extra)

    def _load_constant(self, index: int) -> int:
        builder, pool = self._builder, self._file.pool
        tag = pool.tag(index)
        if tag in (constant_pool.INTEGER, constant_pool.LONG):
            return self._constant(int(pool.number(index)), _LITERALS.get(tag, "int"))
        if tag in _LITERALS:
            literal = Compute(builder.value(_LITERALS[tag]), (), "literal")
            return builder.emit_throwing(literal) if tag == constant_pool.CLASS else builder.emit(literal)
        _, name, descriptor = pool.dynamic(index, constant_pool.DYNAMIC)
        method = Method(self._file.outline.name, name, "()" + descriptor)
        return self._invoker.invoke_unseen(method, [], names_in_descriptor(descriptor)[0])

    def _new_array(self, type_: str, dimensions: int) -> int:
        builder = self._builder
        is_empty = not self._zeros.isdisjoint(self._pop_all(["int"] * dimensions)[:1])
        array = row = builder.emit_throwing(New(builder.value(type_), type_, is_empty=is_empty))
        for _ in range(1, dimensions):
            type_, table = type_.removesuffix("[]"), row
            row = builder.emit(New(builder.value(type_), type_))
            builder.emit(Store(NO_VALUE, table, ELEMENTS, row))
        return array

    def _shuffle(self, opcode: int) -> None:
        taken, passed = _SHUFFLES[opcode - opcodes.POP]
        top, below = self._pop_words(taken), self._pop_words(passed)
        if opcode == opcodes.SWAP:
            self._stack += top + below
        elif opcode > opcodes.POP + 1:
            self._stack += top + below + top

    def _access_cell(self, opcode: int) -> None:
        builder = self._builder
        if opcode <= opcodes.SALOAD:
            array, _ = self._pop_all([_REFERENCE, "int"])
            cell = builder.value(_CELLS[opcode - opcodes.IALOAD])
            self._stack.append(builder.emit_throwing(Load(cell, array, ELEMENTS)))
        else:
            array, _, value = self._pop_all([_REFERENCE, "int", _CELLS[opcode - opcodes.IASTORE]])
            builder.emit_throwing(Store(NO_VALUE, array, ELEMENTS, value))

    def _access_field(self, operation: Operation) -> None:
        builder, opcode = self._builder, operation.opcode
        field = self._linker.field(self._file.pool.reference(operation.operand, of_method=False))
        is_store = opcode in (opcodes.PUTSTATIC, opcodes.PUTFIELD)
        value = self._pop(_kind(field.type)) if is_store else builder.value(field.type)
        base = self._pop(_REFERENCE) if opcode >= opcodes.GETFIELD else NO_VALUE
        if is_store:
            builder.emit_throwing(Store(NO_VALUE, base, field, value))
        else:
            self._stack.append(builder.emit_throwing(Load(value, base, field)))

    def _invoke(self, operation: Operation) -> None:
        if operation.opcode == opcodes.INVOKEDYNAMIC:
            site = read_site(self._file, operation.operand)
            operands = self._pop_all(names_in_descriptor(site.descriptor)[:-1])
            value = self._invoker.invoke_dynamic(
                site, f"{self._id}#{self._sites[operation.offset]}", operands
            )
        else:
            reference = self._file.pool.reference(operation.operand, of_method=True)
            dispatch = _DISPATCH[operation.opcode - opcodes.INVOKEVIRTUAL]
            *parameters, result = names_in_descriptor(reference.descriptor)
            operands = self._pop_all(parameters if dispatch is Dispatch.STATIC else [_REFERENCE, *parameters])
            value = self._invoker.invoke(reference, dispatch, operands, result)
        if value != NO_VALUE:
            self._stack.append(value)


def _refine(body: Body, rethrown: set[int]) -> None:
    """Gives cells and phis the types that only the finished graph shows, and marks rethrows."""
    types = list(body.types)
    for instruction in body.instructions:
        if isinstance(instruction, Load):
            if instruction.field is ELEMENTS and types[instruction.dest] == _REFERENCE:
                array = types[instruction.base]
                if array.endswith("[]") and is_reference(array[:-2]):
                    types[instruction.dest] = array[:-2]
        elif isinstance(instruction, Phi):
            merged = {types[operand] for operand in instruction.operands} - {NULL.name}
            if len(merged) == 1:
                types[instruction.dest] = merged.pop()
        elif isinstance(instruction, Throw):
            instruction.is_rethrow = instruction.value in rethrown
    body.types = tuple(types)
