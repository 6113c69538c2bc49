"""Says a protocol's violation in the user's Java: the message, and the steps that lead to it."""

from __future__ import annotations

import re

from aliascope.analyses.typestate import facts
from aliascope.analyses.typestate.facts import THROW, Chain, Outcome, Violation
from aliascope.analyses.typestate.flow import ANOTHER_ROUND
from aliascope.analyses.typestate.loading import PLACEHOLDER
from aliascope.analyses.typestate.matching import obligations_of
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.types import simple_name, top_level
from aliascope.ir.body import Body
from aliascope.ir.fields import CAPTURE_PREFIX
from aliascope.ir.instructions import Call, Copy, Load, Phi, Return, Throw, method_of
from aliascope.ir.method_ids import MethodId
from aliascope.ir.source_map import CLEAN_UP
from aliascope.rules.rule import Context, Finding, Site, Step


class Wording:
    def __init__(self, body: Body, violation: Violation, context: Context) -> None:
        self._body = body
        self._violation = violation
        self._context = context
        self._site = self._nearest(violation.mark)
        throws = [step for step in violation.trail if step.event is THROW]
        calls = [step for step in throws if isinstance(body.instructions[step.chain[0].instruction], Call)]
        self._throw = (calls or throws)[-1] if throws else None
        self._trail = [step for step in violation.trail if step.event is not THROW]

    def finding(self) -> Finding:
        message = PLACEHOLDER.sub(self._fill, self._violation.error.message).rstrip(",").replace(",,", ",")
        return Finding(self._site, message[:1].upper() + message[1:], self._steps())

    def _nearest(self, chain: Chain) -> Site:
        """The innermost point that is written in this method or in one of its lambdas."""
        own = MethodId.parse(self._body.id).member
        inside = [
            point for point in chain[1:] if point.method != own and MethodId.parse(point.method).member == own
        ]
        written = [point for point in inside if self._context.source_map(point.method)]
        return Site(*(written[-1] if written else chain[0]))

    def _fill(self, placeholder: re.Match[str]) -> str:
        name, violation = placeholder[1], self._violation
        if name == "call":
            return self._quoted(self._site)
        if name == "exit":
            return self._exit(violation.exit) if violation.exit else ""
        if name in violation.protocol.roles:
            return self._object(violation.protocol.roles.index(name))
        if name not in violation.protocol.events:
            return self._released()
        steps = [step for step in self._trail if step.event is not None and step.event.name == name]
        step = steps[-2] if len(steps) > 1 and steps[-1] is self._trail[-1] else (steps or self._trail)[-1]
        return self._line_of(step.chain)

    def _line_of(self, chain: Chain) -> str:
        """The line of the event itself, with its method if that is another."""
        site = Site(*[point for point in chain if self._context.source_map(point.method)][-1])
        method, line = MethodId.parse(site.method), self._context.line(site)
        if method.member == MethodId.parse(self._body.id).member:
            return str(line)
        owner = simple_name(top_level(method.owner))
        is_elsewhere = top_level(method.owner) != top_level(method_of(self._body.id).owner)
        if method.name.startswith("<"):
            return f"{line} of `{owner}`"
        return f"{line} of `{owner}.{method.name}()`" if is_elsewhere else f"{line}, in `{method.name}()`,"

    def _released(self) -> str:
        """An annotation such as `@MustCall` may name another way than `close`."""
        context, objects = self._context, self._trail[0].objects
        body = context.program.body(self._trail[0].chain[-1].method)
        types = [body.types[value] for _, value in objects[-1:] if body]
        names = [
            each
            for type_ in types
            for each in obligations_of(type_, context.checker.protocols, context.program)
        ]
        return f"released with `{names[0]}()`" if names and "close" not in names else "closed"

    def _quoted(self, site: Site) -> str:
        return f"`{self._context.text(site)}`"

    def _exit(self, exit_: Outcome) -> str:
        site = Site(self._body.id, exit_.instruction)
        if self._violation.is_on_every_path:
            return "on any path"
        if exit_.thrown == ANOTHER_ROUND and self._throw is None:
            return "before the loop goes round again"
        if self._throw is not None:
            site = Site(*self._throw.chain[0])
        instruction, line = self._body.instructions[site.instruction], self._context.line(site)
        if isinstance(instruction, Call):
            is_named = exit_.thrown not in ("", ANOTHER_ROUND) and exit_.instruction == site.instruction
            is_declared = exit_.thrown in instruction.throws
            declared = (exit_.thrown,) if is_named or is_declared else instruction.throws
            outcome = f" throws `{simple_name(declared[0])}`" if declared else ", or a later call, throws"
            return f"if {self._call(site, instruction)} on line {line}{outcome}"
        if isinstance(instruction, Throw):
            return f"before the `throw` on line {line}"
        is_written = isinstance(instruction, Return) and self._context.text(site).startswith("return")
        return f"before the `return` on line {line}" if is_written else "on every path to the method's end"

    def _call(self, site: Site, call: Call) -> str:
        origin = self._context.origin(site)
        name = self._variable(site.method, call.operands[0]) if origin and origin.flags & CLEAN_UP else ""
        return f"closing `{name}`" if name else self._quoted(site)

    def _object(self, role: int) -> str:
        """The variable or field that holds it, as near as can be to the method that is reported."""
        holders = [
            (len(step.chain), step.chain[-1].method, value)
            for step in self._trail
            for other, value in step.objects
            if other == role
        ]
        holders.sort(key=lambda holder: holder[0])
        near = [holder for holder in holders if holder[0] == 1]
        if not self._violation.exit:
            is_used = any(other == role for other, _ in self._trail[-1].objects)
            near = near[::-1] if is_used else near[:1]  # a use speaks of what it is called on
        for _, method, value in near or holders:
            name = self._variable(method, value)
            if name and (name != "this" or not self._violation.exit):  # what leaks is in a field of `this`
                return f"`{name}`"
        for _, method, value in near or holders:
            if made := self._maker(method, value):
                text = self._quoted(made)
                is_operand = not self._violation.exit and made != self._site
                return text if is_operand else f"the {self._violation.protocol.roles[role]} from {text}"
        return f"the {self._violation.protocol.roles[role]}"

    def _variable(self, method: str, value: int) -> str:
        body, source_map = self._context.program.body(method), self._context.source_map(method)
        if body is None or source_map is None:
            return ""
        if value in source_map.names:
            return source_map.names[value]
        index = body.definitions()[value]
        made = body.instructions[index] if index >= 0 else None
        if isinstance(made, Load) and not made.field.is_ghost:
            is_capture = made.field.name.startswith(CAPTURE_PREFIX)
            return (
                made.field.name.removeprefix(CAPTURE_PREFIX)
                if is_capture
                else self._context.text(Site(method, index))
            )
        return self._variable(method, made.value) if isinstance(made, Copy) else ""

    def _maker(self, method: str, value: int) -> Site | None:
        body = self._context.program.body(method)
        for index, call in enumerate(body.instructions if body and self._context.source_map(method) else ()):
            if isinstance(call, Call) and value == (
                call.operands[0] if call.method.name == CONSTRUCTOR else call.dest
            ):
                return Site(method, index)
        return None

    def _steps(self) -> tuple[Step, ...]:
        steps: list[Step] = []
        for step in self._trail:
            steps += [
                each for _, value in step.objects for each in self._aliases(step.chain[-1].method, value)
            ]
            written = [Site(*point) for point in step.chain if self._context.source_map(point.method)]
            if step.event is not None:
                steps += [Step(site, f"{self._quoted(site)} leads there") for site in written[:-1]]
                steps.append(Step(written[-1], f"{self._quoted(written[-1])} {self._note(step)}"))
            elif self._is_view(step) and len(written) == len(step.chain):
                steps.append(Step(written[-1], f"{self._quoted(written[-1])} stands for the same object"))
        exit_ = self._violation.exit
        if exit_ is not None and not self._violation.is_on_every_path:
            if self._throw is not None:
                site = Site(*self._throw.chain[0])
                steps.append(Step(site, f"{self._quoted(site)} throws"))
            if not exit_.thrown:
                steps.append(Step(Site(self._body.id, exit_.instruction), "the method ends here"))
        return tuple(dict.fromkeys(steps))

    def _is_view(self, step: facts.Step) -> bool:
        """As opposed to a call that other steps show better, by its event or from inside."""
        depth = len(step.chain)
        return not any(other is not step and other.chain[:depth] == step.chain for other in self._trail)

    def _note(self, step: facts.Step) -> str:
        states = self._violation.protocol.states
        if step.event is not None and step.event.note:
            return step.event.note
        if step is self._trail[-1] and self._violation.exit is None:
            return "is not allowed in that state"
        return f"leads to the state `{states[step.state]}`"

    def _aliases(self, method: str, value: int) -> list[Step]:
        """The assignments from one variable to another by which the value got its name."""
        body, source_map = self._context.program.body(method), self._context.source_map(method)
        if body is None or source_map is None:
            return []
        definitions, names = body.definitions(), source_map.names
        steps: list[Step] = []
        pending, seen = [value], {value}
        while pending:
            index = definitions[pending.pop()]
            made = body.instructions[index] if index >= 0 else None
            pair = [names.get(made.dest), names.get(made.value)] if isinstance(made, Copy) else [None]
            if all(pair) and pair[0] != pair[1]:
                steps.append(Step(Site(method, index), f"`{pair[0]}` is now the same object as `{pair[1]}`"))
            if isinstance(made, Copy | Phi):
                pending += [operand for operand in made.uses() if operand not in seen]
                seen.update(made.uses())
        return steps[::-1]
