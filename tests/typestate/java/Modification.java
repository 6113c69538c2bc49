import java.util.*;
import java.util.concurrent.*;
import java.util.function.*;
import java.util.stream.*;

class Modification {
    static final List<String> NAMES = new ArrayList<>();
    static void register(String name) { NAMES.add(name); }
    static <T> T same(T value) { return value; }
    static void deep(List<String> xs) { deeper(xs); }
    static void deeper(Collection<String> xs) { xs.clear(); }
    static boolean tryDrop(List<String> xs, String x) { if (x.isEmpty()) { xs.remove(x); return true; } return false; }
    static void maybeDrop(List<String> xs, String x, boolean drop) { if (drop) xs.remove(x); }
    static <T> void each(List<T> xs, Consumer<T> action) { for (T x : xs) action.accept(x); }
    static void drain(Iterator<String> it) { while (it.hasNext()) it.next(); }
    static void countDown(List<String> xs, int n) { if (n > 0) { xs.add(""); countDown(xs, n - 1); } }

    static final class Bag implements Iterable<String> {
        private final List<String> items = new ArrayList<>();
        private List<String> lazy;
        List<String> items() { return items; }
        List<String> view() { return Collections.unmodifiableList(items); }
        List<String> copy() { return new ArrayList<>(items); }
        List<String> lazy() { if (lazy == null) lazy = new ArrayList<>(); return lazy; }
        void add(String x) { items.add(x); }
        void visit(Consumer<String> action) { for (String x : items) action.accept(x); }
        @Override public Iterator<String> iterator() { return items.iterator(); }
    }
    static final class Holder {
        List<String> list;
        Holder(List<String> list) { this.list = list; }
        void grow() { list.add(""); }
        void renew() { list = new ArrayList<>(); }
    }
    record Pair(List<String> left, List<String> right) { }

    static void badStaticField() { for (String x : NAMES) register(x); } // expect: concurrent-modification
    static void badTwoCallsDeep(List<String> xs) { for (String x : xs) deep(xs); } // expect: concurrent-modification
    static void badRecursiveHelper(List<String> xs) { for (String x : xs) countDown(xs, 2); } // expect: concurrent-modification
    static void badReturnedAlias(List<String> xs) { for (String x : xs) same(xs).add(x); } // expect: concurrent-modification
    static void badCast(Object o) { for (Object x : (List<?>) o) ((Collection<?>) o).remove(x); } // expect: concurrent-modification
    static void badGetter(Bag bag) { for (String x : bag.items()) bag.items().add(x); } // expect: concurrent-modification
    static void badLazyGetter(Bag bag) { for (String x : bag.lazy()) bag.lazy().add(x); } // expect: concurrent-modification
    static void badViewFromGetter(Bag bag) { for (String x : bag.view()) bag.add(x); } // expect: concurrent-modification
    static void badOwnIterable(Bag bag) { for (String x : bag) bag.add(x); } // expect: concurrent-modification
    static void badNewOwnIterable() { Bag bag = new Bag(); for (String x : bag) bag.add(x); } // expect: concurrent-modification
    static void badRecord(Pair p) { for (String x : p.left()) p.left().add(x); } // expect: concurrent-modification
    static void badThroughHolder(List<String> xs) {
        Holder holder = new Holder(xs);
        for (String x : xs) holder.grow(); // expect: concurrent-modification
    }
    static void badEitherList(List<String> xs, List<String> ys, boolean first) {
        List<String> target = first ? xs : ys;
        for (String x : xs) target.add(x); // expect: concurrent-modification
    }
    static void badValuesThenKeys(Map<String, String> m) {
        Set<String> keys = m.keySet();
        for (String v : m.values()) keys.remove(v); // expect: concurrent-modification
    }
    static void badNewKey(Map<String, String> m) {
        for (Map.Entry<String, String> e : m.entrySet()) m.put(e.getValue(), e.getKey()); // expect: concurrent-modification
    }
    static void badSubList(List<String> xs) { for (String x : xs) xs.subList(0, 1).clear(); } // expect: concurrent-modification
    static void badLibraryHelper(List<String> xs) { for (String x : xs) Collections.addAll(xs, x, x); } // expect: concurrent-modification
    static void badRemoveIf(List<String> xs) { for (String x : xs) xs.removeIf(x::equals); } // expect: concurrent-modification
    static void badSort(List<String> xs) { for (String x : xs) Collections.sort(xs); } // expect: concurrent-modification
    static void badQueue(Deque<String> q) { for (String x : q) q.pop(); } // expect: concurrent-modification
    static void badOtherIterator(List<String> xs) {
        for (String x : xs) {
            for (Iterator<String> it = xs.iterator(); it.hasNext(); ) {
                if (it.next().equals(x)) it.remove(); // expect: concurrent-modification
            }
        }
    }
    static void badInnerBreak(List<String> xs, List<String> ys) {
        for (String x : xs) for (String y : ys) if (x.equals(y)) { xs.remove(x); break; } // expect: concurrent-modification
    }
    static void badStaleIterator(List<String> xs) {
        Iterator<String> it = xs.iterator();
        xs.add(""); // expect: concurrent-modification
        drain(it);
    }
    static void badMapForEach(Map<String, String> m) {
        m.forEach((k, v) -> {
            if (v == null) m.remove(k); // expect: concurrent-modification
        });
    }
    static void badMethodReference(List<String> xs) { xs.forEach(xs::remove); } // expect: concurrent-modification
    static void badStream(List<String> xs) { xs.stream().filter(String::isEmpty).forEach(xs::remove); } // expect: concurrent-modification
    static void badOwnHigherOrder(List<String> xs) { each(xs, x -> xs.add(x)); } // expect: concurrent-modification
    static void badVisitor(Bag bag) { bag.visit(x -> bag.add(x)); } // expect: concurrent-modification
    static void badLambdaMadeEarlier(List<String> xs) {
        Runnable grow = () -> xs.add(""); // expect: concurrent-modification
        for (String x : xs) grow.run();
    }
    static void badOptional(List<String> xs, Optional<String> o) { for (String x : xs) o.ifPresent(xs::add); } // expect: concurrent-modification
    static void badFlagPassed(List<String> xs) { for (String x : xs) maybeDrop(xs, x, true); } // expect: concurrent-modification
    static void badComputeIfAbsent(Map<String, String> m) {
        for (String k : m.keySet()) m.computeIfAbsent(k + "x", n -> n); // expect: concurrent-modification
    }

    private final List<String> own = new ArrayList<>();
    private final List<String> listeners = new CopyOnWriteArrayList<>();
    private final Set<String> keys;
    private final Queue<String> queue = makeQueue();
    private List<String> pending = new ArrayList<>();
    Modification() { keys = ConcurrentHashMap.newKeySet(); }
    private static Queue<String> makeQueue() { return new ConcurrentLinkedQueue<>(); }
    private void drop(String x) { own.remove(x); }
    class Inner {
        void badOuterField() { for (String x : own) drop(x); } // expect: concurrent-modification
    }
    void badFieldInLambda() { own.forEach(x -> drop(x)); } // expect: concurrent-modification
    void badThisReference() { own.forEach(this::drop); } // expect: concurrent-modification

    void okCopyOnWrite() { for (String x : listeners) listeners.remove(x); }
    void okConcurrentSetFromConstructor() { for (String x : keys) keys.remove(x); }
    void okConcurrentQueueFromFactory() { for (String x : queue) queue.remove(x); }
    void okConcurrentInLambda() { listeners.forEach(x -> listeners.remove(x)); }
    void okFieldSwapped() {
        List<String> old = pending;
        pending = new ArrayList<>();
        for (String x : old) pending.add(x);
    }
    static void okSetFromConcurrentMap() {
        Set<String> s = Collections.newSetFromMap(new ConcurrentHashMap<>());
        for (String x : s) s.remove(x);
    }
    static void okHolderRenewed(Holder holder) { for (String x : holder.list) { holder.renew(); holder.grow(); } }
    static void okCopyFromGetter(Bag bag) { for (String x : bag.copy()) bag.add(x); }
    static void okOtherBag(Bag bag, Bag other) { for (String x : bag) other.add(x); }
    static void okOtherComponent(Pair p) { for (String x : p.left()) p.right().add(x); }
    static void okLeaveIfRemoved(List<String> xs) { for (String x : xs) if (xs.remove(x)) break; }
    static void okLeaveIfHelperRemoved(List<String> xs) { for (String x : xs) if (tryDrop(xs, x)) return; }
    static void okFlagNotPassed(List<String> xs) { for (String x : xs) maybeDrop(xs, x, false); }
    static void okLabelledBreak(List<String> xs, List<String> ys) {
        outer: for (String x : xs) for (String y : ys) if (x.equals(y)) { xs.remove(x); break outer; }
    }
    static void okFlagEndsLoop(List<String> xs) {
        boolean found = false;
        for (Iterator<String> it = xs.iterator(); !found && it.hasNext(); ) {
            String x = it.next();
            if (x.isEmpty()) { xs.remove(x); found = true; }
        }
    }
    static void okStartAgain(List<String> xs) {
        Iterator<String> it = xs.iterator();
        while (it.hasNext()) if (it.next().isEmpty()) { xs.remove(0); it = xs.iterator(); }
    }
    static void okThrowAfterChange(List<String> xs) { for (String x : xs) if (x == null) { xs.clear(); throw new Error(); } }
    static void okEntryKey(Map<String, String> m) { for (Map.Entry<String, String> e : m.entrySet()) m.put(e.getKey(), ""); }
    static void okUnboxedKey(Map<Integer, String> m) { for (int k : m.keySet()) m.put(k, ""); }
    static void okKeyInForEach(Map<String, String> m) { m.forEach((k, v) -> m.put(k, v + v)); }
    static void okKeyThroughHelper(Map<String, String> m) { for (String k : m.keySet()) blank(m, k); }
    static void blank(Map<String, String> m, String k) { m.put(k, ""); }
    static void okMergeOnKey(Map<String, Integer> m) { for (String k : m.keySet()) m.merge(k, 1, Integer::sum); }
    static void okReplace(Map<String, String> m) { for (String k : m.keySet()) m.replace(k + "x", ""); }
    static void okListIterator(List<String> xs) { for (ListIterator<String> it = xs.listIterator(); it.hasNext(); ) it.add(it.next()); }
    static void okIndexLoop(List<String> xs) { for (int i = 0; i < xs.size(); i++) xs.remove(i); }
    static void okArrayCopy(List<String> xs) { for (String x : xs.toArray(new String[0])) xs.remove(x); }
    static void okCollectedFirst(List<String> xs) { xs.stream().filter(String::isEmpty).toList().forEach(xs::remove); }
    static void okAfterLoop(List<String> xs) { List<String> gone = new ArrayList<>(); for (String x : xs) gone.add(x); xs.removeAll(gone); }
    static void okInnerLists(List<List<String>> all) { for (List<String> xs : all) xs.add(""); }
    static void okLevelByLevel(List<String> level) {
        while (!level.isEmpty()) {
            List<String> next = new ArrayList<>();
            for (String x : level) next.add(x);
            level = next;
        }
    }
    static void okDoubleBuffer(List<String> a, List<String> b) {
        for (int i = 0; i < 9; i++) { for (String x : a) b.add(x); List<String> t = a; a = b; b = t; b.clear(); }
    }
    static void okRunsLater(List<String> xs, List<Runnable> jobs) { for (String x : xs) jobs.add(() -> xs.remove(x)); }
    static void okUnknownCallee(List<String> xs, Consumer<List<String>> f) { for (String x : xs) f.accept(xs); }
    static void okProvenDifferent(List<String> xs, List<String> ys, boolean first) {
        List<String> target = first ? xs : ys;
        if (target != xs) for (String x : xs) target.add(x);
    }
    static void okExpected(List<String> xs) { try { for (String x : xs) xs.add(x); } catch (ConcurrentModificationException e) { return; } }

    static final class Session {
        static final Set<Session> OPEN = new HashSet<>();
        void end() { OPEN.remove(this); }
        void replace() { OPEN.add(new Session()); }
        static void okUnlinksFirst() {
            for (Iterator<Session> it = OPEN.iterator(); it.hasNext(); ) { Session s = it.next(); it.remove(); s.end(); }
        }
        static void badUnlinksOnlySome(boolean some) {
            for (Iterator<Session> it = OPEN.iterator(); it.hasNext(); ) {
                Session s = it.next();
                if (some) it.remove();
                s.end(); // expect: concurrent-modification
            }
        }
        static void badAddsAfterUnlinking() {
            for (Iterator<Session> it = OPEN.iterator(); it.hasNext(); ) {
                Session s = it.next();
                it.remove();
                s.replace(); // expect: concurrent-modification
            }
        }
    }

    static final class Guarded {
        final List<String> all = new ArrayList<>(), later = new ArrayList<>();
        boolean firing;
        int depth;
        void drop(String x) { if (firing || depth > 0) later.add(x); else all.remove(x); }
        void handle(String x) { if (x.isEmpty()) drop(x); }
        void okSetsTheFlag() { firing = true; for (String x : all) handle(x); firing = false; }
        void okRaisesTheCounter() { depth++; try { for (String x : all) handle(x); } finally { depth--; } }
        void badClearsTheFlagTooSoon() {
            firing = true;
            firing = false;
            for (String x : all) handle(x); // expect: concurrent-modification
        }
        void badSetsTheFlagSometimes(boolean some) {
            if (some) firing = true;
            for (String x : all) handle(x); // expect: concurrent-modification
        }
    }

    static abstract class Snapshots implements Map<String, String> {
        final Map<String, String> inner = new HashMap<>();
        public Set<String> keySet() { return Collections.unmodifiableSet(new HashSet<>(inner.keySet())); }
        public Collection<String> values() { return Collections.unmodifiableCollection(inner.values()); }
        void okGoesOverACopy() { for (String key : keySet()) remove(key); }
        void badGoesOverAView() { for (String value : values()) remove(value); } // expect: concurrent-modification
    }

    static final class Outbox {
        final List<String> early = new ArrayList<>();
        StringBuilder sink;
        int holds;
        void send(String x) { if (sink != null && holds == 0) sink.append(x); else early.remove(x); }
        void okSetsOneAndTestsTheOther(StringBuilder given) {
            sink = given;
            if (--holds > 0 || holds != 0) return;
            for (String x : early) send(x);
        }
        void okFillsWhatIsMissing() {
            if (sink == null) sink = new StringBuilder();
            if (holds == 0) for (String x : early) send(x);
        }
        void badTestsOnlyOne() {
            if (holds == 0) for (String x : early) send(x); // expect: concurrent-modification
        }
    }

    static final class Topics {
        final Map<String, List<String>> safe = new HashMap<>(), plain = new HashMap<>();
        final java.util.concurrent.atomic.AtomicReference<List<String>> box = null;
        void join(String topic, String x) {
            safe.computeIfAbsent(topic, t -> new java.util.concurrent.CopyOnWriteArrayList<>()).add(x);
            plain.computeIfAbsent(topic, t -> new ArrayList<>()).add(x);
            box.set(new java.util.concurrent.CopyOnWriteArrayList<>());
        }
        void okFromAMap() { List<String> xs = safe.get(""); for (String x : xs) xs.remove(x); }
        void okFromABox() { List<String> xs = box.get(); for (String x : xs) xs.remove(x); }
        void badFromAMap() { List<String> xs = plain.get(""); for (String x : xs) xs.remove(x); } // expect: concurrent-modification
    }

    static abstract class Chain extends AbstractCollection<String> {
        Chain rest;
        public Iterator<String> iterator() {
            return new Iterator<>() {
                Chain at = Chain.this;
                public boolean hasNext() { return at != null; }
                public String next() { at = at.rest; return ""; }
            };
        }
    }
    static abstract class Strict extends AbstractCollection<String> {
        int changes;
        void verify(int seen) { if (seen != changes) throw new ConcurrentModificationException(); }
        public Iterator<String> iterator() {
            return new Iterator<>() {
                final int seen = changes;
                public boolean hasNext() { return true; }
                public String next() { verify(seen); return ""; }
            };
        }
    }
    static void okItsIteratorNeverFails(Chain xs) { for (String x : xs) xs.remove(x); }
    static void badItsIteratorFails(Strict xs) { for (String x : xs) xs.remove(x); } // expect: concurrent-modification

    static final class Starter {
        final List<String> waiting = new ArrayList<>();
        final Map<String, String> names = new HashMap<>();
        int phase;
        boolean isStarted() { return phase > 1; }
        void submit(String task) { if (isStarted() || phase == 1) System.out.println(task); else waiting.add(task); }
        void retry(String task) { if (task.isEmpty()) waiting.add(task); }
        void okWorksOffWhatWasPutOff() { phase = 2; for (String task : waiting) submit(task); }
        void badWorksItOffInAnyPhase() { for (String task : waiting) submit(task); } // expect: concurrent-modification
        void badQueuesSomeAgain() { for (String task : waiting) retry(task); } // expect: concurrent-modification

        void name(String key, String name) { if (name == null) names.remove(key); else names.put(key, name); }
        void okRenames() { for (String key : names.keySet()) name(key, key.trim()); }
        void badForgets() { for (String key : names.keySet()) name(key, null); } // expect: concurrent-modification

        void forget(String task) {
            for (Iterator<String> it = waiting.iterator(); it.hasNext(); ) if (it.next() == task) it.remove();
        }
        void okUnlinksBeforeTheSearch() {
            for (Iterator<String> it = waiting.iterator(); it.hasNext(); ) { String t = it.next(); it.remove(); forget(t); }
        }
        void badSearches() { for (String task : waiting) forget(task); } // expect: concurrent-modification
    }

    static final class Twig {
        List<Twig> twigs;
        Iterator<Twig> children() { return twigs == null ? Collections.EMPTY_LIST.iterator() : twigs.iterator(); }
        void strip() { for (Iterator<Twig> it = children(); it.hasNext(); ) { it.next(); it.remove(); } }
        void okLeavesShareOnlyAnEmptyList() { for (Iterator<Twig> it = children(); it.hasNext(); ) it.next().strip(); }
    }

    static final class Copying extends AbstractMap<String, String> {
        final Map<String, String> inner = new HashMap<>();
        public Set<Entry<String, String>> entrySet() { return new HashSet<>(inner.entrySet()); }
    }
    static final Map<String, String> COPYING = new Copying();
    static void okItsEntriesAreACopy() { for (var entry : COPYING.entrySet()) COPYING.remove(entry.getKey()); }

    static final Map<String, String> WEAK = new org.example.ConcurrentWeakMap();
    interface Table extends Map<String, String> {}
    static final class SafeTable extends java.util.concurrent.ConcurrentHashMap<String, String> implements Table {}
    static void okItsOnlyClassIsSafe(Table table) { for (String key : table.keySet()) table.remove(key); }
    static final class ConcurrentTable extends HashMap<String, String> {}
    static void badWhateverItsName(ConcurrentTable table) { for (String key : table.keySet()) table.remove(key); } // expect: concurrent-modification
    static void okItsClassIsNotFound() { for (String key : WEAK.keySet()) WEAK.remove(key); }
}
