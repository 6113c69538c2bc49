"""Reports what only all the uses of a private field show: a lost resource, or a lock that nobody holds."""

from __future__ import annotations

from aliascope.analyses.typestate.holds import unheld_releases
from aliascope.analyses.typestate.owners import Loss, losses_in
from aliascope.ir.body import Body
from aliascope.ir.instructions import Store
from aliascope.rules.rule import DECLARATION, Context, Finding, Site, Step


def owned_field_findings(rule: str, body: Body, context: Context) -> list[Finding]:
    protocols = context.checker.protocols
    return [
        _finding(loss, body, context)
        for protocol in protocols.all
        if protocol.creations and len(protocol.roles) == 1
        if any(error.rule == rule and not error.events for error in protocol.errors)
        for loss in losses_in(body, protocol, protocols, context.program)
    ]


def unheld_lock_findings(body: Body, context: Context) -> list[Finding]:
    protocols = context.checker.protocols
    sites = [
        Site(body.id, index)
        for protocol in protocols.all
        if protocol.is_shipped and any(error.needs_release for error in protocol.errors)
        for index in unheld_releases(body, protocol, protocols, context.program)
    ]
    message = "throws, since neither this method nor any caller has taken the lock"
    return [Finding(site, f"`{context.text(site)}` {message}") for site in sites[:1]]


def _finding(loss: Loss, body: Body, context: Context) -> Finding:
    site, name = Site(body.id, loss.instruction), f"`{loss.field.name}`"
    stored = [Site(*loss.stored)] if loss.stored else []
    steps = tuple(
        [Step(each, f"`{context.text(each)}` leaves an open resource in {name}") for each in stored]
    )
    if loss.instruction == DECLARATION:
        return Finding(site, f"The object owns the resource in {name}, but nothing ever closes it", steps)
    if isinstance(body.instructions[loss.instruction], Store):
        return Finding(site, f"{name} is overwritten while the resource in it is still open", steps)
    return Finding(site, f"{name} is not closed if `{context.text(site)}` throws", steps)
