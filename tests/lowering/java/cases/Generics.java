package cases;

import static cases.Overloads.p;

import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.function.*;
import java.util.stream.*;

/** The shapes of fluent, assertion and reactive libraries. */
class Generics {
    static class Check<S extends Check<S, A>, A> { S is(A value) { return null; } S that(Predicate<? super A> p) { return null; } }
    static class TextCheck extends Check<TextCheck, String> { TextCheck blank() { return this; } }
    static class ListCheck<E> extends Check<ListCheck<E>, List<? extends E>> { ListCheck<E> all(Consumer<? super E> c) { return this; } }
    static class OrderCheck<S extends OrderCheck<S, T>, T extends Comparable<? super T>> extends Check<S, T> { S below(T t) { return null; } }
    static TextCheck check(String s) { return null; }
    static <E> ListCheck<E> check(List<? extends E> l) { return null; }
    static <T extends Comparable<? super T>> OrderCheck<?, T> check(T t) { return null; }
    static <T> Check<?, T> check(T t) { return null; }

    interface Builder<B extends Builder<B>> { B name(String s); }
    interface Failing<T, X extends Exception> { T get() throws X; }
    interface Flow<T> {
        <R> Flow<R> then(Function<? super T, ? extends Flow<? extends R>> f);
        <R> Flow<R> then(Flow<R> next);
        <U, R> Flow<R> zip(Flow<? extends U> other, BiFunction<? super T, ? super U, ? extends R> f);
        <R> R as(Function<? super Flow<T>, R> f);
        T get();
        static <T> Flow<T> of(T t) { return null; }
        static <T> Flow<T> none() { return null; }
        static <T> Flow<T> later(Supplier<? extends Flow<? extends T>> s) { return null; }
    }
    static <T, X extends Exception> T attempt(Failing<T, X> f) throws X { return f.get(); }
    static <T> T any() { return null; }
    static <T> T any(Class<T> type) { return null; }
    static <K, V, M extends Map<K, V>> M fill(Supplier<M> make, K key, V value) { return null; }
    static <E extends Enum<E>> E parse(Class<E> type) { return null; }
    static <T> T first(T[] all) { return all[0]; }

    void fluent(List<String> names, Builder<?> builder, Class<? extends Number> type, Map<String, ? extends List<? extends Number>> nested) {
        check("").is("").blank();
        check(names).all(s -> p(s)).that(l -> l.get(0).isEmpty());
        check(1).below(2).that(n -> n.intValue() > 0);
        check(names.size() > 0).is(true);
        check(names.get(0)).blank();
        check(Optional.of("")).that(o -> o.get().isEmpty());
        check(names.stream().map(s -> s.length()).collect(Collectors.toList())).all(n -> p(n));
        builder.name("").name("");
        p(any(type).intValue());
        p(parse(Thread.State.class).name());
        p(first(new int[0][]).length);
        p(attempt(() -> names.get(0)).trim());
        p(fill(TreeMap::new, "", 1L).firstEntry().getValue());
        nested.forEach((k, v) -> v.forEach(n -> p(n.doubleValue())));
        nested.values().stream().flatMap(Collection::stream).mapToLong(Number::longValue).forEach(n -> p(n));
        for (var entry : nested.entrySet()) { p(entry.getValue().get(0).intValue()); }
        int n = any();
        names.add(any());
        names.add(any(), any());
        p(Optional.ofNullable(names).orElseGet(Collections::emptyList).get(0));
        p(Optional.of(1).map(x -> x + 1L).orElse(0L) + 1);
        p(Objects.requireNonNullElse(names, List.<String>of()).get(0));
        p(new AtomicReference<>("").updateAndGet(s -> s.trim()).length());
        p(ThreadLocal.withInitial(StringBuilder::new).get().append('c'));
        p(Collections.max(names, Comparator.comparingInt(String::length).thenComparing(Comparator.reverseOrder())).trim());
        p(new PriorityQueue<>(Comparator.comparing((int[] a) -> a[0])).peek()[0]);
        p(EnumSet.allOf(TimeUnit.class).iterator().next().toMillis(1));
        Map<String, List<Long>> map = new TreeMap<>(Comparator.comparing(s -> s.length()));
        map.merge("", new ArrayList<>(), (a, b) -> { a.addAll(b); return a; });
        Set<String> set = Collections.newSetFromMap(new ConcurrentHashMap<>(16));
        List<String> sorted = new ArrayList<>(new TreeSet<>(names));
    }

    void reactive(Flow<String> flow, List<CompletableFuture<String>> futures) {
        p(flow.then(s -> Flow.of(s.length())).get().intValue());
        p(flow.then(Flow.of(1L)).get().longValue());
        p(flow.then(s -> s.isEmpty() ? Flow.none() : Flow.of(s)).get().trim());
        p(flow.then(s -> flow.then(t -> Flow.of(s.concat(t)))).get().trim());
        p(flow.zip(Flow.of(1), Map::entry).get().getValue().intValue());
        p(flow.zip(Flow.of(1), AbstractMap.SimpleEntry::new).get().getKey().trim());
        p(flow.as(Optional::of).get().get().trim());
        p(Flow.later(() -> Flow.of("")).get().trim());
        p(flow.then(s -> switch (s) { case "" -> Flow.of(1); default -> Flow.of(2); }).get().intValue());
        p(futures.stream().map(CompletableFuture::join).map(String::chars).findAny().get().sum());
        p(futures.get(0).handle((s, e) -> e == null ? s : e.getMessage()).join().trim());
        IntStream.range(0, 1).boxed().collect(Collectors.teeing(Collectors.counting(), Collectors.toList(), (c, l) -> l.get(c.intValue()))).intValue();
        Stream.of("").collect(Collectors.groupingBy(String::length, Collectors.maxBy(Comparator.comparing(s -> s.trim())))).get(1).get().trim();
        Stream.of("").<Integer>mapMulti((s, sink) -> sink.accept(s.length())).forEach(x -> p(x));
        Stream.of("").filter(Predicate.not(String::isEmpty).and(s -> s.isBlank())).filter(Objects::nonNull).map(String.class::cast).forEach(s -> p(s));
        Stream.of(Map.entry("", 1)).sorted(Map.Entry.<String, Integer>comparingByValue().reversed()).collect(
            Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue, (a, b) -> a.compareTo(b), LinkedHashMap::new)).forEach((k, v) -> p(v));
    }
}
