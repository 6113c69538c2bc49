import java.util.*;

/** Unmodifiable collections for which a copy would not do. */
public class HardRefusals {
    static void trySortedUnderASublist(int input) {
        List<String> names = Arrays.asList("b", "a");
        List<String> first = names.subList(0, 1);
        names.sort(null);
        System.out.println(first);
        if (input > 3) names.add("c");
    }

    static void trySortedInALoop(int input) {
        List<String> names = Arrays.asList("b", "a");
        for (String name : names) Collections.sort(names);
        if (input > 3) names.add("c");
    }

    static void expectRefusal(Runnable action) {
        try {
            action.run();
        } catch (UnsupportedOperationException refused) {
            System.out.println("refused");
        }
    }

    static void tryRefusalThatIsExpected(int input) {
        expectRefusal(() -> {
            List<String> names = List.of("a");
            names.add("b");
        });
    }

    static void tryNullThatIsRefused(int input) {
        List<String> names = List.of("a");
        try {
            names.contains(null);
        } catch (NullPointerException refused) {
            System.out.println("no null");
        }
        if (input > 3) names.add("b");
    }

    private static final List<String> BASE = List.of("b", "a");

    static void tryIdentityInALibrary(int input) {
        List<String> names = BASE;
        System.out.println(new IdentityHashMap<>(Map.of(BASE, 1)).containsKey(names));
        if (input > 3) names.add("c");
    }

    static void tryCopyThatIsTheOriginal(int input) {
        List<String> names = BASE;
        System.out.println(List.copyOf(names) == BASE);
        if (input > 3) names.add("c");
    }
}
