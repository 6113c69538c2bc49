import java.io.*;
import java.util.*;
import java.util.concurrent.locks.*;

/** Names that suggest what the code does not do. Each would mislead an analysis that read it. */
class Suggestive {
    static class ConcurrentJobs extends ArrayList<String> {}

    static class ImmutableList extends ArrayList<String> {}

    static class MockLogger {
        int debug;

        void log(String text) { debug++; }

        boolean isDebugEnabled() { return ++debug > 0; }
    }

    static class Pool {
        InputStream getCached(File file) throws IOException { return new FileInputStream(file); }

        static void closeQuietly(InputStream in) {}

        static void inspect(InputStream in) throws IOException { in.close(); }

        void close() {}

        void lock() {}
    }

    record Key(List<String> parts) {
        Key {
            parts = List.copyOf(parts);
        }
    }

    enum Mode { LAZY, EAGER }

    private static final List<String> DEFAULTS = new ArrayList<>();
    private final ConcurrentJobs copyOnWrite = new ConcurrentJobs();
    private final Map<String, Integer> cache = new HashMap<>();
    private final List<Runnable> listeners = new ArrayList<>();
    private final Lock mutex = new ReentrantLock();
    private final MockLogger logger = new MockLogger();
    private int cacheHits;
    private int modCount;

    int load() { return ++cacheHits; }

    int computeTotal() { return cache.size(); }

    void checkState() { modCount++; }

    int setValue(int value) { return value + 1; }

    void register(Runnable listener) { listeners.add(listener); }

    @Override
    public int hashCode() { return load(); }

    @Override
    public String toString() { return "" + logger.isDebugEnabled(); }

    void drain() {
        for (String job : copyOnWrite) copyOnWrite.remove(job);
        for (String key : cache.keySet()) cacheHits += computeTotal();
        for (Runnable listener : listeners) register(listener);
        new ImmutableList().add("a");
    }

    void testRelease(Pool pool, File file) throws IOException {
        InputStream first = pool.getCached(file);
        first.read();
        Pool.closeQuietly(first);
        InputStream second = new FileInputStream(file);
        Pool.inspect(second);
        second.read();
        pool.close();
        pool.lock();
    }

    void acquire(Mode mode) {
        mutex.lock();
        switch (mode) {
            case LAZY: return;
            default: mutex.unlock();
        }
    }

    void validate(Key key) {
        assert load() > 0;
        setValue(1);
        key.parts().add("a");
        List<String> copy = DEFAULTS;
        copy.add("b");
    }
}
