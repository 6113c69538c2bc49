"""A call into a jar sees one class's code alone where that class is evident, and only there."""

import pytest

from aliascope.workspace import Options, Workspace
from tests.library.compiling import GUAVA, compile_java, files_of, write_jar
from tests.support import analyse, check

STEPS = """
package steps;

public abstract class Step {
    public static int count;
    public static final Step QUIET = new Quiet(), LOUD = new Loud();
    public static final Step EITHER = count > 0 ? new Quiet() : new Loud();
    public static Step current = new Quiet();

    protected abstract int once(int[] cells);
    public int twice(int[] cells) { return once(cells) + again(cells); }
    private int again(int[] cells) { return once(cells); }
    public int with(Step other, int[] cells) { return other.once(cells); }
    public int maybeWith(Step other, int[] cells) { return (cells.length > 1 ? this : other).once(cells); }
    public Step next() { return this; }

    public static Step quiet() { return QUIET; }
    public static Step loud() { return LOUD; }
    public static Step current() { return current; }
    public static Step made() { return new Quiet(); }
    public static Step chosen(boolean loud) { if (loud) return LOUD; return QUIET; }

    public static int onConstant(int[] cells) { return quiet().next().twice(cells); }
    public static int onMade(int[] cells) { return made().twice(cells); }
    public static int onLoud(int[] cells) { return loud().twice(cells); }
    public static int onChosen(int[] cells) { return chosen(true).twice(cells); }
    public static int onCurrent(int[] cells) { return current.twice(cells); }
    public static int onNext(int[] cells) { return new Turning().next().twice(cells); }
    public static int inLoop(int[] cells) {
        Step step = made();
        for (int at = 0; at < 2; at++, step = LOUD) step.twice(cells);
        return 0;
    }

    public static class Quiet extends Step { protected int once(int[] cells) { return cells[0]; } }
    public static class Loud extends Quiet { protected int once(int[] cells) { return cells[0]++; } }
    public static final class Last extends Quiet { }
    public static class Turning extends Quiet { public Step next() { return LOUD; } }
    public static class Calling extends Loud { public int twice(int[] cells) { return super.twice(cells); } }
}
"""

OTHER = """
package other;

public class Other extends steps.Step.Quiet {
    protected int once(int[] cells) { return cells[0]++; }
    public int viaHelper(int[] cells) { return with(this, cells); }
}
"""

CLIENT = """
import steps.Step;
import steps.Step.*;

class Main {
    int made(int[] c) { return new Quiet().twice(c); } // purity: pure
    int madeByFactory(int[] c) { return Step.made().twice(c); } // purity: pure
    int constant(int[] c) { return Step.QUIET.twice(c); } // purity: pure
    int constantByFactory(int[] c) { return Step.quiet().twice(c); } // purity: pure
    int ofFinalClass(Last last, int[] c) { return last.twice(c); } // purity: pure
    int constantInside(int[] c) { return Step.onConstant(c); } // purity: pure
    int madeInside(int[] c) { return Step.onMade(c); } // purity: pure

    int loud(int[] c) { return new Loud().twice(c); } // purity: impure
    int loudConstant(int[] c) { return Step.loud().twice(c); } // purity: impure
    int loudInside(int[] c) { return Step.onLoud(c); } // purity: impure
    int throughSuper(int[] c) { return new Calling().twice(c); } // purity: impure
    int nextInside(int[] c) { return Step.onNext(c); } // purity: impure

    int given(Quiet quiet, int[] c) { return quiet.twice(c); } // purity: not-pure
    int another(int[] c) { return new Quiet().with(Step.LOUD, c); } // purity: not-pure
    int thisOrAnother(int[] c) { return new Quiet().maybeWith(Step.LOUD, c); } // purity: not-pure
    int either(int[] c) { return Step.EITHER.twice(c); } // purity: not-pure
    int variable(int[] c) { return Step.current().twice(c); } // purity: not-pure
    int variableInside(int[] c) { return Step.onCurrent(c); } // purity: not-pure
    int chosen(int[] c) { return Step.chosen(true).twice(c); } // purity: not-pure
    int chosenInside(int[] c) { return Step.onChosen(c); } // purity: not-pure
    int inLoop(int[] c) { return Step.inLoop(c); } // purity: not-pure
}
"""


@pytest.fixture(scope="module")
def jars(tmp_path_factory):
    classes = compile_java(tmp_path_factory.mktemp("steps"), {"steps/Step": STEPS, "other/Other": OTHER})
    return [
        write_jar(classes.with_name(f"{name}.jar"), files_of(classes, name)) for name in ("steps", "other")
    ]


def test_what_a_client_learns(jars):
    check(CLIENT, jars[:1])


def test_a_subclass_in_source_or_in_another_jar_is_told_apart(jars):
    source = """
        import steps.Step.*;

        class Main {
            static class Mine extends Quiet { protected int once(int[] c) { return c[0]++; } }
            int mine(int[] c) { return new Mine().twice(c); } // purity: not-pure
            int other(int[] c) { return new other.Other().twice(c); } // purity: impure
            int otherViaHelper(int[] c) { return new other.Other().viaHelper(c); } // purity: not-pure
            int quiet(int[] c) { return new Quiet().twice(c); } // purity: pure
        }
    """
    check(source, jars)


def test_a_signature_file_wins(jars, tmp_path):
    text = "aliascope-signatures 1\nclass steps.Step\n  method twice([I)I : _ _ -> _\n    effect io\n"
    (tmp_path / "steps.signatures").write_text(text)
    analysed = analyse(CLIENT, jars, {"signatures": [str(tmp_path / "steps.signatures")]})
    assert {analysed.method(name).description for name in ("made", "madeInside")} == {"does I/O"}


def test_the_cache_keeps_each_class_apart(jars, tmp_path, monkeypatch, inferred):
    monkeypatch.setenv("ALIASCOPE_CACHE", str(tmp_path / "cache"))
    (tmp_path / "Main.java").write_text(CLIENT)
    cold = Workspace(Options((jars[0],))).methods(tmp_path / "Main.java")
    assert inferred
    inferred.clear()
    assert Workspace(Options((jars[0],))).methods(tmp_path / "Main.java") == cold
    assert inferred == []


def test_guava():
    source = """
        import com.google.common.base.CharMatcher;
        import com.google.common.collect.*;
        import java.util.List;

        class Main {
            String trim(String text) { return CharMatcher.whitespace().trimFrom(text); } // purity: pure
            Object sorted(List<String> words) { return Ordering.natural().sortedCopy(words); } // purity: pure
            Object filled(Object it) { // purity: pure
                Multimap<String, Object> map = ArrayListMultimap.create();
                map.put("a", it);
                return map;
            }
            void element(int[] cells) { // purity: not-pure
                ListMultimap<String, int[]> map = ArrayListMultimap.create();
                map.put("a", cells);
                map.get("a").get(0)[0] = 1;
            }
            void value(int[] cells) { // purity: not-pure
                Multimap<String, int[]> map = HashMultimap.create();
                map.put("a", cells);
                for (int[] each : map.values()) each[0] = 1;
            }
            void key(int[] cells) { // purity: not-pure
                Multimap<int[], String> map = HashMultimap.create();
                map.put(cells, "a");
                for (int[] each : map.keySet()) each[0] = 1;
            }
        }
    """
    check(source, [GUAVA])
