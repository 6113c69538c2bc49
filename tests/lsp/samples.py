"""Java for the protocol and editor tests, and ways to point into it."""

ROSTER = """\
import java.util.ArrayList;
import java.util.List;

class Roster {
    private final List<String> names = new ArrayList<>();

    int count() {
        return names.size();
    }

    void prune(List<String> guests, List<String> others, boolean all) {
        List<String> same = guests;
        List<String> either = all ? guests : others;
        for (String guest : guests) {
            Door.dismiss(same, guest);
        }
        names.addAll(either);
    }

    List<String> copy() {
        List<String> result = new ArrayList<>();
        result.addAll(names);
        return result;
    }
}
"""

DOOR = """\
import java.util.List;

class Door {
    static void dismiss(List<String> guests, String guest) {
        guests.remove(guest);
    }
}
"""

HARMLESS_DOOR = DOOR.replace("guests.remove(guest);", "guests.size();")

MODIFICATION = "concurrent-modification"


def width(text, encoding="utf-16"):
    codec, size = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}[encoding]
    return len(text.encode(codec)) // size


def find(text, fragment, encoding="utf-16"):
    """The range of the first `fragment`, which is on one line."""
    before = text[: text.index(fragment)]
    line, start = before.count("\n"), width(before.rpartition("\n")[2], encoding)
    end = start + width(fragment, encoding)
    return {"start": {"line": line, "character": start}, "end": {"line": line, "character": end}}


def apply(text, edits, encoding="utf-16"):
    lines = text.split("\n")

    def offset(position):
        line = lines[position["line"]]
        column = [width(line[:end], encoding) for end in range(len(line) + 1)].index(position["character"])
        return sum(len(earlier) + 1 for earlier in lines[: position["line"]]) + column

    for edit in reversed(sorted(edits, key=lambda edit: offset(edit["range"]["start"]))):  # noqa: C413
        text = text[: offset(edit["range"]["start"])] + edit["newText"] + text[offset(edit["range"]["end"]) :]
    return text


def of_rule(diagnostics, rule=MODIFICATION):
    return [diagnostic for diagnostic in diagnostics if diagnostic["code"] == rule]


def lacks_modification(diagnostics):
    return not of_rule(diagnostics)
