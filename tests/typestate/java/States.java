import java.io.*;
import java.net.*;
import java.nio.*;
import java.nio.channels.*;
import java.nio.file.*;
import java.security.*;
import java.sql.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.locks.*;
import java.util.regex.*;
import java.util.stream.*;
import java.util.zip.*;
import javax.crypto.*;

class States {
    static int sum(InputStream in) throws IOException { int sum = 0; for (int b; (b = in.read()) != -1; ) sum += b; return sum; }
    static void copy(InputStream in, OutputStream out) throws IOException {
        byte[] chunk = new byte[99];
        for (int n; (n = in.read(chunk)) >= 0; ) out.write(chunk, 0, n);
    }
    static byte[] all(InputStream in) throws IOException { return in.readAllBytes(); }
    static byte[] badReadTwice(InputStream in) throws IOException { in.readAllBytes(); return in.readAllBytes(); } // expect: illegal-state
    static byte[] badByHelpers(InputStream in) throws IOException { all(in); return all(in); } // expect: illegal-state
    static void badByLoops(InputStream in, OutputStream out) throws IOException { out.write(sum(in)); copy(in, out); } // expect: illegal-state
    static void badForEachTarget(InputStream in, List<OutputStream> outs) throws IOException { for (var out : outs) in.transferTo(out); } // expect: illegal-state
    static String badThroughReader(InputStream in) throws IOException {
        byte[] raw = in.readAllBytes();
        StringWriter text = new StringWriter(raw.length);
        new InputStreamReader(in).transferTo(text); // expect: illegal-state
        return text.toString();
    }
    static int badLinesTwice(BufferedReader in) throws IOException {
        int n = 0;
        while (in.readLine() != null) n++;
        for (String line; (line = in.readLine()) != null; ) n += line.length(); // expect: illegal-state
        return n;
    }
    static int okHeaderThenBody(BufferedReader in) throws IOException {
        int n = 0;
        for (String line; (line = in.readLine()) != null && !line.isEmpty(); ) n++;
        while (in.readLine() != null) n++;
        return n;
    }
    static boolean okChecksTheEnd(InputStream in) throws IOException { return in.readAllBytes().length > 0 && in.read() == -1; }
    static int okEachEntry(ZipInputStream zip) throws IOException { int n = 0; while (zip.getNextEntry() != null) n += all(zip).length; return n; }
    abstract static class Parts extends InputStream { abstract boolean advance(); }
    static int okOwnClass(Parts parts) throws IOException { int n = 0; while (parts.advance()) n += parts.readAllBytes().length; return n; }
    static byte[] okRewound(FileInputStream in) throws IOException { in.readAllBytes(); in.getChannel().position(0); return in.readAllBytes(); }
    static byte[] okRewoundByItsChannel(FileInputStream in) throws IOException {
        FileChannel channel = in.getChannel();
        in.readAllBytes();
        channel.position(0);
        return in.readAllBytes();
    }

    static void badAfterShutdown(ExecutorService pool, Runnable r) { pool.shutdown(); pool.submit(r); } // expect: illegal-state
    static void badShutDownInLoop(ExecutorService pool, List<Runnable> all) { for (Runnable r : all) { pool.execute(r); pool.shutdown(); } } // expect: illegal-state
    static void okAsksFirst(ExecutorService pool, Runnable r) { pool.shutdown(); if (!pool.isShutdown()) pool.submit(r); }
    static void okExpectsRefusal(ExecutorService pool, Runnable r) { pool.shutdown(); try { pool.submit(r); } catch (RejectedExecutionException e) { r.run(); } }
    static void badAfterWaiting(ExecutorService pool, Runnable r) throws Exception {
        pool.shutdown();
        pool.awaitTermination(1, TimeUnit.SECONDS);
        pool.submit(r); // expect: illegal-state
    }
    static void badTimer(java.util.Timer timer, TimerTask task) { timer.cancel(); timer.schedule(task, 1); } // expect: illegal-state
    static void badTask(java.util.Timer timer, TimerTask task) { timer.schedule(task, 1); timer.schedule(task, 2); } // expect: illegal-state

    static void badStartedTwice(Runnable r) throws Exception { Thread t = new Thread(r); t.start(); t.join(); t.start(); } // expect: illegal-state
    static void badStartedInLoop(Runnable r) { Thread t = new Thread(r); for (int i = 0; i < 3; i++) t.start(); } // expect: illegal-state
    static void badLateDaemon(Runnable r) { Thread t = new Thread(r); t.start(); t.setDaemon(true); } // expect: illegal-state
    static void okOneEach(Runnable r, Thread[] all) { for (int i = 0; i < 3; i++) new Thread(r).start(); for (Thread t : all) t.start(); }

    static int badNotFlipped() { ByteBuffer b = ByteBuffer.allocate(8); b.putInt(1); return b.getInt(); } // expect: illegal-state
    static void badWrittenUnflipped(FileChannel out, byte[] data) throws IOException { out.write(ByteBuffer.allocate(99).put(data)); } // expect: illegal-state
    static void badPumped(ReadableByteChannel in, WritableByteChannel out) throws IOException {
        ByteBuffer b = ByteBuffer.allocate(99);
        while (in.read(b) > 0) { out.write(b); b.clear(); } // expect: illegal-state
    }
    static ByteBuffer encoded(int n) { ByteBuffer b = ByteBuffer.allocate(4); b.putInt(n); b.flip(); return b; }
    static int badFlippedTwice() { ByteBuffer b = encoded(1); b.flip(); return b.getInt(); } // expect: illegal-state
    static ByteBuffer unflipped(int n) { return ByteBuffer.allocate(4).putInt(n); }
    static int badFromFactory() { return unflipped(1).getInt(); } // expect: illegal-state
    static int badWrappedAndFlipped(byte[] data) { return ByteBuffer.wrap(data).flip().get(); } // expect: illegal-state
    static int okWrappedAndFilled(byte[] data) { return ByteBuffer.wrap(data).putInt(1).flip().get(); }
    static void okPumped(ReadableByteChannel in, WritableByteChannel out) throws IOException {
        ByteBuffer b = ByteBuffer.allocate(99);
        while (in.read(b) > 0) { b.flip(); out.write(b); b.compact(); }
    }
    static int okAbsolute() { ByteBuffer b = ByteBuffer.allocate(8); b.putInt(0, 1); return b.getInt() + b.putInt(2).getInt(4); }
    static int okRewound() { ByteBuffer b = ByteBuffer.allocate(8); b.putInt(1).rewind(); return b.getInt(); }
    static int okReadTwice(ByteBuffer b, MessageDigest digest) { b.flip(); digest.update(b); b.flip(); return b.get(); }
    private final ByteBuffer own = ByteBuffer.allocate(8);
    private void back() { own.position(0); }
    int okMovedByHelper() { own.clear(); own.putInt(1); back(); return own.getInt(); }

    static final Pattern WORD = Pattern.compile("(\\w+)");
    static String badNeverMatched(String s) { return WORD.matcher(s).group(1); } // expect: illegal-state
    static String badAfterFailure(String s) { Matcher m = WORD.matcher(s); if (!m.find()) System.err.println("none"); return m.group(); } // expect: illegal-state
    static int badAfterTheLoop(String s) { Matcher m = WORD.matcher(s); while (m.find()) System.out.println(s); return m.end(); } // expect: illegal-state
    static String okMatched(String s) { Matcher m = WORD.matcher(s); return m.matches() ? m.group(1) : ""; }
    static String okSecondTry(String s) { Matcher m = WORD.matcher(s); return m.matches() || m.find() ? m.group(1) : ""; }
    static String okKnownToMatch(String s) { Matcher m = WORD.matcher(s); m.find(); return m.group(1); }
    static void refuse(String s) { throw new IllegalArgumentException(s); }
    static String okRefused(String s) { Matcher m = WORD.matcher(s); if (!m.find()) refuse(s); return m.group(1); }
    static int okFlag(String s) { Matcher m = WORD.matcher(s); int n = 0; for (boolean more = m.find(); more; more = m.find()) n += m.end(); return n; }

    static int badNoRow(PreparedStatement s) throws SQLException { return s.executeQuery().getInt(1); } // expect: illegal-state
    static int okRow(PreparedStatement s) throws SQLException { ResultSet rows = s.executeQuery(); rows.next(); return rows.getInt(1); }

    static byte[] badUnfinished(byte[] data) throws IOException {
        ByteArrayOutputStream sink = new ByteArrayOutputStream();
        try (var zip = new GZIPOutputStream(sink)) { zip.write(data); zip.flush(); return sink.toByteArray(); } // expect: illegal-state
    }
    static String badUnflushed(String text) throws IOException {
        ByteArrayOutputStream sink = new ByteArrayOutputStream();
        Writer out = new BufferedWriter(new OutputStreamWriter(sink));
        out.write(text);
        return sink.toString(); // expect: illegal-state
    }
    static byte[] okFinished(byte[] data) throws IOException {
        ByteArrayOutputStream sink = new ByteArrayOutputStream();
        try (var out = new DataOutputStream(new GZIPOutputStream(sink))) { out.write(data); }
        return sink.toByteArray();
    }
    static byte[] okSerialized(Object o) throws IOException {
        ByteArrayOutputStream sink = new ByteArrayOutputStream();
        new ObjectOutputStream(sink).writeObject(o);
        return sink.toByteArray();
    }
    static String okFlushesItself(String text) {
        ByteArrayOutputStream sink = new ByteArrayOutputStream();
        new PrintWriter(new OutputStreamWriter(sink), true).println(text);
        return sink.toString();
    }

    static void badUnlockAfterRefusal(Lock lock, Runnable r) { try { if (lock.tryLock()) r.run(); } finally { lock.unlock(); } } // expect: illegal-state
    static void badUnlockTwice(Lock lock, boolean early) {
        lock.lock();
        try {
            if (early) { lock.unlock(); return; }
        } finally {
            lock.unlock(); // expect: illegal-state
        }
    }
    static void badResultIgnored(Lock lock, Runnable r) { lock.tryLock(); try { r.run(); } finally { lock.unlock(); } } // expect: illegal-state
    static final class Counter {
        private final Lock lock = new ReentrantLock();
        private int n;
        void okUp() { lock.lock(); n++; okDone(); }
        void okDone() { lock.unlock(); }
    }
    static final class Meter {
        private final Lock lock = new ReentrantLock();
        private int n;
        void okUp() { lock.lock(); try { n++; okPause(); } finally { lock.unlock(); } }
        private void okPause() { lock.unlock(); try { Thread.yield(); } finally { lock.lock(); } }
        void badDown() { try { n--; } finally { lock.unlock(); } } // expect: illegal-state
    }
    static void okTried(Lock lock, Runnable r) { if (lock.tryLock()) try { r.run(); } finally { lock.unlock(); } }
    static void okWaitsIfRefused(Lock lock, Runnable r) { if (!lock.tryLock()) lock.lock(); try { r.run(); } finally { lock.unlock(); } }
    static void okAsks(ReentrantLock lock, Runnable r) { try { if (lock.tryLock()) r.run(); } finally { if (lock.isHeldByCurrentThread()) lock.unlock(); } }
    static void okLetsGo(Lock lock, Runnable r) { lock.lock(); try { lock.unlock(); try { r.run(); } finally { lock.lock(); } } finally { lock.unlock(); } }

    static void badLateHeader(HttpURLConnection c) throws IOException { c.connect(); c.setRequestProperty("a", "b"); } // expect: illegal-state
    static byte[] badCipher(byte[] data) throws Exception { return Cipher.getInstance("AES").doFinal(data); } // expect: illegal-state
    static byte[] okCipher(byte[] data, Key key) throws Exception { Cipher c = Cipher.getInstance("AES"); c.init(1, key); return c.doFinal(data); }
    static long badBuilder(Stream.Builder<String> b) { long n = b.build().count(); b.add(""); return n; } // expect: illegal-state
}
