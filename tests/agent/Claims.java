import java.util.*;
import java.util.concurrent.atomic.AtomicInteger;

/** The test claims that each method with a name ending in Ok or Bad is pure. */
public class Claims {
    static class Late {
        static int[] table = {1};
    }

    static class Counting extends ArrayList<String> {
        int asked;

        public int size() { return asked++; }
        public String toString() { return "asked " + asked++; }
    }

    static int calls;
    long total;

    void add() { total++; }

    static void fieldBad(Claims old) { old.add(); }
    static void staticBad() { calls++; }
    static void cellBad(double[] old) { old[0] = 1; }
    static void copyBad(int[] old) { System.arraycopy(new int[1], 0, old, 0, 1); }
    static void libraryBad(List<String> old) { old.add("x"); }
    static void atomicBad(AtomicInteger old) { old.incrementAndGet(); }
    static void innerBad(Claims newerThanItsCaller) { newerThanItsCaller.total = 1; }
    static void afterThrowBad(Claims old) {
        try { throwOk(); } catch (IllegalStateException e) { old.total = 2; }
    }
    static int hashBad(String old) { return old.hashCode(); }
    static int overrideBad(List<String> old) { return old.size(); }
    static String contractBad(Object old) { return old.toString(); }
    static int knownClassBad(Counting old) { return old.size(); }

    static void throwOk() { throw new IllegalStateException(); }
    static void outerOk() { innerBad(new Claims()); }
    static int initializerOk() { return Late.table[0]; }
    static void freshOk(int[] old) {
        old.clone()[0] = 1;
        (new int[2][2])[1][1] = 1;
        Arrays.copyOf(new String[1], 2)[1] = "x" + old.length;
        new Claims().add();
        new ArrayList<>(List.of(2, 1)).sort((a, b) -> a - b);
        System.arraycopy(old, 0, old, 0, 0);
    }
    static void neverRunOk() {}

    public static void main(String[] args) {
        fieldBad(new Claims());
        staticBad();
        cellBad(new double[1]);
        copyBad(new int[1]);
        libraryBad(new ArrayList<>());
        atomicBad(new AtomicInteger());
        afterThrowBad(new Claims());
        hashBad(new String(new char[] {'x'}));
        overrideBad(new Counting());
        contractBad(new Counting());
        knownClassBad(new Counting());
        outerOk();
        initializerOk();
        freshOk(new int[1]);
    }
}
