"""Messages and steps, and how findings follow edits."""

from aliascope.analyses.typestate.frame import Frame
from tests.support import analyse


def only_finding(analysed):
    [found] = analysed.workspace.check([analysed.path()]).diagnostics
    return found.message, [(note.location.start.line, note.message) for note in found.related]


def test_the_steps_show_the_alias_and_the_callee():
    analysed = analyse("""class Main {
        static void dismiss(List<String> guests) { guests.clear(); }
        void run(List<String> names) {
            List<String> same = names;
            for (String name : names)
                dismiss(same);
        } }""")
    assert only_finding(analysed) == (
        "`names` is changed by `dismiss(same)` while the loop on line 5 is still iterating over it",
        [
            (5, "`names` starts the iteration"),
            (4, "`same` is now the same object as `names`"),
            (6, "`dismiss(same)` leads there"),
            (2, "`guests.clear()` changes it"),
            (5, "`names` goes on with the iteration"),
        ],
    )


def test_a_leak_names_the_call_that_throws_even_if_it_is_caught():
    analysed = analyse("""class Main { void run(File f) {
        try {
            Reader in = new BufferedReader(new FileReader(f));
            in.read();
            in.close();
        } catch (IOException e) { throw new UncheckedIOException(e); } } }""")
    assert only_finding(analysed) == (
        "`in` is not closed if `in.read()` on line 4 throws `IOException`",
        [
            (3, "`new FileReader(f)` opens it"),
            (3, "`new BufferedReader(new FileReader(f))` stands for the same object"),
            (4, "`in.read()` throws"),
        ],
    )


def test_a_finding_follows_edits_to_a_callee_in_another_file():
    analysed = analyse(
        "class Main { void run(File f) throws Exception { Helper.use(new FileReader(f)); } }",
        Helper="class Helper { static void use(Reader r) throws Exception { try { r.read(); } finally { } } }",
    )
    assert analysed.messages("resource-leak")
    analysed.replace("Helper", "finally { }", "finally { r.close(); }")
    assert not analysed.messages("resource-leak")
    analysed.replace("Helper", "r.close();", "")
    assert analysed.messages("resource-leak")


def test_a_method_without_events_is_not_followed_along_its_paths(monkeypatch):
    analysed = analyse("""class Main {
        int sum(List<Integer> xs) { int n = 0; for (int x : xs) n += x; return n; }
        void copy(List<Integer> xs, List<Integer> ys) { for (int x : xs) ys.add(x); }
        void use(Reader r) throws IOException { r.close(); r.read(); } }""")
    followed, prepare = [], Frame.__init__

    def watch(frame, actions, reach):
        followed.append(actions.body.id)
        prepare(frame, actions, reach)

    monkeypatch.setattr(Frame, "__init__", watch)
    analysed.diagnostics()
    assert followed == ["Main.use(Ljava/io/Reader;)V"]


def test_a_constructor_that_delegates_leaks_only_if_the_other_throws():
    analysed = analyse("""class Main implements Closeable { final InputStream in;
        Main(File f) throws IOException { this(new FileInputStream(f)); }
        Main(InputStream in) throws IOException { this.in = in; in.read(); }
        public void close() throws IOException { in.close(); } }""")
    assert only_finding(analysed)[0].endswith(
        "is not closed if `this(new FileInputStream(f))` on line 2 throws `IOException`"
    )


def test_a_leak_names_the_implied_close_that_throws():
    analysed = analyse("""class Main { Reader kept; void run(File f, Writer given) throws IOException {
        Reader in;
        try (Writer log = given) { in = new FileReader(f); }
        kept = in; } }""")
    assert only_finding(analysed)[0] == "`in` is not closed if closing `log` on line 3 throws `IOException`"


def test_a_leak_in_a_loop_names_the_call_whose_exception_is_caught():
    analysed = analyse("""class Main { void run(File f) {
        while (f.exists()) {
            try { Reader in = new FileReader(f); in.read(); in.close(); } catch (IOException e) {}
        } } }""")
    assert only_finding(analysed)[0] == "`in` is not closed if `in.read()` on line 3 throws `IOException`"


def test_a_leak_names_the_first_call_that_throws_and_not_one_of_the_clean_up():
    analysed = analyse("""class Main { void run(File f, Writer out) throws IOException {
        try { Reader in = new FileReader(f); out.write(1); in.close(); }
        finally { out.close(); } } }""")
    assert only_finding(analysed)[0] == "`in` is not closed if `out.write(1)` on line 2 throws `IOException`"
