import java.io.*;
import java.nio.file.*;
import java.util.*;
import java.util.function.*;
import java.util.stream.*;
import java.util.zip.*;
import scratch.Scratch;

/** Leaks that are easy to mend wrongly. */
public class HardLeaks {
    static File current;

    static Writer pick(Writer first, Writer second, int input) {
        return input > 3 ? first : second;
    }

    static void flushesOneOfTwo(File file, int input) throws IOException {
        Writer out = new FileWriter(file);
        out.write("lost");
        pick(out, new StringWriter(), input).flush();
    }

    static void tryFlushOfOneOfTwo(int input) throws IOException {
        File file = Scratch.file("");
        flushesOneOfTwo(file, input);
        System.out.println(file.length());
    }

    static void tryEarlierDeclarator(int input) throws IOException {
        current = Scratch.file("field");
        File local = Scratch.file("local");
        File current = local, same = new File(new Scanner(current).next());
        System.out.println(same);
    }

    static class Draft implements Closeable {
        final Writer out;

        Draft(File file) throws IOException {
            out = new FileWriter(file);
        }

        void add(String number) throws IOException {
            out.write(Integer.parseInt(number));
        }

        public void close() throws IOException {
            out.close();
            System.out.println("published");
        }
    }

    static void tryCloseThatCommits(int input) {
        try {
            Draft draft = new Draft(Scratch.file(""));
            draft.add(input > 3 ? "65" : "x");
            draft.close();
        } catch (IOException | NumberFormatException failure) {
            System.out.println("dropped");
        }
    }

    static void check(int input) throws IOException {
        if (input > 3) throw new IOException("refused");
    }

    static void tryRefusedOutput(int input) throws IOException {
        File file = Scratch.file("");
        try {
            Writer out = new FileWriter(file);
            out.write("head");
            check(input);
            out.close();
        } catch (IOException refused) {
            System.out.println(file.length());
        }
    }

    static void tryArchiveThatMustStayUnfinished(int input) throws IOException {
        File file = Scratch.file("");
        try {
            GZIPOutputStream out = new GZIPOutputStream(new FileOutputStream(file));
            out.write(1);
            if (input > 3) throw new IllegalStateException();
            out.close();
        } catch (IllegalStateException refused) {
            System.out.println(file.length());
        }
    }

    static InputStream open(File file) {
        try {
            return new FileInputStream(file);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    static <E extends Exception> void maybe(Supplier<E> failure) throws E {}

    static boolean throwsOnlyInErasure(File file, Optional<String> name) {
        InputStream in = open(file);
        name.orElseThrow(IllegalStateException::new);
        maybe(IllegalStateException::new);
        return in.markSupported();
    }

    static final java.util.concurrent.locks.Lock LOCK = new java.util.concurrent.locks.ReentrantLock();

    static void tryDeclaredUnderALock(int input) throws IOException {
        File file = Scratch.file("a");
        LOCK.lock();
        InputStream in = null;
        if (input > 3) return;
        LOCK.unlock();
        in = new FileInputStream(file);
        System.out.println(in.read());
    }

    static Iterable<String> lazily(File file) throws IOException {
        Stream<String> lines = Files.lines(file.toPath());
        return lines::iterator;
    }

    static Optional<Iterator<String>> boxed(File file) throws IOException {
        Scanner words = new Scanner(file);
        words.next();
        return Optional.of(words.tokens().iterator());
    }

    static void intoArray(File file, Object[] box) throws IOException {
        BufferedReader reader = new BufferedReader(new FileReader(file));
        reader.readLine();
        box[0] = reader.lines().map(String::length);
    }

    static java.nio.channels.ReadableByteChannel asChannel(File file) throws IOException {
        InputStream in = new FileInputStream(file);
        in.read();
        return java.nio.channels.Channels.newChannel(in);
    }

    static StreamTokenizer tokens(File file) throws IOException {
        Reader in = new FileReader(file);
        in.read();
        return new StreamTokenizer(in);
    }

    static FileDescriptor descriptor(File file) throws IOException {
        FileInputStream in = new FileInputStream(file);
        in.read();
        return in.getFD();
    }

    static void tryLazyResults(int input) throws IOException {
        File file = Scratch.file("a\nb\nc\n");
        for (String line : lazily(file)) System.out.println(line);
        System.out.println(boxed(file).get().next());
        Object[] box = new Object[1];
        intoArray(file, box);
        System.out.println(((Stream<?>) box[0]).count());
        System.out.println(asChannel(file).read(java.nio.ByteBuffer.allocate(2)));
        System.out.println(tokens(file).nextToken());
        System.out.println(descriptor(file).valid());
    }

    static void tryRedirect(int input) throws IOException {
        File file = Scratch.file("");
        PrintStream old = System.out;
        redirect(file);
        System.out.print("kept");
        System.setOut(old);
        System.out.println(file.length());
    }

    static void redirect(File file) throws IOException {
        PrintStream log = new PrintStream(file);
        log.print("a");
        log.flush();
        System.setOut(log);
    }

    static void tryHandlerThatReadsOn(int input) throws IOException {
        File file = Scratch.file("abc");
        List<InputStream> all = new ArrayList<>();
        for (int round = 0; round < 2; round++) {
            InputStream in = new FileInputStream(file);
            in.read();
            if (round > 0) System.out.println(all.get(0).read());
            all.add(in);
        }
    }

    static void tryAnonymousHolder(int input) throws IOException {
        File file = Scratch.file("abc");
        IntSupplier next;
        {
            Scanner words = new Scanner(file);
            next = new IntSupplier() {
                public int getAsInt() {
                    return words.next().length();
                }
            };
        }
        System.out.println(next.getAsInt());
    }

    static void catchesOnlyLater(File file) {
        InputStream in = open(file);
        try {
            in.read();
        } catch (IOException failure) {
            System.out.println("unread");
        }
    }

    static void writeOneByte(Path path) throws IOException {
        OutputStream out = Files.newOutputStream(path);
        out.write(1);
    }

    static void tryEntryThatStaysUnwritten(int input) throws IOException {
        File file = Scratch.file("");
        file.delete();
        try (java.nio.file.FileSystem zip = FileSystems.newFileSystem(file.toPath(), Map.of("create", "true"))) {
            writeOneByte(zip.getPath("a"));
            System.out.println(Files.exists(zip.getPath("a")));
        }
    }

    /** None of these is AutoCloseable in Java 17. */
    static void notCloseableYet(byte[] data) throws Exception {
        java.util.concurrent.ExecutorService pool = java.util.concurrent.Executors.newFixedThreadPool(1);
        pool.submit(() -> 1).get();
        Inflater inflater = new Inflater();
        inflater.inflate(data);
        Timer timer = new Timer();
        timer.purge();
    }

    static class Holder implements Closeable {
        private final InputStream first = open(Scratch.file("a"));
        private InputStream second;
        private static Reader third;

        Holder(File file) throws IOException {
            second = new FileInputStream(file);
            third = new InputStreamReader(new FileInputStream(file));
        }

        void reopen(File file) throws IOException {
            InputStream next = new FileInputStream(file);
            next.read();
            second = next;
        }

        public void close() {}
    }

    static void tryResourcesInFields(int input) throws IOException {
        try (Holder holder = new Holder(Scratch.file("abc"))) {
            System.out.println(holder.first.read() + holder.second.read() + Holder.third.read());
            holder.reopen(Scratch.file("abc"));
            System.out.println(holder.second.read());
        }
    }
}
