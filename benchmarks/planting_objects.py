"""Finds the places for planted bugs of aliasing and of a library object's state, from syntax alone."""

import re

from benchmarks.sites import Bug, below, declared_type, lines_of, text_of

RULES = (
    "immutable-modified",
    "shared-state-modified",
    "aliased-element",
    "key-modified",
    "lost-update",
    "unsafe-sharing",
)
_PLAIN = re.compile(r"new (ArrayList|LinkedList|HashSet|LinkedHashSet|HashMap|LinkedHashMap)(<.*>)?\(.*\)")
_ADDS = r"\.(add|addAll|put|putAll)\("
_LOOPS = ("for_statement", "enhanced_for_statement", "while_statement")
_JUMPS = ("return_statement", "break_statement", "continue_statement", "throw_statement")


def bugs_in(method, file_text):
    for name, kind, value, is_field in _collections(method, file_text):
        adds = [each for each in _statements(method) if re.match(rf"{name}{_ADDS}", text_of(each))]
        if adds:
            yield from _of_collection(method, name, kind, value, is_field, adds)
    yield from _hoisted_allocations(method)
    yield from _dropped_matches(method)
    yield from _second_starts(method)
    yield from _dropped_flushes(method)


def _statements(node):
    return [each for each in below(node, "expression_statement") if each.parent.type == "block"]


def _around(node, before, after):
    return (node.start_byte, node.start_byte, before), (node.end_byte, node.end_byte, after)


def _collections(method, file_text):
    """The locals and fields that are a `List`, `Set` or `Map`, and are only assigned a new, plain one."""
    fields = [each for each in method.parent.named_children if each.type == "field_declaration"]
    for declaration in (*below(method, "local_variable_declaration"), *fields):
        kind = re.fullmatch(r"(List|Set|Map)<.*>", text_of(declaration.child_by_field_name("type")))
        declarator = declaration.child_by_field_name("declarator")
        name, value = text_of(declarator.child_by_field_name("name")), declarator.child_by_field_name("value")
        is_field = declaration in fields
        if kind and _PLAIN.fullmatch(text_of(value)):
            scope = file_text if is_field else text_of(method)
            is_hidden = is_field and re.search(rf"[\w>\]] {name}\s*[=,):;]", text_of(method))
            if len(re.findall(rf"\b{name}\s*=[^=]", scope)) == 1 and not is_hidden:
                yield name, kind[1], value, is_field


def _of_collection(method, name, kind, value, is_field, adds):
    first, whole, fields = adds[0], lines_of(method), (name,) * is_field
    where = "field" if is_field else "local"
    edits = _around(value, f"planted.Planted.frozen{kind}(", ")")
    yield Bug(f"freeze a {where}", "immutable-modified", edits, *whole, fields)
    if is_field:
        edit = (first.start_byte, first.start_byte + len(name), f"planted.Planted.copy{kind}({name})")
        yield Bug("add to a field's copy", "lost-update", (edit,), *lines_of(first), fields)
    elif f"return {name};" in text_of(method):
        edit = (value.start_byte, value.end_byte, f"planted.Planted.default{kind}()")
        yield Bug("start from a shared default", "shared-state-modified", (edit,), *whole)
    if kind != "List":
        raw, rest = (
            f"((java.util.{kind}) {name})",
            ".put(plantedKey, null)" if kind == "Map" else ".add(plantedKey)",
        )
        planted = (
            f" {{ planted.Planted.Key plantedKey = new planted.Planted.Key(); {raw}{rest};"
            f' plantedKey.rename("planted"); {name}.remove(plantedKey); }}'
        )
        edit = (first.end_byte, first.end_byte, planted)
        yield Bug("change a held key", "key-modified", (edit,), *lines_of(first), fields)
    for loop in below(method, "enhanced_for_statement"):
        body, items = loop.child_by_field_name("body"), text_of(loop.child_by_field_name("value"))
        is_inside = any(body.start_byte < each.start_byte < body.end_byte for each in adds)
        is_lambda = not any(below(body, *_JUMPS, "assignment_expression", "update_expression"))
        is_guarded = re.search(r"synchronized|\.lock\(", text_of(method))
        is_collection = re.match(r"(Collection|List|Set)<", declared_type(items, method))
        is_shared = is_field or value.start_byte < loop.start_byte
        if is_inside and is_lambda and is_collection and is_shared and not is_guarded:
            breaks = "\n" * (body.start_point[0] - loop.start_point[0])
            head = f"{items}.parallelStream().forEach({text_of(loop.child_by_field_name('name'))} -> {breaks}"
            edits = ((loop.start_byte, body.start_byte, head), (body.end_byte, body.end_byte, ");"))
            yield Bug("make a loop parallel", "unsafe-sharing", edits, *lines_of(loop), fields)


def _hoisted_allocations(method):
    """An object that each round makes, fills and adds is made once, before the loop."""
    for loop in below(method, *_LOOPS):
        body = loop.child_by_field_name("body")
        for declaration in [
            each for each in body.named_children if each.type == "local_variable_declaration"
        ]:
            made = re.fullmatch(r"[^=\n]* (\w+) = new [\w.<>, ]+(\(\)|\[\d+\]);", text_of(declaration))
            if not made or loop.parent.type == "labeled_statement":
                continue
            name, texts = made[1], [text_of(each) for each in _statements(body)]
            fills = rf"{name}(\.(set|add|put|append)\w*\(|(\.\w+|\[.*\]) = )"
            stores = [re.match(rf"(\w+)\.(add|addElement|put)\((.+, )?{name}\);", each) for each in texts]
            outside = [each for each in stores if each and not re.search(rf"\b{each[1]} =", text_of(body))]
            if outside and any(re.match(fills, each) for each in texts):
                edits = (
                    *_around(loop, f"{{ {made[0]} ", " }"),
                    (declaration.start_byte, declaration.end_byte, ""),
                )
                yield Bug("hoist an allocation", "aliased-element", edits, *lines_of(loop))


def _dropped_matches(method):
    """The only `find` or `matches` on a matcher that the method makes, and whose groups it reads."""
    source = text_of(method)
    for name in dict.fromkeys(re.findall(r"\bMatcher (\w+)\s*=[^;]*\.matcher\(", source)):
        tests = rf"{name}\.(find|matches|lookingAt)\(.*\)"
        calls = [each for each in below(method, "method_invocation") if re.fullmatch(tests, text_of(each))]
        if len(calls) == 1 and f"{name}.group(" in source:
            edit = (calls[0].start_byte, calls[0].end_byte, "planted.Planted.maybe()")
            yield Bug("drop a match", "illegal-state", (edit,), *lines_of(method))


def _second_starts(method):
    for statement in _statements(method):
        found = re.fullmatch(r"(\w+)\.start\(\);", text_of(statement))
        if found and declared_type(found[1], method) == "Thread":
            edit = (statement.end_byte, statement.end_byte, f" {found[0]}")
            yield Bug("start a thread twice", "illegal-state", (edit,), *lines_of(statement))


def _dropped_flushes(method):
    """The only `flush` or `close` of a buffering wrapper whose bytes the method then takes."""
    source = text_of(method)
    buffering = r"(\w+) = new (?:OutputStreamWriter|Buffered\w+|GZIPOutputStream|DeflaterOutputStream)\((\w+)"
    for name, sink in re.findall(buffering, source):
        ends = [
            each
            for each in _statements(method)
            if re.fullmatch(rf"{name}\.(flush|close)\(\);", text_of(each))
        ]
        if len(ends) == 1 and re.search(
            rf"\b{sink}\.to(ByteArray|String)\(", source[ends[0].end_byte - method.start_byte :]
        ):
            edit = (ends[0].start_byte, ends[0].end_byte, "")
            yield Bug("drop a flush", "illegal-state", (edit,), *lines_of(method))
