"""One world as a `Program`. Every answer comes from a cell, so that whoever asks is known to have read it."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any, Final, TypeVar, cast

from aliascope.analyses.signatures.analysis import SIGNATURES
from aliascope.analyses.signatures.signature import UNKNOWN_SIGNATURE, Signature, with_unseen_code
from aliascope.frontend.symbols.model import CONSTRUCTOR, PRIVATE, ClassSymbol, MethodSymbol
from aliascope.frontend.symbols.table import ClassTable
from aliascope.frontend.symbols.types import PRIMITIVE_CODES, simple_name
from aliascope.frontend.syntax import SourceFile
from aliascope.frontend.syntax.words import main_word
from aliascope.incremental.cells import Memo, Tracker
from aliascope.incremental.solver import Solver
from aliascope.ir.body import STATIC_INITIALIZER, Body
from aliascope.ir.constants import MAKER, constant_fields, maker_body
from aliascope.ir.fields import CAPTURE_PREFIX, OUTER_INSTANCE, Field
from aliascope.ir.handling import Handling
from aliascope.ir.instructions import Call, Dispatch, Instruction, Load, Method, Store, method_of
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Analysis, Limits, Program, Target
from aliascope.ir.traits import Trait
from aliascope.library.classpath import Classpath
from aliascope.library.jdk import jdk_index
from aliascope.library.models import Models
from aliascope.workspace.dispatch import Dispatcher
from aliascope.workspace.documents import Document
from aliascope.workspace.settings import Settings
from aliascope.workspace.sources import Sources, Unspelled
from aliascope.workspace.storage.library_signatures import open_libraries

S = TypeVar("S", bound=Hashable)
F = TypeVar("F")
K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

_EDITS_BETWEEN_SWEEPS: Final = 200


class Engine:
    def __init__(
        self,
        settings: Settings,
        classpath: tuple[Path, ...],
        poll: Callable[[], None],
        keep_tree: Callable[[Path, SourceFile], None],
        use_cache: bool,
        expects_edits: bool,
    ) -> None:
        self.settings = settings
        self.classpath = Classpath(classpath)
        self.models = Models(settings.models)
        self.table = table = ClassTable([jdk_index(), self.classpath])
        self.tracker = tracker = Tracker(expects_edits, keeps_reads=use_cache)
        self.sources = Sources(table, tracker, keep_tree)
        self.solvers: dict[Analysis[Any, Any], Solver[Any, Any]] = {}
        self._poll = poll
        self.libraries, self.library_problems = open_libraries(
            settings, self.classpath, self.models, use_cache
        )
        self.libraries.solver.poll = poll
        self.dispatcher = Dispatcher(self.sources, self.libraries.program, tracker)
        self._choices = self.dispatcher.choices
        self._bodies: Memo[str, Body | None] = Memo(tracker, self._find_body)
        self._callers: Memo[str, tuple[str, ...]] = Memo(tracker, self._find_callers)
        self._field_users: Memo[Field, tuple[str, ...]] = Memo(tracker, self._find_field_users)
        self._traits: Memo[str, frozenset[Trait]] = Memo(tracker, self._find_traits)
        self.memoised: Memo[tuple[Any, Any], Any] = Memo(tracker, lambda key: key[0](key[1], self))
        self._constants: Memo[str, dict[str, Instruction]] = Memo(tracker, self._find_constants)
        self._constant: Memo[tuple[str, str], Instruction | None] = Memo(
            tracker, lambda key: self._constants.get(key[0]).get(key[1])
        )
        self.symbols: Memo[str, ClassSymbol | None] = Memo(tracker, table.find_class)
        self._is_source: Memo[str, bool] = Memo(tracker, table.is_source)
        self._is_immutable: Memo[str, bool] = Memo(tracker, self._find_is_immutable)
        self._subclasses: Memo[str, tuple[str, ...]] = Memo(tracker, self.dispatcher.subclasses)
        self._ancestors: Memo[str, frozenset[str]] = Memo(
            tracker, lambda name: frozenset((name, *table.ancestors(name)))
        )
        self._is_subtype: Memo[tuple[str, str], bool] = Memo(tracker, lambda pair: table.is_subtype(*pair))
        self._may_extend: Memo[tuple[str, str], bool] = Memo(tracker, lambda pair: table.may_extend(*pair))
        self._may_be_both: Memo[tuple[str, str], bool] = Memo(tracker, lambda pair: table.may_be_both(*pair))
        self.sweeps: list[Callable[[], int]] = [
            *self.sources.memos(),
            self._bodies.sweep,
            self._callers.sweep,
            self._field_users.sweep,
            self.memoised.sweep,
        ]
        """Each frees cells that are in doubt and unread, and says how many."""
        self._edits = 0

    def set_document(self, path: Path, document: Document | None) -> None:
        old = self.sources.documents.get(str(path))
        if old is document:
            return
        self.tracker.reads.clear()  # those of past requests, which would keep swept cells alive
        change = self.sources.set_document(str(path), document)
        if not self.tracker.has_cells:
            return
        self.dispatcher.open_types.text_changed(str(path))
        if change is not None:
            self.dispatcher.declarations_changed(change)
            self.symbols.recheck(lambda _, __: True)
            if change.is_structural:
                for memo in self.hierarchy_memos():
                    memo.recheck(lambda _, __: True)
        self._edits += old is not None
        if self._edits >= _EDITS_BETWEEN_SWEEPS:
            self._edits = 0
            while sum([sweep() for sweep in self.sweeps]):
                pass

    def hierarchy_memos(self) -> list[Memo[Any, Any]]:
        """Those that read no more of the class table than which classes there are, and their headers."""
        classes: list[Memo[Any, Any]] = [
            self._is_source,
            self._is_immutable,
            self._subclasses,
            self._ancestors,
        ]
        return [*classes, self._is_subtype, self._may_extend, self._may_be_both]

    def search_memos(self) -> list[Memo[Any, Any]]:
        """Those that read many cells, for a short answer that seldom changes."""
        return [self._callers, self._field_users, self._traits]

    def solver(self, analysis: Analysis[S, F]) -> Solver[S, F]:
        solver = self.solvers.get(analysis)
        if solver is None:
            solver = self.solvers[analysis] = Solver(analysis, self, self.tracker, self._poll)
            self.sweeps.append(solver.sweep)
        return solver

    @property
    def limits(self) -> Limits:
        return self.settings.limits

    def poll(self) -> None:
        self._poll()

    def target(self, call: Call) -> Target:
        return self.dispatcher.target(call)

    def exact_callee(self, class_name: str, method: Method) -> str:
        return self.dispatcher.exact.get((method, class_name))

    def choices(self, callee: str) -> tuple[str, ...]:
        return self._choices.get(callee) or (callee,)

    def callbacks(self, class_name: str) -> tuple[str, ...]:
        return self.dispatcher.callbacks.get(class_name)

    def callers(self, method_id: str) -> tuple[str, ...]:
        return self._callers.get(method_id)

    def has_lambdas(self, interface: str) -> bool:
        return interface in self.sources.lambda_interfaces.get(None)

    def field_users(self, field: Field) -> tuple[str, ...]:
        return self._field_users.get(field)

    def traits(self, method_id: str) -> frozenset[Trait]:
        return self._traits.get(method_id)

    def handling(self, callee: str, operand: int) -> Handling:
        return self.libraries.handling(callee, operand)

    def opens(self, callee: str) -> bool:
        return self.libraries.opens(callee)

    def cached(self, compute: Callable[[K, Program], V], key: K) -> V:
        found: V = self.memoised.get((compute, key))
        return found

    def body(self, method_id: str) -> Body | None:
        return self._bodies.get(method_id)

    def constant(self, class_name: str, field: str) -> Instruction | None:
        return self._constant.get((class_name, field))

    def is_source(self, class_name: str) -> bool:
        return self._is_source.get(class_name)

    def is_subtype(self, erased: str, of: str) -> bool:
        return self._is_subtype.get((erased, of))

    def ancestors(self, erased: str) -> frozenset[str]:
        return self._ancestors.get(erased)

    def subclasses(self, name: str) -> tuple[str, ...]:
        return self._subclasses.get(name)

    def may_extend(self, erased: str, of: str) -> bool:
        return self._may_extend.get((erased, of))

    def may_be_both(self, first: str, second: str) -> bool:
        return self._may_be_both.get((first, second))

    def is_immutable(self, erased: str) -> bool:
        return erased in PRIMITIVE_CODES or self._is_immutable.get(erased)

    def class_symbol(self, name: str) -> ClassSymbol | None:
        return self.symbols.get(name)

    def declarations(self, method: Method) -> tuple[MethodSymbol, ...]:
        return self.dispatcher.declarations.get(method)

    def summary(self, analysis: Analysis[S, F], method_id: str) -> S:
        if analysis.name == SIGNATURES.name and self.body(method_id) is None:
            return cast(S, self._library_signature(method_id))
        return self.solver(analysis).summary(method_id)

    def facts(self, analysis: Analysis[S, F], method_id: str) -> F | None:
        return self.solver(analysis).facts(method_id)

    def _library_signature(self, method_id: str) -> Signature:
        """A library's signature does not allow for source that overrides the methods it calls."""
        if self.is_source(method_of(method_id).owner):
            return UNKNOWN_SIGNATURE
        signature = self.libraries.signature_for_source(method_id)
        for hook in map(method_of, signature.hooks):
            choices = self.choices(self.dispatcher.virtual.get((hook, hook.owner)).callee)
            if any(not choice or self.is_source(method_of(choice).owner) for choice in choices):
                return with_unseen_code(signature)
        return signature

    def _find_is_immutable(self, erased: str) -> bool:
        """A class such as `File` or `BigDecimal` is immutable only while nothing extends it."""
        return self.models.is_immutable(erased) and not self.dispatcher.subclasses(erased)

    def _find_body(self, method_id: str) -> Body | None:
        method = method_of(method_id)
        if method_id in self.dispatcher.choices:
            return self.dispatcher.body(method_id, method)
        if not self.is_source(method.owner):
            has_model = method_id and self.libraries.program.has_model(method_id)
            return self.models.body(method_id, self.table) if has_model else None
        if MAKER in method_id:
            initializer = self.body(method.id)
            return None if initializer is None else maker_body(initializer, method_id)
        body = self.sources.body(method_id)
        # What the source cannot show, such as a native method, a model may say.
        if body is not None or not self._read_what_models_match(method):
            return body
        return self.models.body(method_id, self.table)

    def _read_what_models_match(self, method: Method) -> bool:
        """The declarations decide which model serves a method. Returns whether it has any."""
        for name in self.ancestors(method.owner) if self.is_source(method.owner) else ():
            self.class_symbol(name)
        return bool(self.declarations(method))

    def _find_constants(self, class_name: str) -> dict[str, Instruction]:
        if not self.is_source(class_name):
            return self.libraries.program.constants(class_name)
        body = self.body(f"{class_name}.{STATIC_INITIALIZER}()V")
        return {} if body is None else constant_fields(body)

    def _find_callers(self, method_id: str) -> tuple[str, ...]:
        method, home = method_of(method_id), self.sources.home.get(method_id)
        declarations = self.declarations(method)
        if home is None or not declarations or MethodId.parse(method_id).part:
            return ()
        is_constructor = method.name == CONSTRUCTOR
        word = main_word(simple_name(method.owner).rpartition(".")[2] if is_constructor else method.name)
        others = () if declarations[0].flags & PRIVATE else self.sources.files_spelling.get(word)
        named = {each.id for each in declarations}
        found: list[str] = []
        for key in dict.fromkeys((home.file, *others)):
            for body in self._bodies_spelling(key, word, Unspelled.ALL if is_constructor else Unspelled.NONE):
                calls = [x for x in body.instructions if isinstance(x, Call) and x.method.name == method.name]
                if any(self._may_run(call, method_id, named) for call in calls):
                    found.append(body.id)
        return tuple(sorted(found))

    def _find_field_users(self, field: Field) -> tuple[str, ...]:
        home, word = self.sources.file_of.get(field.owner), main_word(field.name)
        is_hidden = field.name.startswith(CAPTURE_PREFIX) or field.name == OUTER_INSTANCE
        bodies: list[Body] = []
        if home is not None:
            bodies += self._bodies_spelling(home, word, Unspelled.ALL if is_hidden else Unspelled.GENERATED)
        if home is None or not (field.flags & PRIVATE or is_hidden):
            for key in self.sources.files_spelling.get(word):
                bodies += self._bodies_spelling(key, word, Unspelled.NONE) if key != home else ()
        return tuple(sorted([body.id for body in bodies if _uses_field(body, field)]))

    def _find_traits(self, method_id: str) -> frozenset[Trait]:
        self._read_what_models_match(method_of(method_id))
        return self.models.traits(method_id, self.table)

    def _bodies_spelling(self, key: str, word: bytes, unspelled: Unspelled) -> list[Body]:
        self.poll()
        homes = self.sources.members_spelling.get((key, word, unspelled))
        members = [self.sources.lowered.get(home) for home in homes]
        return [body for lowered in members if lowered for body in lowered.bodies.values()]

    def _may_run(self, call: Call, method_id: str, named: set[str]) -> bool:
        if call.dispatch is Dispatch.UNRESOLVED:
            return True
        if call.dispatch is Dispatch.VIRTUAL and call.method.id in named:
            return self.may_be_both(call.receiver_type or call.method.owner, method_of(method_id).owner)
        return method_id in self.choices(self.target(call).callee)


def _uses_field(body: Body, field: Field) -> bool:
    for each in body.instructions:
        used = each.field if isinstance(each, Load) else each.field if isinstance(each, Store) else None
        if used is not None and used.name == field.name and used.owner == field.owner:
            return True
    return False
