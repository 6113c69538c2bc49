import java.util.*;
import java.util.stream.*;

class Advancing {
    static <T> T head(Iterator<T> it) { return it.next(); }
    static void skipAll(Iterator<?> it) { while (it.hasNext()) it.next(); }
    static boolean more(Iterator<?> it) { return it.hasNext(); }
    static void need(Iterator<?> it) { if (!it.hasNext()) throw new IllegalStateException(); }
    static void fail() { throw new IllegalStateException(); }
    static void insist(boolean condition) { if (!condition) throw new IllegalStateException(); }
    static Iterator<String> cursor(List<String> xs) { return xs.iterator(); }
    static void dropCurrent(Iterator<?> it) { it.remove(); }
    static long total(Stream<String> s) { return s.count(); }

    static String badFirst(Set<String> xs) { return xs.iterator().next(); } // expect: unchecked-next
    static String badThroughHelper(List<String> xs) { return head(xs.iterator()); } // expect: unchecked-next
    static String badFromFactory(List<String> xs) { return cursor(xs).next(); } // expect: unchecked-next
    static void badOtherChecked(List<String> xs, List<String> ys) {
        Iterator<String> a = xs.iterator(), b = ys.iterator();
        while (a.hasNext()) { a.next(); b.next(); } // expect: unchecked-next
    }
    static void badEitherChecked(List<String> xs, List<String> ys) {
        Iterator<String> a = xs.iterator(), b = ys.iterator();
        if (a.hasNext() || ys.hashCode() > 0) a.next(); // expect: exhausted-iterator
    }
    static void badAliasTookIt(Iterator<String> it) {
        Iterator<String> same = it;
        if (it.hasNext()) { same.next(); it.next(); } // expect: unchecked-next
    }
    static void badHelperTookIt(Iterator<String> it) { if (it.hasNext()) { head(it); it.next(); } } // expect: unchecked-next
    static String badAfterLoop(Iterator<String> it) { while (it.hasNext()) it.next(); return it.next(); } // expect: exhausted-iterator
    static String badAfterHelperLoop(Iterator<String> it) { skipAll(it); return it.next(); } // expect: exhausted-iterator
    static String badSpentToHelper(Iterator<String> it) { skipAll(it); return head(it); } // expect: exhausted-iterator
    static String badFlag(Iterator<String> it) { boolean has = it.hasNext(); return has ? "" : it.next(); } // expect: exhausted-iterator
    static String badKnownEmpty(List<String> xs) { return xs.isEmpty() ? xs.iterator().next() : ""; } // expect: exhausted-iterator
    static void badEnumeration(Enumeration<String> e) { if (!e.hasMoreElements()) e.nextElement(); } // expect: exhausted-iterator
    static String badSecondOfNonEmpty(List<String> xs) {
        if (xs.isEmpty()) return "";
        Iterator<String> it = xs.iterator();
        it.next();
        return it.next(); // expect: unchecked-next
    }

    interface Sized extends Iterable<String> { int size(); }
    static String okSizeOfOwnIterable(Sized xs) { return xs.size() == 1 ? xs.iterator().next() : ""; }
    private final List<String> startsEmpty = new ArrayList<>();
    private final List<String> neverEmpty;
    Advancing(String first) { neverEmpty = new ArrayList<>(); neverEmpty.add(first); }
    static List<String> none() { return new ArrayList<>(); }
    String badFieldThatStartsEmpty() { return startsEmpty.iterator().next(); } // expect: unchecked-next
    static String badFromEmptyFactory() { return none().iterator().next(); } // expect: unchecked-next
    void badNoCheckInLoop() { var it = neverEmpty.iterator(); while (true) it.next(); } // expect: unchecked-next
    static void badFixedCount(List<String> xs) { var it = xs.iterator(); for (int i = 0; i < 3; i++) it.next(); } // expect: unchecked-next
    void okFieldsInStep() { var it = neverEmpty.iterator(); for (String x : startsEmpty) it.next(); }
    List<String> some() { if (neverEmpty.hashCode() == 0) return List.of(); return neverEmpty; }
    String okCalleeMayKnowBetter() { return some().iterator().next(); }
    String okClassInvariant() { return neverEmpty.iterator().next(); }
    static String okValueOfMultimap(Map<String, Set<String>> m) { return m.get("").iterator().next(); }
    /** @throws NoSuchElementException if there is none */
    static String okDocumented(List<String> xs) { return xs.iterator().next(); }
    static void okCountFromElsewhere(List<String> xs, int n) { var it = xs.iterator(); for (int i = 0; i < n; i++) it.next(); }
    static void okCountDown(List<String> xs, int n) { var it = xs.iterator(); while (n-- > 0) it.next(); }
    static String okSize(Set<String> xs) { return xs.size() == 1 ? xs.iterator().next() : ""; }
    static String okSizeAbove(Map<String, String> m) { return m.size() > 0 ? m.keySet().iterator().next() : ""; }
    static String okSizeInVariable(Set<String> xs) { int n = xs.size(); if (n < 1) return ""; return xs.iterator().next(); }
    static String okSizeSwitch(Set<String> xs) {
        switch (xs.size()) { case 0: return ""; case 1: return xs.iterator().next(); default: return "many"; }
    }
    static String okTwoBySize(List<String> xs) { if (xs.size() != 2) return ""; var it = xs.iterator(); return it.next() + it.next(); }
    static void okCounted(List<String> xs) { var it = xs.iterator(); for (int i = 0; i < xs.size(); i++) it.next(); }
    static void okCountedOnce(List<String> xs) { int n = xs.size(); var it = xs.iterator(); for (int i = 0; i < n; i++) it.next(); }
    static boolean busy() { return System.nanoTime() > 0; }
    static void badSizeIsNoBound(List<String> xs, int most) {
        if (xs.size() <= most) return;
        for (var it = xs.iterator(); busy(); ) it.next(); // expect: unchecked-next
    }
    static void badOnlyInnerLoopChecks(List<String> xs, List<String> ys) {
        if (xs.size() > 0) for (var it = xs.iterator(); busy(); ) { it.next(); for (String y : ys) y.notify(); } // expect: unchecked-next
    }
    static void badCountIsOfIterators(List<String> xs, int n) {
        for (int i = 0; i < n; i++) for (var it = xs.iterator(); busy(); ) it.next(); // expect: unchecked-next
    }
    static void okPairs(List<String> xs) {
        if (xs.size() % 2 != 0) return;
        for (var it = xs.iterator(); it.hasNext(); ) { it.next(); it.next(); }
    }
    static void okTwoEachRound(List<String> xs) { if (xs.size() == 2) while (busy()) { var it = xs.iterator(); it.next(); it.next(); } }
    static void okUpToLast(List<String> xs, int last) { var it = xs.iterator(); for (int i = 0; ; i++) { it.next(); if (i == last) return; } }
    void okInStepWithArray() { var it = neverEmpty.iterator(); for (Object each : neverEmpty.toArray()) it.next(); }
    static int tree(Iterator<String> it, int n) { return n == 0 ? 0 : tree(it, n / 2) + it.next().length() + tree(it, (n - 1) / 2); }
    static int okCountedByRecursion(List<String> xs, int n) { return tree(xs.iterator(), n); }
    public static String okEveryCallerChecks(Set<String> xs) { return xs.iterator().next(); }
    public static String badOneCallerDoesNot(Set<String> xs) { return xs.iterator().next(); } // expect: unchecked-next
    static String checking(Set<String> xs) { return xs.isEmpty() ? "" : okEveryCallerChecks(xs) + badOneCallerDoesNot(xs); }
    static String careless(Set<String> xs) { return badOneCallerDoesNot(xs); }
    static void okSameSize(List<String> xs, List<String> ys) {
        if (xs.size() != ys.size()) return;
        Iterator<String> a = xs.iterator(), b = ys.iterator();
        while (a.hasNext()) { a.next(); b.next(); }
    }
    static String okJustAdded(String x) { Set<String> xs = new HashSet<>(); xs.add(x); return xs.iterator().next(); }
    static String okLiteral() { return List.of("a").iterator().next(); }
    static String okCopyOfNonEmpty(List<String> xs) { return xs.isEmpty() ? "" : new TreeSet<>(xs).iterator().next(); }
    static String okCheckAfterIterator(List<String> xs) { var it = xs.iterator(); return xs.isEmpty() ? "" : it.next(); }
    static String okHelperChecks(List<String> xs) { var it = xs.iterator(); return more(it) ? it.next() : ""; }
    static String okHelperThrows(List<String> xs) { var it = xs.iterator(); need(it); return it.next(); }
    static String okFailHelper(List<String> xs) { var it = xs.iterator(); if (!it.hasNext()) fail(); return it.next(); }
    static String okPrecondition(List<String> xs) { var it = xs.iterator(); insist(it.hasNext()); return it.next(); }
    static String okSizePrecondition(List<String> xs) { insist(xs != null && !xs.isEmpty()); return xs.iterator().next(); }
    static String okAssert(List<String> xs) { var it = xs.iterator(); assert it.hasNext(); return it.next(); }
    static void okFlagLoop(List<String> xs) {
        Iterator<String> it = xs.iterator();
        boolean more = it.hasNext();
        while (more) { it.next(); more = it.hasNext(); }
    }
    static void okDoWhile(List<String> xs) { var it = xs.iterator(); if (it.hasNext()) do it.next(); while (it.hasNext()); }
    static String okStartAgain(List<String> xs, Iterator<String> it) { if (!it.hasNext()) it = List.of("a").iterator(); return it.next(); }
    static String okCaught(List<String> xs) { try { return xs.iterator().next(); } catch (NoSuchElementException e) { return ""; } }
    static void okBackwards(List<String> xs) { for (var it = xs.listIterator(xs.size()); it.hasPrevious(); ) it.previous(); }
    static void okMerge(Iterator<String> a, Iterator<String> b) {
        while (a.hasNext() || b.hasNext()) { if (a.hasNext()) a.next(); else b.next(); }
    }

    static void badRemoveFirst(List<String> xs) { xs.iterator().remove(); } // expect: illegal-iterator-remove
    static void badRemoveInLoop(List<String> xs) { for (var it = xs.iterator(); it.hasNext(); ) it.remove(); } // expect: illegal-iterator-remove
    static void badSetAfterAdd(ListIterator<String> it) { it.add("a"); it.set("b"); } // expect: illegal-iterator-remove
    static void badRemoveByHelper(List<String> xs) { dropCurrent(xs.iterator()); } // expect: illegal-iterator-remove
    static void badRemoveInInnerLoop(List<String> xs, List<String> ys) {
        for (var it = xs.iterator(); it.hasNext(); ) {
            String x = it.next();
            for (String y : ys) if (x.equals(y)) it.remove(); // expect: illegal-iterator-remove
        }
    }
    static void okRemoveThenBreak(List<String> xs, List<String> ys) {
        for (var it = xs.iterator(); it.hasNext(); ) {
            String x = it.next();
            for (String y : ys) if (x.equals(y)) { it.remove(); break; }
        }
    }
    static void okNextByHelper(List<String> xs) { var it = xs.iterator(); if (it.hasNext()) { head(it); it.remove(); } }
    static void okSetTwice(ListIterator<String> it) { it.previous(); it.set("a"); it.set("b"); it.remove(); }

    static void badDroppedStage(Stream<String> s) { Stream<String> t = s.filter(String::isEmpty); s.forEach(System.out::println); } // expect: stream-reused
    static long badAfterHelper(List<String> xs) { var s = xs.stream(); return total(s) + s.count(); } // expect: stream-reused
    static long badHelperTwice(List<String> xs) { var s = xs.stream(); return total(s) + total(s); } // expect: stream-reused
    static void badInLoop(IntStream s, List<String> xs) { for (String x : xs) System.out.println(s.sum()); } // expect: stream-reused
    static void badInLambda(Stream<String> s, List<String> xs) {
        xs.forEach(x -> System.out.println(s.anyMatch(x::equals))); // expect: stream-reused
    }
    static long okReassigned(Stream<String> s, List<String> xs) { for (String x : xs) s = s.filter(x::equals); return s.count(); }
    static long okParallel(Stream<String> s) { s.parallel(); return s.count(); }
    static long okClosed(Stream<String> s) { try (s) { return s.count(); } }
    static long okSupplier(java.util.function.Supplier<Stream<String>> f) { return f.get().count() + f.get().count(); }
    static long okTwoStreams(List<String> xs) { return xs.stream().count() + xs.stream().count(); }

    static final int FEW = 4;
    static void okWritesBackInStep(List<String> list, String[] sorted) {
        int size = list.size();
        if (size < FEW) return;
        for (int left = size; left > 1; left--) sorted[left - 1] = sorted[0];
        ListIterator<String> it = list.listIterator();
        for (String each : sorted) { it.next(); it.set(each); }
    }
    static void okTakesAValueForSomeTags(List<String> tags, List<Object> values, List<Object> out) {
        Iterator<Object> it = values.iterator();
        for (String tag : tags) if (!tag.isEmpty()) out.add(it.next());
    }
    static void badTakesTheFirstForEachTag(List<String> tags, List<Object> values, List<Object> out) {
        for (String tag : tags) out.add(values.iterator().next()); // expect: unchecked-next
    }

    interface Rows { boolean more(); String row(); int width(); }
    static final class Listed implements Rows {
        Iterator<String> inner;
        public boolean more() { return inner.hasNext(); }
        public String row() { return inner.next(); }
        public int width() { return 1; }
    }
    static final class Blank implements Rows {
        int left;
        public boolean more() { return left > 0; }
        public String row() { left--; return ""; }
        public int width() { return 0; }
    }
    static void okAsksThroughAnInterface(Rows rows, List<String> out) {
        while (rows.more()) out.add(rows.row());
    }

    static final class Words {
        Iterator<String> rest;
        int left;
        boolean hasWord() { return rest.hasNext(); }
        int countWords() { return left; }
        String word() { return rest.next(); }
    }
    static String okCountsThroughTheWrapper(Words words) {
        return words.hasWord() && words.countWords() > 1 ? words.word() + words.word() : "";
    }
    static String badTakesTwoThroughTheWrapper(Words words) {
        return words.hasWord() ? words.word() + words.word() : ""; // expect: unchecked-next
    }

    static final class Pump {
        boolean stopped;
        void okStopsByAFlag(Iterator<String> it, List<String> out) {
            while (true) {
                if (stopped) break;
                out.add(it.next());
                if (!it.hasNext()) stopped = true;
            }
        }
        void badSetsTheFlagTheWrongWay(Iterator<String> it, List<String> out) {
            while (true) {
                if (stopped) break;
                out.add(it.next()); // expect: exhausted-iterator
                if (!it.hasNext()) stopped = false;
            }
        }
    }
    static String okRefusesMoreThanOne(List<String> xs) {
        if (xs.size() > 1) throw new IllegalStateException();
        return xs.iterator().next();
    }
    static String badTakesFromNone(List<String> xs) {
        return xs.size() < 1 ? xs.iterator().next() : ""; // expect: exhausted-iterator
    }

    static String okTreatsASingleOneApart(List<String> xs) {
        if (xs.size() == 1) return "";
        return xs.iterator().next();
    }
}
