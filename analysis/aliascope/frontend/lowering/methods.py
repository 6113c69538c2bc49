"""Opens the frame of a method, a constructor or an initializer."""

from __future__ import annotations

from collections.abc import Sequence

from aliascope.frontend.lowering.frame import Frame
from aliascope.frontend.lowering.unit import Context, Local
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.ir.body import BodyKind
from aliascope.ir.instructions import NO_VALUE, Method, Store
from aliascope.ir.source_map import Span


def method_frame(
    context: Context,
    method: Method,
    kind: BodyKind,
    declared: Sequence[str],
    origin: Span,
    is_static: bool = False,
    extra: Sequence[str] = (),
) -> Frame:
    """The parameters are `this`, the `declared` ones, a constructor's unseen ones, and the `extra` ones.

    A constructor starts by storing its unseen parameters in their fields.
    """
    unseen: list[Local | Context] = []
    if method.name == CONSTRUCTOR:
        unseen += [context] if context.has_outer else []
        unseen += context.passed_captures()
    fields = [
        context.capture_field(each) if isinstance(each, Local) else context.outer_field() for each in unseen
    ]
    types = [*declared] if is_static else [context.name, *declared, *[field.type for field in fields], *extra]
    frame = Frame(context, method.id, kind, types, origin)
    if not is_static:
        frame.has_receiver = True
        this = Local(frame, "this", context.type, -1)
        frame.bring((this,))
        frame.write(this, 0)
    for value, (source, field) in enumerate(zip(unseen, fields, strict=True), 1 + len(declared)):
        frame.builder.emit_at_entry(Store(NO_VALUE, 0, field, value), origin)
        frame.loaded[source] = value
        if name := source.name if isinstance(source, Local) else context.outer_name():
            frame.builder.names[value] = name
    return frame
