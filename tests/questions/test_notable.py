"""Which hints are shown where only notable ones are wanted."""

import re

from aliascope.workspace import Severity
from tests.support import analyse

SOURCE = """
class Audit {
    static int seen;
    static final List<Object> ALL = new ArrayList<>();
    static void note() { seen++; }
    static void watch(Object o) { ALL.add(o); }
    static void register(Object o) { ALL.add(o); }
    static void later(Runnable task) { new Thread(task).start(); }
    static void trace(String s) throws IOException { new FileWriter("log").close(); }
    static void writeOut(String s) throws IOException { new FileWriter("log").close(); }
    static void tidy(List<String> names) { names.remove(""); }
    static void fill(List<String> names) { names.add(""); }
}
class Job implements Runnable { public void run() {} }
class Main {
    private final List<String> names = new ArrayList<>();
    private String city, label;
    void setCity(String city) { this.city = city; }
    List<String> getAll() { return names; }
    void addName(String name) { names.add(name); }
    Object make() { return new Object(); }
    String getLabel() { if (label == null) label = "" + city; return label; }
    String getOrCreate() { names.add(city); return city; }
    void describe(StringBuilder out) { out.append(city); }
    void prepare(List<String> given) { Audit.fill(given); }
    void report() throws IOException { Audit.writeOut(city); }
    void enlist() { Audit.register(new Job()); }
    void background() { new Thread(new Job()).start(); }
    String need(Optional<String> o) { return o.orElseThrow(() -> new IllegalStateException()); }
    List<String> getNames() { Collections.sort(names); return List.copyOf(names); } // mutates `this.names`, through `sort()`
    int lowest(List<Integer> scores) { Collections.sort(scores); return scores.get(0); } // mutates `scores`
    void greet(List<String> given) { Audit.tidy(given); } // mutates `given`, through `tidy()`
    int price() { Audit.note(); return 1; } // mutates `Audit.seen`, through `note()`
    int total() throws IOException { Audit.trace(city); return 1; } // does file I/O, through `trace()`
    void begin() { // mutates `Audit.ALL`
        Audit.watch(new Job()); // static field by `watch()`
    }
    void soon() { // hands work to a thread
        Audit.later(new Job()); // handed to a thread by `later()`
    }
}
"""


def test_only_what_names_and_text_do_not_show():
    analysed = analyse(SOURCE, settings={"hints": "notable"})
    lines = enumerate(analysed.texts["Main"].split("\n"), 1)
    wanted = {number: found[1] for number, line in lines if (found := re.search(r"// (.*)", line))}
    hints = {
        each.location.start.line: each.message
        for each in analysed.diagnostics()
        if each.severity is Severity.HINT
    }
    assert hints.keys() == wanted.keys()
    assert all(words in hints[number] for number, words in wanted.items()), hints
    lenses = {each.location.start.line for each in analysed.workspace.verdicts(analysed.path())}
    allocations = {each.location.start.line for each in analysed.workspace.allocations(analysed.path())}
    assert lenses | allocations == wanted.keys()


def test_a_rule_that_was_raised_above_a_hint_reports_everything():
    settings = {"hints": "notable", "severities": {"impure-method": "warning"}}
    assert "`setCity()` mutates `this.city`" in analyse(SOURCE, settings=settings).messages("impure-method")


def test_an_exception_for_or_else_throw_is_thrown():
    analysed = analyse(SOURCE)
    assert not [each for each in analysed.messages("escaping-allocation") if "IllegalState" in each]
    [supplier] = [each for each in analysed.methods() if each.name == "lambda in Main.need"]
    assert [each.escape for each in supplier.allocations] == ["thrown"]


def test_a_finalizer_is_named_as_the_way_out():
    source = (
        "class R { static Object last; protected void finalize() { last = this; } void f() { new R(); } }"
    )
    assert analyse(source).messages("escaping-allocation") == [
        "This `R` is handed to a `finalize()`, which may keep it"
    ]
