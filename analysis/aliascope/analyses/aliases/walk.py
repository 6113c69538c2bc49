"""Walks a method forwards, into its small callees, and numbers the values that it meets.

This is value numbering with a `Memory`: a read that is available gets the number of what the field holds.
Blocks are visited in reverse postorder. A loop starts from what holds on entry, and is walked again until
what holds at its head survives a round.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, NamedTuple

from aliascope.analyses.aliases.callees import Callees, overrides_model, waits
from aliascope.analyses.aliases.fields import ANYTHING, Fields, can_change
from aliascope.analyses.aliases.liveness import phis_of
from aliascope.analyses.aliases.memory import Fact, Memory, Run, join, merge
from aliascope.analyses.aliases.objects import (
    NO_NUMBER,
    NULL,
    OLD,
    OUTSIDE,
    PLAIN,
    STATICS,
    UNREACHED,
    Allocation,
    Objects,
    Value,
)
from aliascope.analyses.aliases.summary import field_returned, may_return_older
from aliascope.analyses.heap.graph import OverBudgetError, members, union
from aliascope.analyses.heap.operands import handed_over
from aliascope.analyses.heap.queries import is_library_field
from aliascope.analyses.heap.sight import Sight, sights_of
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.types import is_reference
from aliascope.ir.body import Block, Body, BodyKind, Handler
from aliascope.ir.fields import ELEMENTS
from aliascope.ir.instructions import (
    NO_VALUE,
    Branch,
    Call,
    Catch,
    Compute,
    Constant,
    Copy,
    Effect,
    Load,
    New,
    Phi,
    Probe,
    Return,
    Store,
    Throw,
    method_of,
)
from aliascope.ir.program import Program
from aliascope.ir.traits import Trait

_DEEPEST_CALL: Final = 5
_STEPS_FOR_A_CALL: Final = 300
"""The instructions that are walked below one call of the method before no further callee is entered."""
_STEPS_BETWEEN_POLLS: Final = 500
_COLLECTION: Final = "java.util.Collection"
_NOTHING: Final = Value(NO_NUMBER, 0)


class _Exit(NamedTuple):
    memory: Memory
    value: Value
    """What is returned or thrown."""


class _Arrival(NamedTuple):
    memory: Memory
    values: list[Value]
    """One for each phi of the block, and last the exception."""


class _Raised:
    """Collects the ways in which some code may end with an exception."""

    def __init__(self, is_guarded: bool) -> None:
        self.is_guarded = is_guarded
        """Whether a handler may see them. If not, nothing is collected."""
        self.throws: list[_Exit] = []
        self.failed: Memory | None = None
        """What holds wherever the JVM or a library may throw an exception of its own."""


class Pass:
    """One pass over one body, in one chain of calls."""

    def __init__(self, body: Body, context: int, chain: tuple[str, ...], is_guarded: bool) -> None:
        self.body = body
        self.context = context
        self.chain = chain
        """The bodies that have been entered, down to this one."""
        self.raised = _Raised(is_guarded)
        self.is_model = body.kind is BodyKind.MODEL
        self.values = [UNREACHED] * len(body.types)
        self.returns: list[_Exit] = []
        self.arrivals: list[list[_Arrival]] = [[] for _ in body.blocks]
        self.is_settled = True
        self.edges: set[tuple[int, int]] = set()
        """The edges between blocks that can be taken."""
        self.equal: dict[int, frozenset[frozenset[int]]] = {}
        """For each block that can be reached, `Memory.equal` at its start."""
        self.probed: dict[int, Memory] = {}
        self.providers: dict[int, frozenset[int]] = {}
        self.overridden: set[int] = set()
        """The calls that hand an object with code of its own to a contract."""


class Walk:
    def __init__(self, program: Program, enters_calls: bool) -> None:
        self.objects = Objects(program)
        self.fields = Fields(self.objects, program)
        self._callees = Callees(self.objects, program)
        self._program = program
        self._allowance = _STEPS_FOR_A_CALL if enters_calls else 0
        self._sights: dict[int, dict[int, list[tuple[int, Sight]]]] = {}
        self._site = 0
        """The instruction of the walked method that is being executed."""
        self._steps_left = 0
        self._work_left = self._poll_below = program.limits.method_work

    def run(self, body: Body) -> Pass:
        """The last pass over the body. Raises `OverBudgetError`."""
        context = self.objects.number("")
        parameters = [
            Value(self.objects.number((context, value)), self.objects.of_type(OUTSIDE, body.types[value]))
            for value in range(body.parameter_count)
        ]
        return self._solve(body, context, (body.id,), False, parameters, Memory())

    def _spend(self, steps: int) -> None:
        self._work_left -= steps
        if self._work_left < self._poll_below:
            if self._work_left < 0:
                raise OverBudgetError
            self._poll_below = max(self._work_left - _STEPS_BETWEEN_POLLS, 0)
            self._program.poll()

    # Blocks and edges

    def _solve(
        self,
        body: Body,
        context: int,
        chain: tuple[str, ...],
        is_guarded: bool,
        parameters: list[Value],
        memory: Memory,
    ) -> Pass:
        heads: dict[int, _Arrival] = {}
        while True:
            current = Pass(body, context, chain, is_guarded)
            current.values[: len(parameters)] = parameters
            current.arrivals[0].append(_Arrival(memory, [_NOTHING]))
            self._may_fail(current.raised, memory)
            for number in range(len(body.blocks)):
                if (start := self._start_of(current, number, heads)) is not None:
                    self._run_block(current, number, start, heads)
            if current.is_settled:
                return current

    def _start_of(self, current: Pass, number: int, heads: dict[int, _Arrival]) -> _Arrival | None:
        arrivals = current.arrivals[number]
        if any(other >= number for other in current.body.blocks[number].predecessors):
            for arrival in arrivals:
                self._widen(heads, number, arrival)
            head = heads.get(number)
            return None if head is None else _Arrival(head.memory.copy(), head.values)
        if not arrivals:
            return None
        number_of = self._numbering(current, number)
        values = [
            merge([each.values[at] for each in arrivals], number_of) for at in range(len(arrivals[0].values))
        ]
        return _Arrival(self._join([each.memory for each in arrivals], number_of), values)

    def _numbering(self, current: Pass, block: int) -> Callable[[list[int]], int]:
        """Values that are the same on each way into a block are the same in it."""
        if current.is_model:  # there, a choice may stand for several objects at once
            return _no_number
        return lambda numbers: self.objects.number((current.context, block, tuple(numbers)))

    def _join(self, memories: list[Memory], number_of: Callable[[list[int]], int]) -> Memory:
        self._spend(len(memories) * (1 + memories[0].size // 8))
        return memories[0].copy() if len(memories) == 1 else join(memories, number_of)

    def _widen(self, heads: dict[int, _Arrival], number: int, arrival: _Arrival) -> bool:
        """Let the head of a loop allow for one more way into it. Returns whether that changed it."""
        old = heads.get(number)
        if old is None:
            heads[number] = arrival
            return True
        values = [merge(list(pair), _no_number) for pair in zip(old.values, arrival.values, strict=True)]
        new = heads[number] = _Arrival(self._join([old.memory, arrival.memory], _no_number), values)
        return values != old.values or not new.memory.says_the_same_as(old.memory)

    def _run_block(self, current: Pass, number: int, start: _Arrival, heads: dict[int, _Arrival]) -> None:
        body, block = current.body, current.body.blocks[number]
        memory: Memory | None = start.memory
        current.equal[number] = start.memory.equal
        self._spend(1 + block.end - block.start)
        self._steps_left -= block.end - block.start
        for index in range(block.start, block.end):
            if memory is None:
                return
            if len(current.chain) == 1:
                self._site, self._steps_left = index, self._allowance
            instruction = body.instructions[index]
            if isinstance(instruction, Phi | Catch):
                arrived = start.values[index - block.start if isinstance(instruction, Phi) else -1]
                self._define(current, instruction.dest, arrived)
            elif block.handlers and index == block.end - 1:
                memory = self._try(current, number, index, memory, heads)
            else:
                memory = self._execute(current, index, memory, current.raised)
        if memory is not None:
            for target, taken in self._successors(current, block, memory):
                self._go(current, number, target, _Exit(taken, _NOTHING), heads)

    def _successors(self, current: Pass, block: Block, memory: Memory) -> list[tuple[int, Memory]]:
        """A comparison of two references may have only one outcome."""
        body = current.body
        last = body.instructions[block.end - 1] if block.end > block.start else None
        test = body.source(last.value) if isinstance(last, Branch) and len(block.successors) == 2 else None
        is_comparison = isinstance(test, Compute) and test.operator in ("==", "!=")
        operands = test.uses() if test is not None and is_comparison else ()
        if (
            len(operands) != 2
            or not all(is_reference(body.types[each]) for each in operands)
            or current.is_model
        ):
            return [(target, memory) for target in block.successors]
        assert isinstance(test, Compute)
        same, different = block.successors if test.operator == "==" else block.successors[::-1]
        first, second = current.values[operands[0]], current.values[operands[1]]
        if first.number == second.number:
            return [(same, memory)]
        if not (first.objects & second.objects or self.objects.overlap(first.objects, second.objects)):
            return [(different, memory)]
        tested = memory.copy()
        tested.equal |= {frozenset([first.number, second.number])}
        return [(same, tested), (different, memory)]

    def _go(self, current: Pass, source: int, target: int, way: _Exit, heads: dict[int, _Arrival]) -> None:
        block = current.body.blocks[target]
        phis = phis_of(current.body, block)
        position = block.predecessors.index(source) if phis else 0
        arrival = _Arrival(way.memory, [*[current.values[phi.operands[position]] for phi in phis], way.value])
        current.edges.add((source, target))
        if target > source:
            current.arrivals[target].append(arrival)
        elif self._widen(heads, target, arrival):
            current.is_settled = False

    # Exceptions

    def _try(
        self, current: Pass, number: int, index: int, memory: Memory, heads: dict[int, _Arrival]
    ) -> Memory | None:
        """Execute an instruction whose exceptions go to the handlers of its block."""
        raised = _Raised(True)
        raised.failed = memory.copy()
        after = self._execute(current, index, memory, raised)
        handlers = current.body.blocks[number].handlers
        failed = _Exit(raised.failed, Value(NO_NUMBER, OLD))
        for handler in handlers:
            ways = [each for each in raised.throws if self._may_catch(handler, each.value)]
            if not handler.types or not all(self._program.is_source(type_) for type_ in handler.types):
                ways.append(failed)
            for way in ways:
                self._go(current, number, handler.block, way, heads)
        if all(handler.types for handler in handlers):
            current.raised.throws += raised.throws if current.raised.is_guarded else []
            self._may_fail(current.raised, failed.memory)
        return after

    def _may_catch(self, handler: Handler, thrown: Value) -> bool:
        """`throw null` is a failure of the JVM's, so it does not count."""
        return not handler.types or any(
            self.objects.of_type(thrown.objects, each) & ~NULL for each in handler.types
        )

    def _may_fail(self, raised: _Raised, memory: Memory) -> None:
        if raised.is_guarded:
            raised.failed = self._join(
                [memory] if raised.failed is None else [raised.failed, memory], _no_number
            )

    # Instructions

    def _execute(self, current: Pass, index: int, memory: Memory, raised: _Raised) -> Memory | None:
        """What holds afterwards, or None if nothing follows. `raised` gets the exceptions."""
        instruction, values = current.body.instructions[index], current.values
        if isinstance(instruction, Call):
            return self._call(current, index, instruction, memory, raised)
        if isinstance(instruction, Load):
            self._load(current, instruction, memory)
        elif isinstance(instruction, Store):
            self._store(current, index, instruction, memory)
            self._may_fail(raised, memory)
        elif isinstance(instruction, New):
            self._allocate(current, instruction, memory)
        elif isinstance(instruction, Copy):
            self._define(current, instruction.dest, values[instruction.value])
        elif isinstance(instruction, Return):
            current.returns.append(
                _Exit(memory, _NOTHING if instruction.value == NO_VALUE else values[instruction.value])
            )
            return None
        elif isinstance(instruction, Throw):
            raised.throws += [_Exit(memory, values[instruction.value])] if raised.is_guarded else []
            return None
        elif isinstance(instruction, Probe):
            current.probed[index] = memory.copy()
        elif isinstance(instruction, Effect):
            memory.expose(union([values[each].objects for each in instruction.operands]))
            memory.allow_for(ANYTHING, memory.exposed, can_change)
        if instruction.dest != NO_VALUE and isinstance(instruction, Constant | Compute | Effect):
            is_null = isinstance(instruction, Constant) and instruction.literal is None
            self._define(current, instruction.dest, Value(NO_NUMBER, NULL if is_null else memory.exposed))
        return memory

    def _define(self, current: Pass, dest: int, value: Value) -> Value:
        number = value.number
        if number < 0:
            number = NO_NUMBER if current.is_model else self.objects.number((current.context, dest))
        defined = current.values[dest] = Value(
            number, self.objects.of_type(value.objects, current.body.types[dest])
        )
        return defined

    def _allocate(self, current: Pass, new: New, memory: Memory) -> None:
        body, objects, program = current.body, self.objects, self._program
        number = objects.number((current.context, new.dest))
        if program.is_immutable(new.type):
            current.values[new.dest] = Value(number, PLAIN)
            return
        is_exact = new.is_distinct and not (new.closure or current.is_model)
        bit = objects.allocate(number, Allocation(new.type, new.closure, is_exact))
        made = current.values[new.dest] = Value(number, bit)
        uses = [body.instructions[index] for index in body.users()[new.dest]] if not is_exact else []
        is_set = any(
            isinstance(use, Store) and use.base == new.dest and use.value != NO_VALUE for use in uses
        )
        if not new.is_distinct or (new.closure and not is_set):  # a lambda without captures is made once
            objects.indistinct |= bit
        if current.is_model and not is_set:
            memory.exposed |= bit  # the model does not say what it holds
        elif new.type.endswith("]"):
            if new.is_filled:
                self.fields.start_empty(memory, made)
        elif current.is_model or (
            not program.is_source(new.type) and program.is_subtype(new.type, _COLLECTION)
        ):
            self.fields.start_empty(memory, made)

    def _load(self, current: Pass, load: Load, memory: Memory) -> None:
        base, field = STATICS if load.base == NO_VALUE else current.values[load.base], load.field
        fact = self.fields.available(memory, base, field)
        if current.is_model and (
            field != ELEMENTS or Trait.VALIDATES not in self._program.traits(current.body.id)
        ):
            fact = None  # only a method that throws where there is no element is sure to give one
        if fact is None or (field.is_ghost and fact.value.number < 0):
            fact = Fact(field, base.objects, Value(NO_NUMBER, self.fields.possible(memory, base, field)))
        value = self._define(current, load.dest, fact.value)
        if current.is_model or field.is_ghost:
            return
        providers = fact.providers
        if len(current.chain) == 1 or (len(current.chain) == 2 and field_returned(current.body)):
            if providers and len(current.chain) == 1:
                current.providers[self._site] = providers
            providers = frozenset([self._site])
        kept = Value(value.number, fact.value.objects)
        self._spend(len(memory.facts.get(field[:2], ())) // 16)
        self.fields.remember(memory, base, Fact(field, base.objects, kept, fact.stored_at, providers))

    def _store(self, current: Pass, index: int, store: Store, memory: Memory) -> None:
        body, field = current.body, store.field
        base = STATICS if store.base == NO_VALUE else current.values[store.base]
        value = Value(NO_NUMBER, NULL | PLAIN) if store.value == NO_VALUE else current.values[store.value]
        # A model's own value may stand for many objects, and so may a literal in an array initializer.
        is_many = store.value >= body.parameter_count if current.is_model else False
        if is_many or (field.is_ghost and isinstance(body.source(store.value), Compute)):
            value = Value(NO_NUMBER, value.objects)
        self._spend(len(memory.facts.get(field[:2], ())) // 4)
        if current.is_model and not field.is_ghost:
            value = Value(NO_NUMBER, value.objects | OUTSIDE)
        self.fields.overwrite(memory, base, field, value)
        if not current.is_model:
            providers = frozenset([index] if len(current.chain) == 1 else [])
            self.fields.remember(memory, base, Fact(field, base.objects, value, self._site, providers))
            if self._sights_at(current, index):
                memory.kept_code |= {""}  # it is known by its contract alone from here on

    def _sights_at(self, current: Pass, index: int) -> list[Sight]:
        if current.context not in self._sights:
            self._sights[current.context] = sights_of(current.body, self._program)
        made_here = [value.objects & self.objects.unseen == 0 for value in self._operands(current, index)]
        sights = self._sights[current.context].get(index, ())
        return [sight for at, sight in sights if not made_here[at] or sight.held or sight.object_methods]

    def _operands(self, current: Pass, index: int) -> list[Value]:
        return [current.values[value] for value in current.body.instructions[index].uses()]

    def _call(self, current: Pass, index: int, call: Call, memory: Memory, raised: _Raised) -> Memory | None:
        operands, sights = self._operands(current, index), self._sights_at(current, index)
        callee = self._callees.callee(call, operands)
        is_overridden = any(each.kinds or each.is_unseen for each in sights) or self._hands_over_code(
            current, call, operands
        )
        if is_overridden:
            current.overridden.add(index)
        key = self.objects.number((current.context, "call", index))
        known = len(self.objects.allocations)
        has_room = self._steps_left > 0 and len(current.chain) <= _DEEPEST_CALL
        may_enter = has_room and callee not in current.chain and not sights and not waits(call)
        body = self._callees.body_to_enter(callee, operands, memory) if may_enter else None
        if body is not None:
            after = self._enter(body, key, current, operands, memory, raised)
        else:
            self._spend(1 + sum([len(known) for known in memory.facts.values()]) // 4)
            self._callees.pass_over(call, callee, operands, sights, memory)
            result = _NOTHING
            if call.dest != NO_VALUE and is_reference(type_ := current.body.types[call.dest]):
                result = self._callees.result(key, type_, "" if is_overridden else callee, operands, memory)
            self._may_throw_anything(raised, memory)
            after = _Exit(memory, result)
        if after is not None and call.dest != NO_VALUE:
            if may_return_older(call, self._program):
                self.objects.indistinct |= after.value.objects >> known << known
            self._define(current, call.dest, after.value)
        return None if after is None else after.memory

    def _hands_over_code(self, current: Pass, call: Call, operands: list[Value]) -> bool:
        """Whether an object that overrides a modelled method is passed on as one of the library's type."""
        with_code = self.objects.with_code
        if not any(operand.objects & with_code for operand in operands):
            return False
        return any(
            self._program.cached(overrides_model, self.objects.allocations[bit])
            for position in handed_over(current.body, call, self._program)
            for bit in members(operands[position].objects & with_code)
        )

    def _may_throw_anything(self, raised: _Raised, memory: Memory) -> None:
        if raised.is_guarded:
            raised.throws.append(_Exit(memory.copy(), Value(NO_NUMBER, memory.exposed)))
            self._may_fail(raised, memory)

    def _enter(
        self, body: Body, context: int, caller: Pass, operands: list[Value], memory: Memory, raised: _Raised
    ) -> _Exit | None:
        program = self._program
        if body.kind is BodyKind.MODEL:
            touched = memory.reachable(union([operand.objects for operand in operands])) & ~(NULL | PLAIN)
            memory.allow_for(
                frozenset([Run(body.id)]), touched, lambda field: is_library_field(field, program)
            )
        context = self.objects.number((context, body.id))
        inner = self._solve(body, context, (*caller.chain, body.id), raised.is_guarded, operands, memory)
        raised.throws += inner.raised.throws
        if (failed := inner.raised.failed) is not None:
            self._may_fail(raised, failed)
            given = operands[1:] if method_of(body.id).name == CONSTRUCTOR else operands
            if inner.is_model and any(each.objects & ~(NULL | PLAIN) for each in given):
                self._may_throw_anything(raised, failed)  # as an overrider, or an element's `equals`, may
        if not inner.returns:
            return None
        number_of = self._numbering(inner, -1)
        after = self._join([each.memory for each in inner.returns], number_of)
        return _Exit(after, merge([each.value for each in inner.returns], number_of))


def _no_number(numbers: list[int]) -> int:
    return NO_NUMBER
