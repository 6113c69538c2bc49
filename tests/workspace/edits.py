"""A small seeded project, and edits of every kind that can change what is said of it."""

CLASSES = ("A", "B", "C", "D")
NAMES = ("f", "g", "h", "size")
STATEMENTS = (
    "n++;",
    "total = 1;",
    "p.n = 0;",
    "last = p;",
    "next = p;",
    "p = new {class}();",
    "if (p != null) p.{name}(this);",
    "{name}(p);",
    "{name}(1);",
    "((B) p).{name}(null);",
    "new {class}().{name}(p);",
    "items.add(p);",
    "for (A each : items) each.{name}(p);",
    "items.forEach(each -> each.{name}(each));",
    "assert {name}(p) != null;",
    "new Runnable() {{ public void run() {{ n--; }} }}.run();",
    "Step step = each -> each.{name}(null); step.take(p);",
    "new Stack().push(p);",
    "extra = 1;",
    "try {{ Reader in = open(); if (n > 0) {name}(in); }} catch (IOException e) {{ }}",
    "// a comment\n",
)
IMPORTS = ("", "import java.util.Stack;", "import other.Stack;", "import other.*;")
OTHERS = {
    "Step": "interface Step { Object take(A a); }",
    "Taker": "class Taker implements Step { public Object take(A a) { return a.n; } "
    "static void run(Step s, A a) { s.take(a); } }",
    "Stack": "class Stack { static Object top; void push(Object o) { top = o; } }",
    "OtherStack": "package other; public class Stack { public void push(Object o) { } }",
}
BASE = """int n; static int total; static Object last; A next; List<A> items = new ArrayList<>();
    static Reader open() throws IOException { return new FileReader("a"); }
    public String toString() { return "" + f(null); }"""


class Project:
    def __init__(self, random):
        self.random = random
        self.parents = {"A": "Object", "B": "A", "C": "A", "D": "B"}
        self.imports = dict.fromkeys(CLASSES, "")
        self.fields = dict.fromkeys(CLASSES, "")
        self.methods = {name: {} for name in CLASSES}
        self.absent = {"Stack"}
        self.broken = None
        for name in CLASSES:
            for method in NAMES if name == "A" else random.sample(NAMES, 2):
                self.methods[name][method, "A"] = [self.statement(), self.statement()]

    def statement(self):
        pick = self.random.choice
        return "{ " + pick(STATEMENTS).format(**{"class": pick(CLASSES), "name": pick(NAMES)}) + " }"

    def files(self):
        files = {**{name: self.text(name) for name in CLASSES}, **OTHERS}
        return {name: text for name, text in files.items() if name not in self.absent}

    def text(self, name):
        lines = [
            f"import java.io.*; import java.util.List; import java.util.ArrayList; {self.imports[name]}",
            f"class {name} extends {self.parents[name]} {{ {BASE if name == 'A' else ''} {self.fields[name]}",
        ]
        for (method, type_), body in self.methods[name].items():
            head = f"A {method}(A p) {{" if type_ == "A" else f"A {method}({type_} x) {{ A p = next;"
            damage = "n = = ;" if self.broken == (name, method, type_) else ""
            lines += [head, *body, damage, "return p; }"]
        return "\n".join([*lines, "}"])

    def edit(self):
        random, pick = self.random, self.random.choice
        name = pick(CLASSES)
        methods, self.broken = self.methods[name], None
        key = pick(sorted(methods)) if methods else None
        kind = pick(
            ("body", "body", "body", "member", "member", "field", "import", "parent", "file", "break")
        )
        if kind == "body" and key:
            start = random.randrange(len(methods[key]) + 1)
            methods[key][start : start + pick((0, 1, 2))] = [self.statement()] * pick((0, 1, 1))
        elif kind == "member":
            key = (pick(NAMES), pick(("A", "A", "int", "Object", "Reader")))
            if methods.pop(key, None) is None:
                methods[key] = [self.statement()]
        elif kind == "field":
            self.fields[name] = pick(("", "int extra;", "static int extra;", "private int extra;"))
        elif kind == "import":
            self.imports[name] = pick(IMPORTS)
        elif kind == "parent" and name != "A":
            self.parents[name] = pick([*CLASSES[: CLASSES.index(name)], "A", "Missing"])
        elif kind == "file":
            self.absent ^= {pick(["C", "D", *OTHERS])}
        elif kind == "break" and key:
            self.broken = (name, *key)
