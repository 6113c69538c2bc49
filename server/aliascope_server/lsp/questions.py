"""The questions "who changes this?" and "where does this end up?".

VS Code asks with a request of ours and draws a tree. Other editors get a code action that lists the places.
"""

from __future__ import annotations

from concurrent.futures import Future
from pathlib import Path
from typing import Final

from lsprotocol import types

from aliascope.workspace import Answer, Location, Note, Position
from aliascope_server.lsp.connection import Connection
from aliascope_server.lsp.diagnostics import as_plain_text
from aliascope_server.lsp.session import Session

WRITERS: Final = "aliascope/writers"
FLOW: Final = "aliascope/flow"
LIST_PLACES: Final = "aliascope.listPlaces"
ACTION_KIND: Final = "source.aliascope"

_MOST_PLACES: Final = 30


def ask(question: str, session: Session, path: Path, position: Position) -> Answer | None:
    def progress(done: int, total: int) -> None:
        session.status.busy("Following an object", 10 * (10 * done // total))

    workspace = session.workspace
    session.status.busy("Following an object")
    try:
        return (workspace.writers if question == WRITERS else workspace.flow)(path, position, progress)
    finally:
        session.status.idle()


def tree(question: str, session: Session, path: Path, position: Position) -> object:
    def note(each: Note) -> object:
        return {"location": session.location(each.location), "message": each.message}

    answer = ask(question, session, path, position)
    if answer is None:
        return None
    sites = [
        {
            "kind": site.kind,
            "location": session.location(site.location),
            "method": site.method_name,
            "message": site.message.removeprefix(f"`{site.method_name}` "),
            "related": list(map(note, site.related)),
        }
        for site in answer.sites
    ]
    return {"subject": answer.subject, "sites": sites, "unseen": list(map(note, answer.unseen))}


def actions(session: Session, path: Path, position: Position) -> list[types.CodeAction | types.Command]:
    if session.client.shows_status:
        return []
    offers = (
        (WRITERS, "Who changes '{}'?", session.workspace.field_at(path, position)),
        (FLOW, "Where does '{}' end up?", session.workspace.object_at(path, position)),
    )
    place = {"uri": session.uri(path), "position": session.range(Location(path, position, position)).start}
    commands = [
        types.Command(title.format(subject), LIST_PLACES, arguments=[{**place, "question": question}])
        for question, title, subject in offers
        if subject is not None
    ]
    if not session.client.action_literals:
        return [*commands]
    return [types.CodeAction(each.title, kind=ACTION_KIND, command=each) for each in commands]


def list_places(
    connection: Connection, question: str, session: Session, path: Path, position: Position
) -> None:
    """As a choice that leads to the place, or as a message where the editor cannot be led anywhere."""
    answer = ask(question, session, path, position)
    if answer is None:
        return
    notes = [Note(site.location, site.message) for site in answer.sites] + list(answer.unseen)
    places = {
        as_plain_text(f"{at.path.name}:{at.start.line}:{at.start.column}: {message}"): session.location(at)
        for at, message in notes[:_MOST_PLACES]
    }
    heading = f"Aliascope: '{answer.subject}' is {answer.summary}."
    heading += f" These are the first {_MOST_PLACES}." if len(notes) > _MOST_PLACES else ""
    if not (places and session.client.shows_documents):
        message = types.ShowMessageParams(types.MessageType.Info, "\n".join([heading, *places]))
        connection.notify(types.WINDOW_SHOW_MESSAGE, message)
        return

    def chosen(reply: Future[object]) -> None:
        choice = None if reply.exception() else reply.result()
        if isinstance(choice, dict) and (place := places.get(str(choice.get("title")))):
            target = {"uri": place.uri, "selection": place.range, "takeFocus": True}
            connection.send_request(types.WINDOW_SHOW_DOCUMENT, target)

    choices = {
        "type": types.MessageType.Info,
        "message": heading,
        "actions": [{"title": each} for each in places],
    }
    connection.send_request(types.WINDOW_SHOW_MESSAGE_REQUEST, choices).add_done_callback(chosen)
