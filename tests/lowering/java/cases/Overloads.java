package cases;

import static java.lang.Math.*;
import static java.util.Objects.hash;

import java.io.Serializable;
import java.util.*;
import java.util.concurrent.*;
import java.util.function.*;

/** Each call has rivals that a mistake would pick. */
class Overloads {
    static void p(int x) {}
    static void p(long x) {}
    static void p(double x) {}
    static void p(char x) {}
    static void p(Integer x) {}
    static void p(Object x) {}
    static void p(String x) {}
    static void p(CharSequence x) {}
    static void p(Object[] x) {}
    static void v(int first, int second) {}
    static void v(Integer... all) {}
    static void v(String first, Object... rest) {}
    static void w(Object... all) {}
    static void w(String... all) {}
    static void w(Object only) {}
    static <T> void g(T x) {}
    static <T extends Number> void g(T x) {}
    static <T> void g(Collection<T> x) {}
    static <T> void g(List<? extends T> x) {}
    static void f(Supplier<String> x) {}
    static void f(Runnable x) {}
    static void h(ToIntFunction<String> x) {}
    static void h(Function<String, Integer> x) {}
    static void k(Function<String, String> x) {}
    static void k(BiFunction<String, String, String> x) {}
    static <T> T id(T x) { return x; }
    static String text() { return ""; }

    void phases(byte b, short s, char c, float f, Integer boxed, Long wide, Character letter, boolean z) {
        p(b);
        p(s);
        p(c);
        p(f);
        p(c + 1);
        p(-c);
        p(b << 2L);
        p(1L + boxed);
        p(boxed);
        p(wide);
        p(+letter);
        p(c++);
        p(c += 1);
        p(z);
        p(1 + 2 + "");
        p(z ? c : 0);
        p(z ? c : b);
        p(z ? boxed : wide);
        p(z ? boxed : null);
        p(z ? "" : new StringBuilder());
        p(z ? id("") : text());
        p(switch (b) { case 1 -> c; default -> { yield 2L; } });
        p(new int[0]);
        p(new int[0][]);
        p((long) b);
        p((b) - 1);
        p((Object) 1 + "");
        p(id(boxed));
        p(id("").length());
        p(max(b, 1L));
        p(hash(b, s));
        p(PI);
        v(1, 2);
        v(1, 2, 3);
        v();
        v("", 1);
        w("");
        w("", "");
        w("", 1);
        w(new String[0]);
        g(1);
        g("");
        g(new HashSet<String>());
        g(new TreeSet<>());
    }

    void functions(ExecutorService pool, List<Integer> numbers) {
        f(() -> "");
        f(() -> text());
        f(() -> {});
        f(() -> { throw new Error(); });
        f(() -> { while (true) { text(); } });
        f(() -> { if (text() == null) { return; } });
        f(Overloads::text);
        h((String s) -> s.length());
        h((String s) -> Integer.valueOf(s));
        h(String::length);
        k(a -> a.trim());
        k((a, b) -> a.concat(b));
        k(String::trim);
        k(String::concat);
        pool.submit(() -> numbers.remove(0));
        pool.submit(() -> numbers.clear());
        numbers.remove(numbers.get(0));
        Runnable both = (Runnable & Serializable) () -> p(numbers.get(0));
        Supplier<Supplier<String>> nested = (Supplier<Supplier<String>>) () -> Overloads::text;
        p(nested.get().get());
    }

    <T extends Number & Comparable<T>, U extends T> void bounds(U u, List<? extends String> up, List<? super String> down) {
        p(u.compareTo(u));
        g(u);
        p(up.get(0));
        p(down.get(0));
        for (var each : up) { p(each); }
        List raw = up;
        p(raw.get(0));
        p(raw.toArray(new String[0])[0]);
        p(up.toArray(new String[0])[0]);
        p(Collections.max(raw));
        p(Collections.<String>emptyList().get(0));
        p(Arrays.asList(1, 2.0).get(0).intValue());
        p(getClass().cast(this).text());
        try { text(); } catch (IllegalStateException | IllegalArgumentException e) { p(e.getMessage()); }
    }
}
