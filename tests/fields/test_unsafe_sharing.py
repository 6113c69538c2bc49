"""Objects that threads share with no lock, and the near misses."""

import pytest

from tests.fields.support import assert_marked, cases

SHARED = """
static void send(Object o) { System.out.println(o); }
static class Job implements Runnable { private final List<String> items; Job(List<String> items) { this.items = items; } public void run() { send(items); } }
static class CopyingJob implements Runnable { private final List<String> items; CopyingJob(List<String> items) { this.items = new ArrayList<>(items); } public void run() { send(items); } }
"""
CASES = cases("""
private final Map<String, Integer> counts = new HashMap<>();
private int total;
private static final DateFormat DAY = new SimpleDateFormat("d");
static String day(Date d) { return DAY.format(d); }
void count(String s) { counts.merge(s, 1, Integer::sum); }
void a(List<String> in) { Set<String> out = new HashSet<>(); in.parallelStream().forEach(out::add); } //!
void b(List<String> in) { in.stream().parallel().forEach(s -> counts.put(s, 1)); } //!
void c(List<String> in) { in.parallelStream().forEach(this::count); } //!
void d(List<String> in) { in.parallelStream().forEach(s -> total += s.length()); } //!
void e(List<String> in) { int[] sum = {0}; in.parallelStream().forEach(s -> sum[0] += s.length()); } //!
void f(List<String> in) { var text = new StringBuilder(); in.parallelStream().forEach(text::append); } //!
Object g(List<Date> in) { return in.parallelStream().map(d -> day(d)).toList(); } //!
Object h(List<Date> in) { return in.parallelStream().collect(Collectors.groupingBy(d -> DAY.format(d))); } //!
Object i(List<String> in) { var seen = new HashSet<String>(); return in.stream().filter(seen::add).parallel().toList(); } //!
void j(int n) { List<Integer> out = new ArrayList<>(); IntStream all = IntStream.range(0, n).parallel(); all.forEach(i -> out.add(i)); } //!

private final Map<String, Integer> counts = new ConcurrentHashMap<>();
private final List<String> log = new ArrayList<>();
private final Lock lock = new ReentrantLock();
synchronized void note(String s) { log.add(s); }
void a(List<String> in) { in.parallelStream().forEach(s -> counts.merge(s, 1, Integer::sum)); }
void b(List<String> in) { in.parallelStream().forEach(this::note); }
void c(List<String> in) { in.parallelStream().forEach(s -> { lock.lock(); try { log.add(s); } finally { lock.unlock(); } }); }
void d(List<String> in) { in.parallelStream().forEachOrdered(log::add); }
void e(List<String> in) { in.parallelStream().sequential().forEach(log::add); }
void f(List<String> in) { var out = Collections.synchronizedList(new ArrayList<String>()); in.parallelStream().forEach(out::add); }
void g(List<String> in) { var n = new AtomicInteger(); in.parallelStream().forEach(s -> n.incrementAndGet()); }
void h(List<String> in) { in.parallelStream().toList().forEach(log::add); in.parallelStream().toList().stream().forEach(log::add); }
Object i(List<String> in) { return in.parallelStream().collect(ArrayList::new, ArrayList::add, ArrayList::addAll); }
Object j(List<Date> in) { return in.parallelStream().map(d -> new SimpleDateFormat("d").format(d)).toList(); }
Object k(List<String> in) { return in.parallelStream().filter(log::contains).toList(); }
void l(List<String> in, List<String> out) { in.parallelStream().forEach(out::add); }
void m(int[] sums) { IntStream.range(0, 9).parallel().forEach(i -> sums[i] += i); IntStream.range(0, 9).parallel().forEach(i -> log.set(i, "")); }
static final ThreadLocal<DateFormat> DAY = ThreadLocal.withInitial(() -> new SimpleDateFormat("d"));
Object n(List<Date> in) { return in.parallelStream().map(d -> DAY.get().format(d)).toList(); }
void o(List<List<String>> in) { in.parallelStream().forEach(l -> l.add("")); }

void a(Executor pool, List<String> batch) { pool.execute(() -> send(batch)); batch.clear(); } //!
void b(Executor pool) { var batch = new ArrayList<String>(); pool.execute(new Job(batch)); batch.add(""); } //!
void c() { var batch = new ArrayList<String>(); new Thread(() -> send(batch)).start(); batch.clear(); } //!
void d() { var batch = new ArrayList<String>(); CompletableFuture.runAsync(() -> batch.forEach(A::send)); batch.clear(); } //!
private final List<String> pending = new ArrayList<>();
void e(Executor pool) { pool.execute(() -> send(pending)); pending.clear(); } //!
void f(Executor pool) { pool.execute(new Job(pending)); pending.clear(); } //!
void flush(Executor pool, List<String> batch) { pool.execute(() -> send(batch)); }
void g(Executor pool) { var batch = new ArrayList<String>(); flush(pool, batch); batch.clear(); } //!
void h(Executor pool, InputStream in) throws IOException { byte[] b = new byte[9]; while (in.read(b) > 0) pool.execute(() -> send(b)); } //!
void i(Executor pool) { var batch = new ArrayList<String>(); pool.execute(new Runnable() { public void run() { send(batch); } }); batch.clear(); } //!

void a(ExecutorService pool, List<String> in) { var out = new ArrayList<String>(); for (String s : in) pool.submit(() -> out.add(s)); } //!
static final DateFormat DAY = new SimpleDateFormat("d");
void b(ExecutorService pool, List<Date> in) { for (Date d : in) pool.submit(() -> DAY.format(d)); } //!
int hits;
void c() { for (int i = 0; i < 4; i++) new Thread(() -> hits++).start(); } //!
void d(List<String> in) { var pool = Executors.newSingleThreadExecutor(); var out = new ArrayList<String>(); for (String s : in) pool.submit(() -> out.add(s)); }
void e(List<String> in) { var pool = Executors.newFixedThreadPool(1); var out = new ArrayList<String>(); for (String s : in) pool.submit(() -> out.add(s)); }
void f(ExecutorService pool, List<String> in) throws Exception { var out = new ArrayList<String>(); for (String s : in) pool.submit(() -> out.add(s)).get(); }
void g(ExecutorService pool, List<String> in) { for (String s : in) { var own = new ArrayList<String>(); pool.submit(() -> own.add(s)); } }

void a(Executor pool, List<String> batch) { var copy = new ArrayList<>(batch); pool.execute(() -> send(copy)); batch.clear(); }
void b(Executor pool, List<String> batch) { pool.execute(new CopyingJob(batch)); batch.clear(); }
void c() throws Exception { var batch = new ArrayList<String>(); Thread t = new Thread(() -> send(batch)); t.start(); t.join(); batch.clear(); }
void d(Executor pool, List<String> in) {
    List<String> batch = new ArrayList<>();
    for (String s : in) { batch.add(s); if (batch.size() > 9) { pool.execute(new Job(batch)); batch = new ArrayList<>(); } }
}
void e(Executor pool, BlockingQueue<String> q) { pool.execute(() -> send(q.poll())); q.add(""); }
void f(ExecutorService pool, List<String> batch) throws Exception {
    List<Future<?>> all = new ArrayList<>();
    all.add(pool.submit(() -> send(batch)));
    for (Future<?> each : all) each.get();
    batch.clear();
}
void g(List<String> batch) { var all = List.of(CompletableFuture.runAsync(() -> send(batch))); all.forEach(CompletableFuture::join); batch.clear(); }
void h(Executor pool) { var batch = new ArrayList<String>(); pool.execute(() -> { synchronized (batch) { send(batch); } }); synchronized (batch) { batch.clear(); } }
private List<String> pending = new ArrayList<>();
void i(Executor pool) { var full = pending; pending = new ArrayList<>(); pool.execute(() -> send(full)); pending.add(""); }
void j(Executor pool) { var batch = new ArrayList<String>(); batch.add(""); pool.execute(() -> send(batch)); }
""")


@pytest.mark.parametrize("members", CASES, ids=range(len(CASES)))
def test_cases(members):
    assert_marked("unsafe-sharing", members, SHARED)
