import java.util.*;
import java.util.concurrent.*;

class Views {
    private final Map<Integer, Long> table = new HashMap<>();
    private final Map<Integer, Long> other = new ConcurrentHashMap<>();
    private final Map<Integer, Long> sorted = new ConcurrentSkipListMap<>();
    long badRecursive(int n) { return n < 2 ? n : table.computeIfAbsent(n, k -> badRecursive(k - 1)); } // expect: concurrent-modification
    long badByReference(int n) { return other.computeIfAbsent(n, this::slow); } // expect: concurrent-modification
    private long slow(int n) { other.put(-n, 0L); return n; }
    void badRemoves(int n) { table.compute(n, (k, v) -> { table.remove(k + 1); return v; }); } // expect: concurrent-modification
    long okOtherMap(int n) { return table.computeIfAbsent(n, k -> other.computeIfAbsent(k, j -> 1L)); }
    long okOnlyReads(int n) { return table.computeIfAbsent(n, k -> table.getOrDefault(k - 1, 0L)); }
    long okSkipList(int n) { return n < 2 ? n : sorted.computeIfAbsent(n, k -> okSkipList(k - 1)); }
    void okOneAfterTheOther(int n) {
        try { table.merge(n, 1L, Long::sum); } catch (IllegalArgumentException e) { table.put(n, 0L); }
        table.put(n + 1, 0L);
    }
    void okInnerMap(Map<Integer, Map<Integer, Long>> all) { all.computeIfAbsent(1, k -> new HashMap<>()).put(2, 3L); }

    static void badTrimmed(List<String> all) { List<String> head = all.subList(0, 2); all.clear(); all.addAll(head); } // expect: concurrent-modification
    static void drop(List<String> all) { all.remove(0); }
    static String badByHelper(List<String> all) { List<String> head = all.subList(0, 2); drop(all); return head.get(0); } // expect: concurrent-modification
    static List<String> badReturned(List<String> all) { List<String> head = all.subList(0, 2); all.removeAll(head); return head; } // expect: concurrent-modification
    static int okCopied(List<String> all) { List<String> head = new ArrayList<>(all.subList(0, 2)); all.clear(); return head.size(); }
    static int okThroughTheView(List<String> all) { List<String> head = all.subList(0, 2); head.clear(); return head.size() + all.size(); }
    static void okEachRound(List<String> all) { while (all.size() > 2) { System.out.println(all.subList(0, 2).size()); all.remove(0); } }
    static int okOnlySet(List<String> all) { List<String> head = all.subList(0, 2); all.set(0, ""); return head.size(); }

    static void badStream(List<String> all) { all.stream().forEach(x -> drop(all)); } // expect: concurrent-modification
    static void badWrapped(List<String> all) { List<String> same = List.of(all).get(0); for (String x : all) same.add(x); } // expect: concurrent-modification

    static final class Slots extends AbstractMap<String, String> {
        int next;
        final class Cursor implements Iterator<Entry<String, String>> {
            public boolean hasNext() { return next > 0; }
            public Entry<String, String> next() { next--; return null; }
        }
        final class Entries extends AbstractSet<Entry<String, String>> {
            public int size() { return next; }
            public Iterator<Entry<String, String>> iterator() { return new Cursor(); }
        }
        public Set<Entry<String, String>> entrySet() { return new Entries(); }
    }
    private static final Map<String, String> SLOTS = new Slots();
    static void okOwnMapThatDoesNotCheck() { for (String key : SLOTS.keySet()) SLOTS.remove(key); }

    static final class Desk {
        private final Set<Job> waiting = new HashSet<>();
        void park(Job job) { waiting.add(job); }
        void okWakeAll() { for (Job job : waiting) job.wake(); }
    }
    static final class Job {
        Desk desk;
        int state;
        void wake() { become(1); }
        void okSleep() { become(0); }
        private void become(int next) { state = next; if (state == 0) desk.park(this); }
    }

    interface Watcher { void rang(Bell bell); }
    static final class Bell {
        private final List<Watcher> watchers = new ArrayList<>();
        void leave(Watcher w) { watchers.remove(w); }
        void badPress() { tell(watchers); } // expect: concurrent-modification
        void okPressOverCopy() { tell(new ArrayList<>(watchers)); }
        private void tell(List<Watcher> audience) { for (Watcher w : audience) w.rang(this); }
    }
    static final class Once implements Watcher { public void rang(Bell bell) { bell.leave(this); } }
}
