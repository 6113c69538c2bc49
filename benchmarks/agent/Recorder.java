package aliascope.agent;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Records each write to an object that is older than the innermost running call of a method claimed pure.
 * An object that is new to that call is new to the calls around it too, so no other call need be checked.
 *
 * <p>Instrumented code calls the public methods. One thread is watched at a time: the first to enter a pure
 * method, until that call ends.
 */
public final class Recorder {
    private static final StackWalker STACK = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

    /** The ids of methods and the names of written fields, by the numbers that instrumented code passes. */
    private static final List<String> names = new ArrayList<>();
    private static final Set<Integer> ran = new HashSet<>();
    private static final Set<Long> reported = new HashSet<>();
    private static final Set<String> refutations = new LinkedHashSet<>();

    private static volatile Thread watched;
    /** Above zero while the watched thread runs the recorder itself, or loads, links or initializes a class. */
    private static int pauses;
    private static Call innermost;
    private static long clock;
    /** When each object was allocated, for those allocated during the outermost pure call. */
    private static Map<Object, Long> births;

    /** A running method of the project. `path` is a hash of the calls that lead to it from `pureMethod`. */
    private record Call(Call caller, int pureMethod, long pureSince, long path) {}

    private Recorder() {}

    static int number(String name) {
        synchronized (names) {
            names.add(name);
            return names.size() - 1;
        }
    }

    private static String name(int number) {
        synchronized (names) {
            return names.get(number);
        }
    }

    private static boolean isRecording() {
        return watched != null && watched == Thread.currentThread() && pauses == 0;
    }

    private static synchronized void watchIfFree() {
        if (watched == null) {
            births = new IdentityHashMap<>();
            watched = Thread.currentThread();
        }
    }

    /** Returns whether the call is recorded, which `exit` must be told. */
    public static boolean enterPure(int method) {
        if (watched == null) watchIfFree();
        if (!isRecording()) return false;
        pauses++;
        try {
            ran.add(method);
            innermost = new Call(innermost, method, ++clock, method);
        } finally {
            pauses--;
        }
        return true;
    }

    public static boolean enter(int method) {
        if (!isRecording()) return false;
        pauses++;
        try {
            innermost = new Call(innermost, innermost.pureMethod, innermost.pureSince, mix(innermost.path, method));
        } finally {
            pauses--;
        }
        return true;
    }

    public static void exit(boolean wasRecorded) {
        if (!wasRecorded) return;
        innermost = innermost.caller;
        if (innermost == null) watched = null;
    }

    /** Returns whether this thread was paused, which `resume` must be told. */
    public static boolean pause() {
        if (!isRecording()) return false;
        pauses++;
        return true;
    }

    public static void resume(boolean wasPaused) {
        if (wasPaused) pauses--;
    }

    public static void allocated(Object object) {
        if (!isRecording()) return;
        pauses++;
        try {
            births.putIfAbsent(object, clock);
        } finally {
            pauses--;
        }
    }

    /** For an array of several dimensions, whose rows are new too. */
    public static void allocatedWithRows(Object array) {
        if (array == null || !isRecording()) return;
        allocated(array);
        if (array instanceof Object[] rows) for (Object row : rows) allocatedWithRows(row);
    }

    public static void write(Object object, int field) {
        if (object == null || !isRecording()) return;
        pauses++;
        try {
            Long birth = births.get(object);
            if (birth == null || birth < innermost.pureSince) refute(field);
        } finally {
            pauses--;
        }
    }

    public static void writeCells(Object array, int count, int field) {
        if (count > 0) write(array, field);
    }

    public static void writeStatic(int field) {
        write(Recorder.class, field);
    }

    /** Walking the stack is slow, so it is done once for each write instruction and path of calls. */
    private static void refute(int field) {
        if (!reported.add(mix(innermost.path, field))) return;
        String method = name(innermost.pureMethod);
        List<String> frames = new ArrayList<>();
        for (StackWalker.StackFrame frame : STACK.walk(stream -> stream.toList())) {
            if (frame.getDeclaringClass() == Recorder.class) continue;
            String id = frame.getClassName() + "." + frame.getMethodName() + frame.getDescriptor();
            frames.add(0, id + " " + frame.getLineNumber());
            if (id.equals(method)) break;
        }
        refutations.add("wrote\t" + name(field) + "\t" + String.join("\t", frames));
    }

    private static long mix(long hash, int number) {
        return (hash + 1) * 0x9E3779B97F4A7C15L + number;
    }

    static List<String> report() {
        List<String> lines = new ArrayList<>(refutations);
        for (int method : ran) lines.add("ran\t" + name(method));
        return lines;
    }
}
