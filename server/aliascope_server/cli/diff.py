"""The `diff` command: the methods that now do something else, and the findings that came and went."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Final, NamedTuple

from aliascope.workspace import Change, Conduct, Diagnostic, Severity
from aliascope_server.cli import json_reports, text
from aliascope_server.cli.baseline import fingerprint
from aliascope_server.cli.gaps import gaps_of
from aliascope_server.cli.inputs import open_workspace, source_path
from aliascope_server.cli.output import print_json, print_lines, print_utf8, tell
from aliascope_server.cli.sources import Sources
from aliascope_server.cli.terminal import Painter, counted, plain, progress_bar, say, shown_path
from aliascope_server.markdown import to_markdown

_MOST_NAMES: Final = 4
_MOST_ITEMS: Final = 30
"""Of each list in Markdown. GitHub refuses a comment of over 65,536 characters."""
_ELSEWHERE: Final = "changed by edits to other code"


class _Group(NamedTuple):
    edited: Change | None
    """None for those whose cause is not among the changes."""
    callers: list[Change]


def diff(arguments: Namespace) -> int:
    from aliascope_server.cli.revisions import old_version

    paths = [source_path(path) for path in arguments.paths or [Path()]]
    old, workspace = old_version(arguments.old, paths), open_workspace(arguments)
    with progress_bar() as progress:
        report = workspace.diff(paths, old, Severity[arguments.min_severity.upper()], progress)
    tell(report.new.problems)
    tell(
        each._replace(message=f"in {arguments.old}: {each.message}")
        for each in report.old.problems
        if each.path in report.old_texts and each.message not in [now.message for now in report.new.problems]
    )
    sources = Sources(workspace.text)
    old_sources = Sources(
        lambda path: report.old_texts[path] if path in report.old_texts else workspace.text(path)
    )
    before = [(fingerprint(each, old_sources), each) for each in report.old.diagnostics]
    after = [(fingerprint(each, sources), each) for each in report.new.diagnostics]
    new, fixed, gaps = _only_in(after, before), _only_in(before, after), gaps_of(report.new)
    counts = [
        (len(report.changes), "changed method"),
        (len(new), "new finding"),
        (len(fixed), "fixed finding"),
    ]
    tally = ", ".join(counted(*each) for each in counts if each[0]) or "No change in effects or findings"
    tally += f" in {counted(report.files, 'file')}." + (f" Incomplete: {', '.join(gaps)}." if gaps else "")
    if arguments.format == "json":
        print_json(
            {
                "changes": list(map(json_reports.change_json, report.changes)),
                "new_findings": [json_reports.finding_json(each, sources) for each in new],
                "fixed_findings": [json_reports.finding_json(each, old_sources) for each in fixed],
                "problems": list(map(json_reports.problem_json, report.new.problems)),
            }
        )
    elif arguments.format == "markdown":
        print_utf8("".join(f"{line}\n" for line in _markdown(_groups(report.changes), new, fixed, tally)))
    else:
        print_lines(_text(_groups(report.changes), new, fixed, sources))
        sys.stdout.flush()
        say(tally, prefix="")
    return int(any(each.severity >= Severity.WARNING for each in new))


def _only_in(these: list[tuple[str, Diagnostic]], others: list[tuple[str, Diagnostic]]) -> list[Diagnostic]:
    """Findings are known as a baseline knows them."""
    left = Counter(known for known, _ in others)
    found = []
    for known, diagnostic in these:
        left[known] -= 1
        if left[known] < 0:
            found.append(diagnostic)
    return found


def _groups(changes: Sequence[Change]) -> list[_Group]:
    callers: dict[str | None, list[Change]] = {}
    for change in changes:
        if not change.is_edited:
            callers.setdefault(change.cause, []).append(change)
    groups = [_Group(change, callers.pop(change.id, [])) for change in changes if change.is_edited]
    return groups + [_Group(None, rest) for rest in callers.values()]


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(f"`{name}`" for name in names[:_MOST_NAMES]) + more


def _phrases(conduct: Conduct) -> list[str]:
    parts = (
        ("writes", conduct.writes),
        ("has the effect", conduct.effects),
        ("lets escape", conduct.escapes),
    )
    return [f"{verb} {_listed(names)}" for verb, names in parts if names]


def _sentence(change: Change) -> str:
    if change.old_purity is None:
        return f"`{change.name}` is new, and {'; '.join(_phrases(change.gained))}"
    parts = [f"now {each}" for each in _phrases(change.gained)]
    parts += [f"no longer {each}" for each in _phrases(change.lost)]
    purity = f"was {change.old_purity}, is {change.purity}" if change.old_purity != change.purity else ""
    return f"`{change.name}` " + (
        f"{'; '.join(parts)} ({purity})" if parts and purity else "; ".join(parts) or purity
    )


def _callers(group: _Group) -> str:
    count = len(group.callers)
    return (
        f"this changes {counted(count, 'caller')}"
        if group.edited
        else f"{counted(count, 'method')} {_ELSEWHERE}"
    )


def _text(
    groups: list[_Group], new: list[Diagnostic], fixed: list[Diagnostic], sources: Sources
) -> Iterator[str]:
    paint = Painter()
    for group in groups:
        if group.edited:
            yield f"{paint('strong', text.place(group.edited.location))}: {plain(_sentence(group.edited))}"
            if group.callers:
                names = list(dict.fromkeys([each.name for each in group.callers]))
                yield plain(f"  {_callers(group)}: {_listed(names)}")
        else:
            yield f"{_callers(group)}:"
            for each in group.callers[:_MOST_NAMES]:
                yield f"  {paint('faint', text.place(each.location))}: {plain(_sentence(each))}"
            if len(group.callers) > _MOST_NAMES:
                yield f"  and {len(group.callers) - _MOST_NAMES} more, which --format json lists"
    if fixed:
        yield from ["", "Fixed:"][not groups :]
        yield from (plain(f"  {text.place(each.location)}: {each.message} [{each.rule}]") for each in fixed)
    if new:
        yield from ["", "New:"][not (groups or fixed) :]
        yield from (line for each in new for line in text.finding_lines(each, sources, paint))


def _markdown(
    groups: list[_Group], new: list[Diagnostic], fixed: list[Diagnostic], tally: str
) -> Iterator[str]:
    def item(subject: Change | Diagnostic, message: str) -> str:
        place = f"{shown_path(subject.location.path)}:{subject.location.start.line}".replace("`", "'")
        return f"- {to_markdown(plain(f'`{place}`: {message}'))}"

    def bounded(items: list[list[str]], most: int) -> list[str]:
        return [line for each in items[:most] for line in each] + [f"- and {len(items) - most} more"] * (
            len(items) > most
        )

    def entry(group: _Group) -> list[str]:
        head = item(group.edited, _sentence(group.edited)) if group.edited else "- Not edited:"
        folded = bounded([[item(each, _sentence(each))] for each in group.callers], 2 * _MOST_NAMES)
        details = [f"<details><summary>{_callers(group)}</summary>", "", *folded, "", "</details>", ""]
        return [head, *[f"  {line}".rstrip() for line in details if folded]]

    yield f"**Aliascope:** {tally}"
    sections = {
        "New findings": [[item(each, f"{each.message} (`{each.rule}`)")] for each in new],
        "Changed methods": list(map(entry, groups)),
        "Fixed findings": [[item(each, f"{each.message} (`{each.rule}`)")] for each in fixed],
    }
    for heading, items in sections.items():
        if items:
            yield from ["", f"#### {heading}", "", *bounded(items, _MOST_ITEMS)]
