import java.io.*;
import java.net.*;
import java.nio.channels.*;
import java.nio.file.*;
import java.sql.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.function.*;
import java.util.stream.*;
import java.util.zip.*;

class Ownership {
    @interface Owning { }
    @interface NotOwning { }
    @interface WillClose { }
    @interface WillNotClose { }
    @interface MustBeClosed { }
    interface Source {
        @MustBeClosed InputStream open();
        InputStream current();
        void take(InputStream in);
        void peek(@WillNotClose InputStream in);
        void finish(@WillClose InputStream in);
    }
    @NotOwning static InputStream shared(File f) throws IOException { return new FileInputStream(f); }

    static InputStream open(File f) throws IOException { return new FileInputStream(f); }
    static Reader openReader(File f) throws IOException { return new InputStreamReader(open(f)); }
    static InputStream buffered(InputStream in) { return in instanceof BufferedInputStream ? in : new BufferedInputStream(in); }
    static int peek(InputStream in) { try { return new DataInputStream(in).readInt(); } catch (IOException e) { return 0; } }
    static void quietly(Closeable c) { if (c != null) try { c.close(); } catch (IOException e) { e.printStackTrace(); } }
    static void closeAll(Closeable... all) { for (Closeable c : all) quietly(c); }
    static void consume(InputStream in) throws IOException { try (in) { in.read(); } }
    static void finish(InputStream in, boolean close) { if (close) quietly(in); }

    static final class Journal implements Closeable {
        private final Writer out;
        Journal(File f) throws IOException { out = new FileWriter(f); }
        void note(String line) throws IOException { out.write(line); }
        @Override public void close() throws IOException { out.close(); }
    }
    static final class Counting extends FilterInputStream { Counting(InputStream in) { super(in); } }
    static final class Shield extends FilterInputStream {
        Shield(InputStream in) { super(in); }
        @Override public void close() { }
    }
    static final class Parser { final Reader in; Parser(Reader in) { this.in = in; } }
    static final class Memory implements Closeable { final StringWriter out = new StringWriter(); @Override public void close() { } }

    static int badFactoryOfFactory(File f) throws IOException { return openReader(f).read(); } // expect: resource-leak
    static int badHelperOnlyReads(File f) throws IOException { return peek(open(f)); } // expect: resource-leak
    static int badWrappedByHelper(File f) throws IOException { return buffered(open(f)).read(); } // expect: resource-leak
    static int badOwnWrapper(File f) throws IOException { return new Counting(open(f)).read(); } // expect: resource-leak
    static void badOwnResource(File f) throws IOException { new Journal(f).note(""); } // expect: resource-leak
    static void badToldNotToClose(File f) throws IOException { finish(open(f), false); } // expect: resource-leak
    static void badProperties(File f) throws IOException { new Properties().load(new FileReader(f)); } // expect: resource-leak
    static int badEarlyReturn(File f, boolean skip) throws IOException {
        InputStream in = open(f); // expect: resource-leak
        if (skip) return 0;
        try (in) { return in.read(); }
    }
    static void badThrow(File f) throws IOException {
        InputStream in = open(f); // expect: resource-leak
        if (f.isHidden()) throw new IllegalArgumentException();
        in.close();
    }
    static void badCaughtAndForgotten(File f) {
        try {
            Writer w = new FileWriter(f); // expect: resource-leak
            w.write("x");
            w.close();
        } catch (IOException e) { e.printStackTrace(); }
    }
    static void badSecondOpenThrows(File f, File g) throws IOException {
        InputStream a = open(f); // expect: resource-leak
        InputStream b = open(g);
        try { a.read(); } finally { quietly(a); quietly(b); }
    }
    static void badOverwritten(File f, File g) throws IOException {
        InputStream in = open(f); // expect: resource-leak
        in = open(g);
        in.close();
    }
    static void badOnlyLastClosed(List<File> files) throws IOException {
        InputStream in = null;
        try { for (File f : files) in = open(f); } finally { quietly(in); } // expect: resource-leak
    }
    static void badServerLoop(ServerSocket server) {
        while (true) try { server.accept().getOutputStream().write(0); } catch (IOException e) { } // expect: resource-leak
    }
    static long badWalk(Path p) throws IOException { return Files.walk(p).filter(Files::isRegularFile).count(); } // expect: resource-leak
    static void badDirectory(Path p) throws IOException { for (Path each : Files.newDirectoryStream(p)) each.toFile().delete(); } // expect: resource-leak
    static void badStatement(Connection c) throws SQLException { c.createStatement().execute(""); } // expect: resource-leak
    static void badConnection(String url) throws SQLException {
        Connection c = DriverManager.getConnection(url); // expect: resource-leak
        try (Statement s = c.createStatement()) { s.execute(""); }
    }
    static void badReadInLambda(File f, List<String> xs) throws IOException {
        PrintWriter w = new PrintWriter(f); // expect: resource-leak
        xs.forEach(w::println);
    }
    static void badMustBeClosed(Source s) { peek(s.open()); } // expect: resource-leak
    static void badWillNotClose(Source s, File f) throws IOException { s.peek(open(f)); } // expect: resource-leak
    static void badOwningParameter(@Owning InputStream in) { peek(in); } // expect: resource-leak

    private InputStream kept;
    private InputStream lazily(File f) throws IOException { if (kept == null) kept = open(f); return kept; }
    int okLazyGetter(File f) throws IOException { return lazily(f).read(); }
    void okField(File f) throws IOException { kept = open(f); kept.read(); }
    static void okCollection(File f, List<Closeable> all) throws IOException { all.add(open(f)); }
    static Optional<InputStream> okOptional(File f) throws IOException { return Optional.of(open(f)); }
    static Parser okHolder(File f) throws IOException { return new Parser(openReader(f)); }
    static Runnable okReturnedLambda(File f) throws IOException { InputStream in = open(f); return () -> quietly(in); }
    static Closeable okReturnedReference(File f) throws IOException { InputStream in = open(f); return in::close; }
    static IntSupplier badReturnedReader(File f) throws IOException { InputStream in = open(f); return () -> peek(in); } // expect: resource-leak
    static Stream<String> okOnClose(Path p) throws IOException { var r = Files.newBufferedReader(p); return r.lines().onClose(() -> quietly(r)); }
    static void okHandedToThread(ServerSocket server, Executor pool) throws IOException { Socket s = server.accept(); pool.execute(() -> quietly(s)); }
    static void okAnonymousClass(File f) throws IOException { InputStream in = open(f); new Thread() { public void run() { quietly(in); } }.start(); }
    static long okFlatMap(List<Path> all) { return all.stream().flatMap(p -> { try { return Files.lines(p); } catch (IOException e) { throw new UncheckedIOException(e); } }).count(); }
    static void okUnknownCallee(Source s, File f) throws IOException { s.take(open(f)); }
    static void okWillClose(Source s, File f) throws IOException { s.finish(open(f)); }
    static int okLent(Source s) { return peek(s.current()); }
    static int okNotOwning(File f) throws IOException { return shared(f).read(); }
    static void okHelperConsumes(File f) throws IOException { consume(open(f)); }
    static void okToldToClose(File f) throws IOException { finish(open(f), true); }
    static void okVarargs(File f) throws IOException { InputStream a = null, b = null; try { a = open(f); b = open(f); } finally { closeAll(a, b); } }
    static void okOuterClosed(File f) throws IOException { try (var r = new BufferedReader(new InputStreamReader(open(f), "UTF-8"))) { r.read(); } }
    static void okInnerClosed(File f) throws IOException { try (var in = open(f)) { new BufferedReader(new InputStreamReader(in)).read(); } }
    static void okOwnWrapperClosed(File f) throws IOException { try (var in = new Counting(buffered(open(f)))) { in.read(); } }
    static void okOwnResourceClosed(File f) throws IOException { try (Journal j = new Journal(f)) { j.note(""); } }
    static void okChannelClosed(File f) throws IOException { try (FileChannel c = new FileInputStream(f).getChannel()) { c.size(); } }
    static void okInMemory() throws IOException { new Memory(); new ObjectOutputStream(new ByteArrayOutputStream()).writeInt(1); }
    static int okWrapperOnParameter(InputStream in) throws IOException { return new BufferedInputStream(in).read(); }
    static void okResultSet(Connection c) throws SQLException { try (Statement s = c.createStatement()) { s.executeQuery("").next(); } }
    static void okClosedWithConnection(String url) throws SQLException { try (Connection c = DriverManager.getConnection(url)) { c.createStatement().execute(""); } }
    static ResultSet okResultSetHandedOn(Connection c) throws SQLException {
        Statement s = c.createStatement();
        try { return s.executeQuery(""); } catch (SQLException e) { s.close(); throw e; }
    }
    static void okUncheckedOnly(File f) throws IOException { InputStream in = open(f); peek(in); in.close(); }
    static void okNullResource(Class<?> c) throws IOException { InputStream in = c.getResourceAsStream(""); if (in == null) return; consume(in); }
    static void okSameFlag(File f, InputStream given, boolean own) throws IOException {
        InputStream in = own ? open(f) : given;
        try { in.read(); } finally { if (own) in.close(); }
    }
    static void okUnlessStandardInput(File f) throws IOException {
        InputStream in = f == null ? System.in : open(f);
        try { in.read(); } finally { if (in != System.in) in.close(); }
    }
    static InputStream okSuccessFlag(File f) throws IOException {
        InputStream in = open(f);
        boolean ok = false;
        try { in.read(); ok = true; return in; } finally { if (!ok) in.close(); }
    }
    static InputStream okCloseOnFailure(File f) throws IOException {
        InputStream in = open(f);
        try { return new GZIPInputStream(in); } catch (IOException e) { in.close(); throw e; }
    }
    static void okCatchAllAroundNothingChecked(ServerSocket server, List<Socket> all) {
        try { Socket s = server.accept(); System.out.println(all.size()); all.add(s); } catch (Exception e) { e.printStackTrace(); }
    }
    static int badExpectedUncheckedException(File f, String text) throws IOException {
        InputStream in = open(f); // expect: resource-leak
        try { int n = Integer.parseInt(text); in.close(); return n; } catch (NumberFormatException e) { return 0; }
    }
    static void okCalleeHasTheFault(Connection c) throws SQLException { c.commit(); badStatement(c); badStatement(c); }
    static void okCompressed(File f) throws IOException { try (var out = new GZIPOutputStream(new FileOutputStream(f))) { out.write(0); } }
    static void okNamedEncoding(File f) { try (var r = new InputStreamReader(open(f), "UTF-8")) { r.read(); } catch (IOException e) { throw new Error(e); } }
    static void badHeaderMayBeWrong(File f) throws IOException { try (var in = new GZIPInputStream(open(f))) { in.read(); } } // expect: resource-leak
    abstract static class Chained extends Reader {
        int okClosesOnlyItsCurrentPart() throws IOException { close(); return read(); }
    }
    static void closeUnlessPooled(AutoCloseable c) { if (System.nanoTime() > 0) try { c.close(); } catch (Exception e) { } }
    static void okHelperMayClose(Connection c) throws SQLException { Statement s = c.createStatement(); try { s.execute(""); } finally { closeUnlessPooled(s); } }
    static void okExit(File f) throws IOException { InputStream in = open(f); if (f.isHidden()) { System.exit(1); return; } in.close(); }

    static void badAfterTry(File f) throws IOException { Writer w = new FileWriter(f); try (w) { w.write("a"); } w.write("b"); } // expect: use-after-close
    static void badInnerAfterOuter(OutputStream out) throws IOException { new PrintWriter(out).close(); out.write(0); } // expect: use-after-close
    static void badWriterOverClosed(OutputStream out) throws IOException { Writer w = new OutputStreamWriter(out); out.close(); w.write(0); } // expect: use-after-close
    static void badClosedInLoop(Writer w, List<String> xs) throws IOException { for (String x : xs) { w.write(x); w.close(); } } // expect: use-after-close
    static void badUsedByHelper(InputStream in) throws IOException { in.close(); peek(in); } // expect: use-after-close
    static void badAfterConsumer(InputStream in) throws IOException { consume(in); in.read(); } // expect: use-after-close
    static void badAfterWillClose(Source s, InputStream in) throws IOException { s.finish(in); in.read(); } // expect: use-after-close
    static void badOwnClass(Journal j) throws IOException { j.close(); j.note(""); } // expect: use-after-close
    static void badOwnClassMadeHere(File f) throws IOException { Journal j = new Journal(f); j.close(); j.note(""); } // expect: use-after-close
    void badField() throws IOException { kept.close(); kept.read(); } // expect: use-after-close
    static InputStream closedOnReturn(File f) throws IOException { try (InputStream in = open(f)) { return in; } }
    static int badFromFactory(File f) throws IOException { return closedOnReturn(f).read(); } // expect: use-after-close
    static void badResultSet(Statement s) throws SQLException { ResultSet r = s.executeQuery(""); s.close(); r.next(); } // expect: use-after-close
    static void badStatementAfterConnection(Connection c) throws SQLException { Statement s = c.createStatement(); c.close(); s.execute(""); } // expect: use-after-close
    static long badStreamAfterTry(Path p) throws IOException { Stream<String> s; try (var lines = Files.lines(p)) { s = lines; } return s.count(); } // expect: use-after-close

    private void reopen(File f) throws IOException { kept = open(f); }
    void okReopened(File f) throws IOException { kept.close(); kept = open(f); kept.read(); }
    void okReopenedByHelper(File f) throws IOException { kept.close(); reopen(f); kept.read(); }
    static void okShielded(InputStream in) throws IOException { new Shield(in).close(); in.read(); }
    static String okBytesAfterClose() throws IOException { var out = new ByteArrayOutputStream(); new GZIPOutputStream(out).close(); out.write(0); return out.toString(); }
    static void okNewOneEachRound(List<File> files) throws IOException { for (File f : files) try (var in = open(f)) { in.read(); } }
    static void okClosedThenLeft(Reader r) throws IOException { while (true) if (r.read() < 0) { r.close(); break; } }
    static void okAskedFirst(Socket s, boolean stop) throws IOException { if (stop) s.close(); if (!s.isClosed()) s.getOutputStream().write(0); }

    static Reader okOnlyAnAssertionMayFail(File f, boolean ready) throws IOException {
        Reader in = new FileReader(f);
        assert ready;
        return in;
    }
    static void okBufferingCannotFail(File f) throws IOException {
        Writer out;
        try { out = new BufferedWriter(new FileWriter(f)); } catch (SecurityException e) { return; }
        out.close();
    }

    static final class Parts {
        InputStream whole;
        final class Part extends InputStream {
            boolean isLast;
            public int read() throws IOException { return whole.read(); }
            public void close() throws IOException { if (isLast) whole.close(); }
        }
        void skip() throws IOException { try (InputStream part = new Part()) { part.read(); } }
        static void okEachPartIsAStreamOfItsOwn(Parts parts) throws IOException { parts.skip(); parts.skip(); }
    }

    static final class Reply { Writer out; void flush() throws IOException { out.flush(); } }
    static abstract class Journal { abstract void note(Reply reply) throws IOException; int level; }
    static final class Silent extends Journal { void note(Reply reply) {} }
    static final class Exact extends Journal { void note(Reply reply) throws IOException { reply.flush(); } }
    static void record(Journal journal, Reply reply) throws IOException { journal.note(reply); }
    static void okOnlyOneFarOverriderUsesIt(Journal journal, Reply reply) throws IOException {
        reply.out.close();
        record(journal, reply);
    }
    static void badTheKnownOverriderUsesIt(Exact journal, Reply reply) throws IOException {
        reply.out.close();
        journal.note(reply); // expect: use-after-close
    }
    static void okALoopInTheFinallyBlockLosesNothing(File f, List<Reader> all, Runnable step) {
        try {
            Reader in = new FileReader(f);
            step.run();
            all.add(in);
        } catch (IOException e) {
            step.run();
        } finally {
            for (Reader each : all) step.run();
        }
    }

    static RandomAccessFile okALengthIsNeverNegative(File f) throws IOException {
        RandomAccessFile file = new RandomAccessFile(f, "r");
        long length = -1;
        try { length = file.length(); } finally { if (length < 0) file.close(); }
        try (file) { file.seek(0); }
        return null;
    }
    static int okAPipeHasTwoEnds() throws IOException {
        PipedOutputStream out = new PipedOutputStream();
        PipedInputStream in = new PipedInputStream(out);
        out.close();
        return in.read();
    }
    static boolean keepsOpen;
    static void okOneSettingDecidesBoth(File[] files, Reader in) throws IOException {
        for (File f : files) {
            if (!keepsOpen) in = new StringReader(f.getName());
            in.read();
            if (!keepsOpen) in.close();
        }
    }

    static java.nio.channels.Channel okAnOptionGivesTheSameChannel() {
        try { return java.nio.channels.DatagramChannel.open().setOption(null, true); }
        catch (IOException e) { System.exit(1); return null; }
    }
}
