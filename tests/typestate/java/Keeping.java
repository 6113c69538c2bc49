import java.util.*;
import java.util.function.*;
import java.util.stream.*;

class Keeping {
    static Supplier<String> badCaptured(List<String> xs) {
        Iterator<String> it = xs.iterator();
        return new Supplier<>() { public String get() { return it.next(); } }; // expect: unchecked-next
    }
    static Iterator<String> badAsksTheWrongOne(Set<String> xs, Iterator<String> other) {
        return new Iterator<>() {
            final Iterator<String> own = xs.iterator();
            public boolean hasNext() { return other.hasNext(); }
            public String next() { return own.next(); } // expect: unchecked-next
        };
    }
    static final class BadCursor {
        private Iterator<String> rows;
        void open(List<String> all) { rows = all.iterator(); }
        void close() { rows = null; }
        String row() { return rows == null ? "" : rows.next(); } // expect: unchecked-next
    }

    static Iterator<String> okDelegates(List<String> xs) {
        Iterator<String> it = xs.iterator();
        return new Iterator<>() {
            public boolean hasNext() { return it.hasNext(); }
            public String next() { return it.next(); }
        };
    }
    static Iterator<String> okCounts(List<String> xs) {
        Iterator<String> it = xs.iterator();
        return new Iterator<>() {
            int left = xs.size();
            public boolean hasNext() { return left > 0; }
            public String next() { left--; return it.next(); }
        };
    }
    static Iterator<String> okZips(List<String> xs, List<String> ys) {
        Iterator<String> a = xs.iterator(), b = ys.iterator();
        return new Iterator<>() {
            public boolean hasNext() { return a.hasNext(); }
            public String next() { return a.next() + b.next(); }
        };
    }
    static Supplier<String> okCheckedOutside(List<String> xs) {
        Iterator<String> it = xs.iterator();
        return !it.hasNext() ? null : new Supplier<>() { public String get() { return it.next(); } };
    }
    static Stream<String> okLambdaIsCounted(List<String> xs) { var it = xs.iterator(); return Stream.generate(() -> it.next()).limit(xs.size()); }
    static final class OkEndless {
        private final Iterator<Integer> ids = Stream.iterate(0, n -> n + 1).iterator();
        int id() { return ids.next(); }
    }
    static final class OkGiven {
        private final Iterator<String> tokens;
        OkGiven(Iterator<String> tokens) { this.tokens = tokens; }
        String token() { return tokens.next(); }
    }
    static final class OkHelperChecks {
        private final Iterator<String> rows = new ArrayList<String>().iterator();
        static boolean more(Iterator<String> it) { return it.hasNext(); }
        boolean more() { return more(rows); }
        String row() { return rows.next(); }
    }
    static final class OkExpectsTheEnd {
        private final Iterator<String> rows = new ArrayList<String>().iterator();
        String row() { try { return rows.next(); } catch (NoSuchElementException e) { return null; } }
        /** @throws NoSuchElementException at the end */
        String next() { return rows.next(); }
    }
}
