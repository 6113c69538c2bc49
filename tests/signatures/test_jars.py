"""Client code gets its answers from a jar that has no source."""

import re
from dataclasses import replace

import pytest

from aliascope.analyses.signatures.compiled_program import CompiledProgram
from aliascope.analyses.signatures.libraries import Libraries
from aliascope.analyses.signatures.listing import listed_signatures
from aliascope.ir.effects import EffectKind
from aliascope.ir.program import Limits
from aliascope.library.classpath import Classpath
from aliascope.library.models import Models
from tests.library.compiling import GUAVA, LANG3, compile_java
from tests.signatures.agreement import PURE, WRITES, compare
from tests.signatures.samples import CLIENT, LIBRARY
from tests.support import analyse, check

IMPORTS = "import java.util.*; import lib.Lib; import lib.Lib.*; "


def libraries_of(*entries):
    return Libraries(CompiledProgram(Classpath(entries), Models(), Limits()))


def test_what_a_client_learns(jar):
    check(CLIENT, classpath=[jar])


@pytest.mark.parametrize("is_source", [False, True])
@pytest.mark.parametrize(("k", "b"), [(0, 0), (1, 0), (2, 1), (4, 15)])
def test_no_limit_hides_a_write_or_an_escape(jar, k, b, is_source):
    analysed = analyse(CLIENT, Lib=LIBRARY) if is_source else analyse(CLIENT, [jar], {"k": k, "b": b})
    analysed.program.settings = replace(analysed.program.settings, limits=Limits(k, b, signatures_only=True))
    lines = analysed.texts["Main"].split("\n")
    reports = [report for report in analysed.workspace.methods(analysed.path()) if report.kind == "method"]
    pure = [lines[report.location.start.line - 1] for report in reports if report.purity == "pure"]
    assert pure
    assert not [line for line in pure if re.search("purity: (?!pure)", line)]
    allocations = [each for report in reports for each in report.allocations if each.escape == "captured"]
    assert not [
        it for it in allocations if re.search("escape: (?!captured)", lines[it.location.start.line - 1])
    ]
    assert analysed.workspace.problems() == []


def test_source_and_class_files_agree(jar):
    pairs, clashes = compare(analyse(LIBRARY).methods(), libraries_of(jar))
    assert clashes == []
    assert pairs[PURE, PURE] > 20
    assert pairs[WRITES, WRITES] > 10


def test_an_interface_with_only_idle_implementations_is_not_taken_for_pure(jar):
    source = "class Main { void f(Service s, Node n) { s.record(n); } }"
    assert analyse(IMPORTS + source, [jar]).method("f").purity == "unknown"


def test_source_that_overrides_a_hook_is_allowed_for_from_the_edit_on(jar):
    analysed = analyse(IMPORTS + "class Main { int f(Template t, Node n) { return t.run(n); } }", [jar])
    assert analysed.method("f").purity == "pure"
    analysed.edit(
        "Mine", IMPORTS + "class Mine extends Template { protected int step(Node n) { return n.value++; } }"
    )
    assert analysed.method("f").purity == "unknown"
    analysed.edit("Mine", None)
    assert analysed.method("f").purity == "pure"


def test_a_jar_that_overrides_another_jars_hook_is_allowed_for(jar, extra_jar):
    source = "class Main { int f(Node n) { return extra.Extra.run(n); } }"
    assert analyse(IMPORTS + source, [extra_jar, jar]).method("f").purity != "pure"


def test_a_source_class_keeps_the_code_that_it_inherits_from_a_jar(jar):
    source = """
        class Mine extends Logged { Mine(Node n) { super(n); } }
        class Main { void f(Node n) { Lib.addTo(new Mine(n)); } }
    """
    assert analyse(IMPORTS + source, [jar]).method("f").purity != "pure"


def test_a_model_wins_over_a_signature(jar, tmp_path):
    (tmp_path / "lib.models").write_text(
        "aliascope-models 1\npackage lib\nclass Lib\n  bumpAll(Lib.Node): pure\n"
    )
    source = IMPORTS + "class Main { void f(Node n) { Lib.bumpAll(n); } }"
    assert analyse(source, [jar], {"models": [str(tmp_path / "lib.models")]}).method("f").purity == "pure"


def test_an_object_that_a_model_made_is_not_trusted_to_have_its_fields(jar, tmp_path):
    model = "aliascope-models 1\npackage lib\nclass Lib.Box\n  new(node): this.elements = node\n"
    (tmp_path / "lib.models").write_text(model)
    source = IMPORTS + "class Main { void f(Node n) { new Box(n).bump(); } }"
    assert analyse(source, [jar], {"models": [str(tmp_path / "lib.models")]}).method("f").purity == "unknown"


def test_only_what_is_called_is_inferred(jar):
    libraries, solved = libraries_of(jar), []
    libraries.solver.on_solved = lambda signatures, *_: solved.extend(signatures)
    libraries.signature("lib.Lib.bumpViaBox(Llib/Lib$Node;)V")
    names = {method_id.partition("(")[0] for method_id in solved}
    assert names == {
        "lib.Lib.bumpViaBox",
        "lib.Lib$Box.<init>",
        "lib.Lib$Box.bump",
        "java.lang.Object.<init>",
    }


def test_the_order_of_requests_changes_no_signature():
    names = [f"com.google.common.base.{name}" for name in ("CharMatcher", "Splitter", "CaseFormat")]
    found = []
    for order in (names, names[::-1]):
        libraries = libraries_of(GUAVA)
        found.append({name: listed_signatures(name, libraries) for name in order})
    assert found[0] == found[1]


def test_a_cycle_over_the_limit_hides_no_write(jar, monkeypatch):
    monkeypatch.setattr("aliascope.analyses.signatures.solver._LARGEST_CYCLE", 1)
    source = """
        class Main {
            int writing(Node n) { return Lib.even(n, 4); } // purity: impure
            int reading(Node n) { return Lib.ping(n); } // purity: unknown
            int inNoCycle(Shape s) { return s.area(); } // purity: pure
        }
    """
    check(IMPORTS + source, [jar])


def test_guava_and_lang3():
    source = """
        import com.google.common.base.*;
        import com.google.common.collect.*;
        import java.util.*;
        import org.apache.commons.lang3.*;

        class Main {
            void addAll(List<Object> to, List<Object> from) { Iterables.addAll(to, from); }
            Object addToNew(List<Object> from) { // purity: pure
                List<Object> to = Lists.newArrayList();
                Iterables.addAll(to, from);
                return to;
            }
            String reverse(String text) { return StringUtils.reverse(text); } // purity: pure
            void reverseArray(int[] cells) { ArrayUtils.reverse(cells); } // purity: impure
            Object checked(Object it) { return Preconditions.checkNotNull(it, "%s", 1); } // purity: pure
            void clearChecked(List<Object> it) { Preconditions.checkNotNull(it).clear(); } // purity: impure
            Object checkedNew() {
                Preconditions.checkNotNull(new int[1]); // escape: captured
                return Preconditions.checkNotNull(new int[2]); // escape: returned
            }
            int length(ImmutableList<String> words) { // purity: pure
                int sum = 0;
                for (String word : words) sum += word.length();
                return sum;
            }
            void element(int[] cells) { ImmutableList.of(cells, cells).get(0)[0] = 1; } // purity: impure
            void throughView(List<Object> given) { Lists.reverse(given).add(1); } // purity: impure
            int count(List<int[]> all) { // purity: not-pure
                return Iterables.size(Iterables.filter(all, each -> each[0]++ > 0));
            }
            Object filtered(List<String> words) { // purity: pure
                return Iterables.filter(words, String::isEmpty);
            }
            void put(Multimap<String, String> map) { map.put("a", "b"); } // purity: impure
            boolean any(List<String> words) { return Iterables.any(words, String::isEmpty); } // purity: pure
        }
    """
    analysed = check(source, classpath=[GUAVA, LANG3])
    add_all = analysed.method("addAll")
    assert add_all.description == "mutates `to`"
    assert [(each.read_only, each.escape) for each in add_all.parameters] == [
        (False, "borrowed"),
        (True, "borrowed"),
    ]
    assert analysed.method("checked").parameters[0].escape == "returned"


def test_the_jdk_has_signatures_for_what_the_models_leave_out():
    source = """
        import java.net.*;

        class Main {
            String read(HttpCookie cookie) { return cookie.getName(); } // purity: pure
            void change(HttpCookie cookie) { cookie.setSecure(true); } // purity: impure
            void changeNew() { new HttpCookie("a", "b").setSecure(true); } // purity: pure
            int red(java.awt.Color color) { return color.getRed(); } // purity: pure
            void move(java.awt.Point point) { point.translate(1, 1); } // purity: impure
            void label(javax.swing.JLabel label) { label.setText("a"); } // purity: impure
            Object name() { return new javax.xml.namespace.QName("a", "b"); } // purity: pure
            Object lazy(java.awt.Window window) { return window.getFocusOwner(); } // purity: unknown
            void idle(javax.print.event.PrintJobAdapter it) { it.printJobFailed(null); } // purity: unknown
            void join(MulticastSocket socket) throws Exception { socket.joinGroup(null); } // purity: not-pure
        }
    """
    assert check(source).program.body("java.net.HttpCookie.setSecure(Z)V") is None


def test_a_method_that_reaches_too_much_code_is_followed_only_a_little(tmp_path):
    chain = "".join(f"static int f{at}(int[] a) {{ return f{at + 1}(a); }}" for at in range(450))
    source = f"""public class Deep {{ {chain} static int f450(int[] a) {{ return a[0]; }}
        static int near(int[] a) {{ a[0]++; return f0(a); }} }}"""
    program = CompiledProgram(Classpath([compile_java(tmp_path, {"Deep": source})]), Models(), Limits())
    ids = ["Deep.near([I)I", "Deep.f0([I)I", "Deep.f100([I)I"]
    forward, backward, whole = Libraries(program), Libraries(program), Libraries(program, is_bounded=False)
    near, far, shallow = found = [forward.signature(each) for each in ids]
    assert [backward.signature(each) for each in ids[::-1]] == found[::-1]
    assert near.parameters[0].writes
    assert EffectKind.UNKNOWN in far.effects & near.effects
    assert shallow == whole.signature(ids[1]) == whole.signature(ids[2])
