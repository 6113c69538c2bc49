package cases;

import static cases.Overloads.p;
import static java.util.stream.Collectors.*;

import java.util.*;
import java.util.concurrent.CompletableFuture;
import java.util.function.*;
import java.util.stream.*;

/** Lambda parameters whose types only inference gives. */
class Streams {
    record Person(String name, int age, List<String> tags) {}
    record Pair<A, B>(A first, B second) {}

    void chains(List<Person> people, Map<String, List<Person>> index, Optional<? extends Person> one) {
        people.stream().filter(x -> x.age() > 1).map(Person::name).map(s -> s.trim()).forEach(s -> p(s));
        people.stream().flatMap(x -> x.tags().stream()).map(String::length).forEach(Overloads::p);
        people.stream().mapToInt(Person::age).mapToObj(n -> "" + n).forEach(Overloads::p);
        people.stream().collect(groupingBy(Person::name, TreeMap::new, mapping(x -> x.age(), toList())))
            .firstEntry().getValue().forEach(n -> p(n));
        people.stream().collect(toMap(x -> x.name(), Function.identity(), (a, b) -> a.age() > b.age() ? a : b))
            .forEach((name, x) -> p(x.name().concat(name)));
        p(people.stream().collect(collectingAndThen(toList(), Collections::unmodifiableList)).get(0).name());
        p(people.stream().collect(toCollection(ArrayDeque::new)).peekFirst().name());
        p(people.stream().collect(partitioningBy(x -> x.age() > 1, counting())).get(true).intValue());
        p(people.stream().map(Person::name).toArray(String[]::new)[0]);
        p(people.stream().reduce(0, (sum, x) -> sum + x.age(), Integer::sum));
        people.stream().collect(StringBuilder::new, (b, x) -> b.append(x.name()), StringBuilder::append).reverse();
        people.sort(Comparator.comparing(Person::name).thenComparing(x -> x.age()).reversed());
        people.sort(Comparator.comparing(x -> x.name(), Comparator.nullsFirst(Comparator.naturalOrder())));
        people.sort(Comparator.comparing((Person x) -> x.name()).thenComparing(Person::age));
        index.entrySet().stream().sorted(Map.Entry.comparingByKey()).map(Map.Entry::getValue)
            .flatMap(List::stream).forEach(x -> p(x.name()));
        index.entrySet().stream().collect(toMap(Map.Entry::getKey, e -> e.getValue().size())).forEach((k, n) -> p(n));
        index.computeIfAbsent("", k -> new ArrayList<>()).get(0).name();
        people.stream().map(x -> new Pair<>(x, x.name())).forEach(pair -> p(pair.second()));
        people.stream().map(x -> { if (x.age() > 1) { return x.name(); } return null; }).forEach(s -> p(s));
        people.stream().map(x -> x.age() > 1 ? List.of(x) : Set.of(x)).forEach(c -> c.iterator().next().name());
        people.stream().map(x -> new Object() { String label = x.name(); }).forEach(o -> p(o.label));
        one.map(x -> x.name()).or(Optional::empty).ifPresent(s -> p(s));
        one.flatMap(x -> x.tags().stream().findFirst()).ifPresent(s -> p(s));
        CompletableFuture.supplyAsync(() -> people).thenCompose(l -> CompletableFuture.completedFuture(l.get(0)))
            .thenAccept(x -> p(x.age()));
        Stream.iterate(1, n -> n + 1).forEach(n -> p(n));
        Stream.of("a", "b").map(StringBuilder::new).forEach(b -> p(b));
        Stream.of(Thread.State.values()).map(Enum::name).forEach(s -> p(s));
        var copy = new ArrayList<>(people);
        p(copy.get(0).name());
        Function<String, Function<Integer, Character>> curried = s -> n -> s.charAt(n);
        BiFunction<String, Integer, Pair<String, Integer>> make = Pair::new;
        Comparator<String> order = new Comparator<>() {
            public int compare(String a, String b) { return a.compareTo(b); }
        };
        Function<Integer, String> shown = people.isEmpty() ? String::valueOf : n -> n.toString();
    }
}
