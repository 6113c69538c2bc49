import pytest

from tests.library.compiling import compile_java

SAMPLE = """
    package p;

    import java.io.*;
    import java.util.*;
    import java.util.function.*;

    public class Sample<T extends Comparable<T>> extends AbstractList<T> implements Serializable {
        public static final int[] NONE = new int[0];
        private T best;
        protected long total;

        @Deprecated(since = "2")
        public <U extends T> Map<String, ? super U> pick(List<? extends U> items, int... at)
                throws IOException {
            return null;
        }

        public T get(int index) { return best; }
        public int size() { return 1; }

        public int read(File file) {
            try (Reader reader = new FileReader(file)) {
                return reader.read();
            } catch (FileNotFoundException | SecurityException missing) {
                return -1;
            } catch (IOException other) {
                throw new UncheckedIOException(other);
            } finally {
                total++;
            }
        }

        public Supplier<T> later(T other) { return () -> other == null ? best : other; }
        public static Supplier<List<String>> maker() { return ArrayList::new; }
        public String show(Object item, long count) { return "<" + item + ", " + count + ">"; }

        public static double mix(long[] wide, double scale, int[][] grid, String word) {
            double sum = wide[0]++ * scale;
            for (int[] row : grid) {
                synchronized (row) { sum += row[0] += 3; }
            }
            switch (word) {
                case "a": sum = -sum;
                case "b": return sum;
                default: return new int[2][3].length + (sum > 1 ? wide.clone()[0] : 2);
            }
        }

        public class Inner {
            public Inner(String name) { total = name.length(); }
        }

        public enum Colour { RED, GREEN }
        public record Point(int x, List<String> tags) {}
        public sealed interface Shape permits Dot {}
        public static final class Dot implements Shape {}
        public Inner inner() { return new Inner("größe\\0\\uD83D\\uDE00"); }
    }
"""


@pytest.fixture(scope="package")
def classes(tmp_path_factory):
    return compile_java(tmp_path_factory.mktemp("sample"), {"p/Sample": SAMPLE})
