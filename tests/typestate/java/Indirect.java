import java.io.*;
import java.net.*;
import java.nio.file.*;
import java.sql.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.locks.*;
import java.util.function.*;
import java.util.stream.*;

class Indirect {
    static List<Integer> numbers() { return new ArrayList<>(List.of(1, 2, 3, 4)); }
    static Map<String, Integer> ages() { return new HashMap<>(Map.of("a", 1, "b", 2)); }
    static void c1(List<Integer> xs) { c2(xs); }
    static void c2(List<Integer> xs) { c3(xs); }
    static void c3(List<Integer> xs) { c4(xs); }
    static void c4(List<Integer> xs) { c5(xs); }
    static void c5(List<Integer> xs) { c6(xs); }
    static void c6(List<Integer> xs) { xs.add(0); }
    interface Rule { void apply(List<Integer> xs); void reset(); }
    static final class Grow implements Rule { public void apply(List<Integer> xs) { xs.add(0); } public void reset() { } }
    static final class Keep implements Rule { public void apply(List<Integer> xs) { } public void reset() { } }
    static final class Shop { final Till till = new Till(); void ring() { till.ring(); } }
    static final class Till { final List<Integer> sales = numbers(); void ring() { sales.add(0); } }
    static final class Tree { final List<Tree> children = new ArrayList<>(); Tree parent; void prune() { for (Tree c : children) c.children.clear(); } }
    static class Bigger extends ArrayList<Integer> { void badOwnElements() { for (int x : this) add(x); } } // expect: concurrent-modification

    static void badSixCallsDeep() { List<Integer> xs = numbers(); for (int x : xs) c1(xs); } // expect: concurrent-modification
    static void d1(List<Integer> xs, Object o) { d2(xs, o); }
    static void d2(List<Integer> xs, Object o) { d3(xs, o); }
    static void d3(List<Integer> xs, Object o) { if (o instanceof String) c6(xs); }
    static void okOnlySomePathsFarBelow() { List<Integer> xs = numbers(); for (Integer x : xs) d1(xs, x); }
    static void badTwoFieldsDeep() { Shop s = new Shop(); for (int x : s.till.sales) s.ring(); } // expect: concurrent-modification
    static void badKnownRule() { List<Integer> xs = numbers(); Rule r = new Grow(); for (int x : xs) r.apply(xs); } // expect: concurrent-modification
    static void okKnownRule() { List<Integer> xs = numbers(); Rule r = new Keep(); for (int x : xs) r.apply(xs); }
    static void badAnonymousClass() {
        List<Integer> xs = numbers();
        Runnable grow = new Runnable() { public void run() { xs.add(0); } };
        for (int x : xs) grow.run(); // expect: concurrent-modification
    }
    static void badAnonymousConsumer() {
        List<Integer> xs = numbers();
        xs.forEach(new Consumer<Integer>() { public void accept(Integer x) { xs.add(x); } }); // expect: concurrent-modification
    }
    static void badNestedLambdas() {
        List<Integer> xs = numbers(), ys = numbers();
        xs.forEach(x -> ys.forEach(y -> xs.add(y))); // expect: concurrent-modification
    }
    static void badInRemoveIf() { List<Integer> xs = numbers(); xs.removeIf(x -> xs.add(x)); } // expect: concurrent-modification
    static void badInStreamStage() {
        List<Integer> xs = numbers();
        System.out.println(xs.stream().map(x -> { xs.add(x); return x; }).toList()); // expect: concurrent-modification
    }
    static void badEntries() { var m = ages(); for (var e : m.entrySet()) if (e.getValue() > 0) m.remove(e.getKey()); } // expect: concurrent-modification
    static void badTreeView() { TreeSet<Integer> s = new TreeSet<>(numbers()); for (int x : s.headSet(9)) s.pollFirst(); } // expect: concurrent-modification
    static void badSelfCopy() { List<Integer> xs = numbers(); for (int x : xs) xs.addAll(xs); } // expect: concurrent-modification
    static void badStack() { Stack<Integer> s = new Stack<>(); s.push(1); for (int x : s) s.push(x); } // expect: concurrent-modification
    static void okProperties(Properties p) { for (Object k : p.keySet()) p.remove(k); }
    static void okPropertyNames(Properties p) { for (String k : p.stringPropertyNames()) p.remove(k); }
    static void okSetProperty(Properties p) { for (Object k : p.keySet()) p.setProperty((String) k, ""); }
    static void okSetValue() { for (var e : ages().entrySet()) e.setValue(0); }
    static void okKeyInVariable() { var m = ages(); for (var e : m.entrySet()) { String k = e.getKey(); m.put(k, 0); } }
    static void okKnownKey(Map<String, Integer> m, String other) { for (String k : m.keySet()) if (m.containsKey(other)) m.put(other, 0); }
    static void okLookedUpKey(Map<String, Integer> m, String other) { for (String k : m.keySet()) if (m.get(other) != null) m.put(other, 0); }
    static void okChangeBeforeLoop() { List<Integer> xs = numbers(); xs.add(0); for (int x : xs) System.out.println(x); xs.add(1); }
    static void okSnapshot() { List<Integer> xs = numbers(); for (int x : List.copyOf(xs)) xs.add(x); }
    static void okClone(ArrayList<Integer> xs) { for (Object x : (List<?>) xs.clone()) xs.remove(x); }
    static void okLocalCopyOnWrite() { List<Integer> xs = new CopyOnWriteArrayList<>(numbers()); for (int x : xs) c1(xs); }
    static void okWorkList() { Deque<Integer> q = new ArrayDeque<>(numbers()); while (!q.isEmpty()) for (int x : numbers()) if (q.poll() == null) q.add(x); }
    static void okDependsOnMode(List<Integer> xs, boolean safe) { for (int x : safe ? new ArrayList<>(xs) : xs) if (safe) xs.add(x); }
    static void okReverse() { List<Integer> xs = numbers(); for (int x : xs) Collections.reverse(xs); }
    static void okRebound() { List<Integer> xs = numbers(); for (int x : xs) { xs = new ArrayList<>(xs); xs.add(x); } }
    static void okSwitchThenLeave(List<Integer> xs) { for (Integer x : xs) { switch (x) { case 0: xs.remove(x); return; default: } } }

    static final class Cursor {
        final Iterator<Integer> it = numbers().iterator();
        boolean more() { return it.hasNext(); }
        int take() { return it.next(); }
    }
    static void okWrappedIterator() { Cursor c = new Cursor(); while (c.more()) c.take(); }
    static void badWrappedIterator(Cursor c) { while (c.more()) c.take(); c.take(); } // expect: exhausted-iterator
    static void badAfterRemaining(Iterator<Integer> it) { it.forEachRemaining(System.out::println); it.next(); } // expect: exhausted-iterator
    static void badCleared(List<Integer> xs) { if (xs.isEmpty()) return; xs.clear(); xs.iterator().next(); } // expect: unchecked-next
    static void okInfinite() { Iterator<Integer> it = Stream.iterate(0, n -> n + 1).iterator(); it.next(); it.next(); }
    static int okRefilled(List<Integer> xs) { if (xs.isEmpty()) xs.add(0); return xs.iterator().next(); }
    static int okRefilledByHelper(List<Integer> xs) { if (xs.isEmpty()) c1(xs); return xs.iterator().next(); }
    static int okRefilledByLibrary(List<Integer> xs) { if (xs.isEmpty()) Collections.addAll(xs, 1); return xs.iterator().next(); }

    static final class Report { final Stream<Integer> rows = numbers().stream(); long count() { return rows.count(); } }
    static long badStreamInField() { Report r = new Report(); return r.count() + r.count(); } // expect: stream-reused
    static long badSupplierOfOneStream() {
        Stream<Integer> s = numbers().stream();
        Supplier<Stream<Integer>> again = () -> s;
        return again.get().count() + again.get().count(); // expect: stream-reused
    }
    static long badConcatTwice() { Stream<Integer> s = numbers().stream(); Stream<Integer> all = Stream.concat(s, Stream.of(1)); return s.count(); } // expect: stream-reused

    static final class Session implements AutoCloseable {
        private final Connection connection;
        Session(String url) throws SQLException { connection = DriverManager.getConnection(url); }
        static Session open(String url) throws SQLException { return new Session(url); }
        Session begin() { return this; }
        @Override public void close() throws SQLException { release(); }
        void release() throws SQLException { connection.close(); }
    }
    static void badSessionFromFactory(String url) throws SQLException { Session.open(url).begin(); } // expect: resource-leak
    static void okSessionFluent(String url) throws SQLException { try (Session s = Session.open(url).begin()) { s.begin(); } }
    static void okSessionReleased(String url) throws SQLException { Session s = new Session(url); s.release(); }
    static final class Guard implements AutoCloseable {
        private final Lock lock;
        Guard(Lock lock) { this.lock = lock; lock.lock(); }
        @Override public void close() { lock.unlock(); }
    }
    static void okGuard(Lock lock, Writer w) throws IOException { try (Guard g = new Guard(lock)) { w.write(0); } }
    static void okLockInClosure(Lock lock, Writer w) throws Exception { lock.lock(); try (AutoCloseable c = lock::unlock) { w.write(0); } }
    static void okCloseByReference(File f) throws Exception { Reader r = new FileReader(f); try (AutoCloseable c = r::close) { r.read(); } }
    static <T> T using(Reader r, Function<Reader, T> f) { try (r) { return f.apply(r); } catch (IOException e) { return null; } }
    static void okLoan(File f) throws IOException { using(new FileReader(f), r -> 1); }
    static void badReturnsLinesOfClosed(Path p) throws IOException { Stream<String> s; try (var r = Files.newBufferedReader(p)) { s = r.lines(); } s.forEach(System.out::println); } // expect: use-after-close
    static void badSocket(String host) throws IOException { new Socket(host, 80).getOutputStream().write(0); } // expect: resource-leak
    static void okSocketByItsStream(String host) throws IOException { Socket s = new Socket(host, 80); try (s; var out = s.getOutputStream()) { out.write(0); } }
    static void badOneBranch(File f, boolean b) throws IOException { Reader r = new FileReader(f); if (b) r.close(); } // expect: resource-leak
    static void badInLambda(List<Path> all) {
        all.forEach(p -> { try { Files.newBufferedReader(p).read(); } catch (IOException e) { } }); // expect: resource-leak
    }
    static void badFormatted(File f) throws IOException { PrintWriter w = new PrintWriter(f); w.printf("%d", 1).println(); w.flush(); } // expect: resource-leak
    static void badLogged(File f) throws IOException { Reader r = new FileReader(f); System.out.println("opened " + r); Objects.requireNonNull(r); } // expect: resource-leak
    static void badCopied(Path p, OutputStream out) throws IOException { Files.newInputStream(p).transferTo(out); } // expect: resource-leak
    static void okReassignedWrapper(File f, boolean zip) throws IOException {
        InputStream in = new FileInputStream(f);
        try { if (zip) in = new java.util.zip.GZIPInputStream(in); in.read(); } finally { in.close(); }
    }
    static void okTernaryInTry(File f, boolean b) throws IOException { try (Reader r = b ? new FileReader(f) : new StringReader("")) { r.read(); } }
    static void okExecutor() { ExecutorService pool = Executors.newCachedThreadPool(); pool.shutdown(); }
    static void okRetry(File f) throws IOException {
        Reader r = null;
        for (int i = 0; i < 3 && r == null; i++) try { r = new FileReader(f); } catch (FileNotFoundException e) { }
        if (r != null) r.close();
    }
}
