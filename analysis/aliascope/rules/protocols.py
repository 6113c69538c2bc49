"""The rules that report what the typestate checker finds. Protocol files say which error is whose."""

from __future__ import annotations

from functools import partial
from typing import Final

from aliascope.analyses.typestate.facts import Violation
from aliascope.analyses.typestate.flow import ANOTHER_ROUND
from aliascope.analyses.typestate.holds import nothing_releases
from aliascope.analyses.typestate.loops import is_stacked
from aliascope.frontend.symbols.types import simple_name
from aliascope.ir.body import Body
from aliascope.ir.instructions import Call, Load, Store
from aliascope.ir.loops import loops_around
from aliascope.ir.source_map import BEFORE_FINALLY, Origins
from aliascope.rules import protocol_pages as pages
from aliascope.rules.kept_iterators import kept_iterator_findings
from aliascope.rules.listeners import listener_findings
from aliascope.rules.messages.protocols import Wording
from aliascope.rules.owned_fields import owned_field_findings, unheld_lock_findings
from aliascope.rules.rule import Context, Finding, GaveUp, Rule, Severity

_OVER_BUDGET: Final = GaveUp("following its objects along all paths takes more than the budget `method_work`")


def _is_documented(violation: Violation, body: Body, context: Context) -> bool:
    """Whether the method says that it throws for want of a check, as `first()` does of an empty set."""
    excuses = violation.error.excuses if violation.error.needs_suspect else ()
    return any(simple_name(each) in context.documentation(body.id) for each in excuses)


def _is_failing_test(violation: Violation, context: Context) -> bool:
    """Whether it takes an exception that ends a test, which has then failed anyway."""
    exit_ = violation.exit
    is_thrown = exit_ is not None and exit_.thrown not in ("", ANOTHER_ROUND)
    return context.is_test and is_thrown and not violation.is_on_every_path


def _is_meant_to_be_held(violation: Violation, body: Body, context: Context) -> bool:
    """Whether a method that never releases a lock means to keep it.

    It does not if it takes the lock twice and releases it once, or if nothing else can release it. Nor if a
    `try` with a `finally` follows the `lock`, or if the `lock` is in a `finally` block, where it takes back
    what the method should have let go of.
    """
    source_map = context.source_map(body.id)
    if not (violation.error.needs_release and source_map):
        return False
    origins, at = source_map.origins, violation.mark[0].instruction
    if is_stacked(body, at):
        return True
    events = [step.event.bit for step in violation.trail if step.event]
    if not violation.is_on_every_path or any(each & violation.protocol.releases for each in events):
        return False
    if nothing_releases(violation, body, context.checker.protocols, context.program):
        return False
    copies = [body.instructions[index] for index, origin in enumerate(origins) if origin == origins[at]]
    is_in_finally = sum([isinstance(each, Call) for each in copies]) > 1  # it is copied into each way out
    return not (is_in_finally or _is_followed_by_try(at, body, origins))


def _is_followed_by_try(at: int, body: Body, origins: Origins) -> bool:
    """Whether what is written next is in a new `try` with a `finally`, and in the same loops."""
    is_nested = bool(origins[at].flags & BEFORE_FINALLY)
    later = [
        (origin.start, index)
        for index, (origin, each) in enumerate(zip(origins, body.instructions, strict=True))
        if origin.start >= origins[at].end
        and (isinstance(each, Call) or (isinstance(each, Load | Store) and not is_nested))
    ]
    if not later:
        return False
    following = min(later)[1]
    return (
        bool(origins[following].flags & BEFORE_FINALLY)
        and (not is_nested or _clean_up(following, body) < _clean_up(at, body))
        and len(loops_around(body, at)) <= len(loops_around(body, following))
    )


def _clean_up(call: int, body: Body) -> int:
    """The block that runs the innermost `finally` if the call throws. It comes before the outer ones."""
    handlers = [each for block in body.blocks if block.end == call + 1 for each in block.handlers]
    return next((each.block for each in handlers if not each.types), len(body.blocks))


def _check(rule: str, body: Body, context: Context) -> list[Finding | GaveUp]:
    if rule == "unchecked-next" and context.is_test:
        return []  # a test knows its data, and `next` asserts that there is more
    violations = [v for v in context.checker.violations(body.id, context.program) if v.error.rule == rule]
    findings = [
        Wording(body, violation, context).finding()
        for violation in violations
        if not (_is_documented(violation, body, context) or _is_meant_to_be_held(violation, body, context))
        and not _is_failing_test(violation, context)
    ]
    if rule == "unchecked-next":
        sites = [each.site for each in findings]
        findings += [each for each in kept_iterator_findings(body, context) if each.site not in sites]
    if rule == "illegal-state" and not findings:
        findings += unheld_lock_findings(body, context)
    findings += [*listener_findings(rule, body, context), *owned_field_findings(rule, body, context)]
    return [*findings, _OVER_BUDGET] if context.checker.gave_up(body, context.program) else [*findings]


def _rule(name: str, severity: Severity, page: str) -> Rule:
    return Rule(name, severity, partial(_check, name), page)


PROTOCOL_RULES: Final = (
    _rule("concurrent-modification", Severity.WARNING, pages.CONCURRENT_MODIFICATION),
    _rule("exhausted-iterator", Severity.WARNING, pages.EXHAUSTED_ITERATOR),
    _rule("unchecked-next", Severity.INFORMATION, pages.UNCHECKED_NEXT),
    _rule("illegal-iterator-remove", Severity.WARNING, pages.ILLEGAL_ITERATOR_REMOVE),
    _rule("use-after-close", Severity.WARNING, pages.USE_AFTER_CLOSE),
    _rule("resource-leak", Severity.WARNING, pages.RESOURCE_LEAK),
    _rule("lock-not-released", Severity.WARNING, pages.LOCK_NOT_RELEASED),
    _rule("stream-reused", Severity.WARNING, pages.STREAM_REUSED),
    _rule("illegal-state", Severity.WARNING, pages.ILLEGAL_STATE),
    _rule("protocol-violation", Severity.WARNING, pages.PROTOCOL_VIOLATION),
)
