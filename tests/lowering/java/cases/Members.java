package cases;

import static cases.Overloads.p;

import java.util.*;
import java.util.function.*;

/** Names that mean different things in different places. */
class Members<T extends CharSequence> {
    interface Named { default Object name() { return ""; } static void make() {} }
    interface Titled extends Named { default String name() { return Named.super.name().toString(); } }
    interface Source { Object next(); }
    interface TextSource { String next(); }
    interface Both extends Source, TextSource {}
    static class Base<E> {
        E item;
        private int hidden;
        protected Base(E item) {}
        Base(int... sizes) {}
        void take(E item) {}
        private void secret() {}
        class Part { E get() { return item; } }
    }
    enum Level {
        LOW(1) { @Override int rank() { return super.rank() + ordinal(); } }, HIGH("");
        Level(int n) {}
        Level(String s) { this(s.length()); }
        int rank() { return valueOf("LOW").compareTo(values()[0]); }
    }

    T text;
    String hidden;
    long size;

    void secret() {}
    void make() {}

    class Derived extends Base<String> implements Named, Titled {
        Derived() { super(""); }
        Derived(int n) { super(n, n); }
        @Override void take(String item) { super.take(item); }

        void run(Base<Integer> other, Both both) {
            p(item);
            p(hidden);
            p(text);
            p(name());
            p(both.next());
            p(new Part().get());
            p(other.new Part().get());
            take("");
            secret();
            make();
            Members.this.secret();
            Consumer<String> later = super::take;
            Supplier<String> named = Titled.super::name;
            IntSupplier length = Members.this.text::length;
            IntSupplier chained = other.item::intValue;
        }
    }

    void scopes(Object o, int size) {
        p(size);
        p(this.size);
        if (!(o instanceof Integer hidden)) {
            p(hidden);
            return;
        }
        p(hidden);
        class Local extends Base<Long> {
            char size;
            Local(long n) { super(Long.valueOf(n)); }
            void run() { p(size); p(hidden); p(item); new Local(1).run(); }
        }
        new Local(2).run();
        new Base<String>("") { void run() { take(item); p(size); } }.run();
        String Math = "";
        p(Math.length());
        p(java.lang.Math.abs(size));
        p(java.util.Map.Entry.class.getName());
        int[] cells = {size};
        p(cells.clone()[0]);
    }
}
