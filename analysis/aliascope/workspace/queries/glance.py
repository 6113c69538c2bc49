"""What can be said of a method at once, while all that it calls is still being analysed."""

from __future__ import annotations

from aliascope.analyses.heap.effect_service import BY_DEPTH
from aliascope.analyses.heap.facts import facts_of
from aliascope.analyses.heap.purity import Purity, is_constructing, purity_of
from aliascope.ir.body import Body
from aliascope.rules.messages.heap import method_name
from aliascope.rules.messages.verdicts import verdict_phrase
from aliascope.workspace.context import RuleContext


def glance(body: Body, context: RuleContext) -> str | None:
    """Its verdict from the fewest levels of calls that give one. It may not name every effect."""
    for analysis in BY_DEPTH[1:]:
        facts = facts_of(analysis.solution(body, context.program, is_constructing(body)).solve(), None, {})
        if purity_of(facts) is not Purity.UNKNOWN:
            return f"`{method_name(body.id)}` {verdict_phrase(body, facts, context, analysis)}"
    return None
