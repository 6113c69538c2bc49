import java.util.*;

/** Loops that work by accident, and that are easy to mend wrongly. */
public class HardLoops {
    static void tryJumpAtTheSkippedElement(int input) {
        List<String> names = new ArrayList<>(List.of("b", "a", "z"));
        rest: {
            for (String name : names) {
                if (name.equals("z")) break rest;
                if (name.equals("a")) names.remove(name);
            }
            System.out.println("went on");
        }
    }

    static void refuse(String name) {
        if (name.equals("z")) throw new IllegalArgumentException();
    }

    static void tryCheckOfTheSkippedElement(int input) {
        List<String> names = new ArrayList<>(List.of("b", "a", "z"));
        for (String name : names) {
            refuse(name);
            if (name.equals("a")) names.remove(name);
        }
        System.out.println(names);
    }

    static void tryCaughtOnPurpose(int input) {
        Set<String> names = new TreeSet<>(List.of("a", "b", "c"));
        try {
            for (String name : names) {
                if (!name.isEmpty()) names.remove(name);
            }
        } catch (ConcurrentModificationException first) {
            System.out.println(names);
        }
    }

    interface Check {
        boolean holds(String name);
    }

    static void tryConditionInOwnFunction(int input) {
        List<String> names = new ArrayList<>(List.of("ann", "bob", "bob"));
        Check isDuplicate = name -> Collections.frequency(names, name) > 1;
        for (String name : names) {
            if (isDuplicate.holds(name)) names.remove(name);
        }
        System.out.println(names);
    }

    static void tryConditionThatPrintsTheList(int input) {
        List<String> names = new ArrayList<>(List.of("ann", "bob", "bob"));
        for (String name : names) {
            if (("" + names).contains(name + ", " + name)) names.remove(name);
        }
        System.out.println(names);
    }

    static void tryIdentity(int input) {
        String marker = new String("a");
        List<String> names = new ArrayList<>(List.of("a", "b", marker, "z"));
        for (String name : names) {
            if (name == marker) names.remove(name);
        }
        System.out.println(names);
    }

    static void tryClearedBeforeTheLoop(int input) {
        List<StringBuilder> names = new ArrayList<>(List.of(new StringBuilder("a")));
        Iterator<StringBuilder> each = names.iterator();
        if (input > 3) names.removeIf(name -> true);
        while (each.hasNext()) {
            StringBuilder name = each.next();
            if (name.length() > 0) {
                System.out.println(name);
                names.remove(name);
            }
        }
    }

    record Person(String name, int age) {
        public boolean equals(Object other) {
            return other instanceof Person person && person.name.equals(name);
        }
    }

    static void tryEqualButNotAlike(int input) {
        List<Person> people = new ArrayList<>(List.of(new Person("a", 1), new Person("a", 2), new Person("z", 0)));
        for (Person person : people) {
            if (person.age() == 2) people.remove(person);
        }
        System.out.println(people);
    }

    static void tryConditionOnAView(int input) {
        List<String> names = new ArrayList<>(List.of("ann", "bob", "bob"));
        List<String> view = Collections.unmodifiableList(names);
        for (String name : names) {
            if (view.indexOf(name) != view.lastIndexOf(name)) names.remove(name);
        }
        System.out.println(names);
    }

    static void tryConditionThatCountsRounds(int input) {
        List<String> names = new ArrayList<>(List.of("a", "b", "a", "z"));
        Iterator<Integer> rounds = List.of(0, 0, 1, 0).iterator();
        for (String name : names) {
            if (rounds.next() == 1) names.remove(name);
        }
        System.out.println(names);
    }

    private static void dropFirst() {
        Set<String> names = new TreeSet<>(List.of("a", "b", "c"));
        for (String name : names) {
            if (!name.isEmpty()) names.remove(name);
        }
    }

    static void tryCaughtByTheCaller(int input) {
        try {
            dropFirst();
        } catch (ConcurrentModificationException first) {
            System.out.println("stopped");
        }
    }

    static <Iterator> void hidesTheClass(Iterator shown) {
        Set<String> names = new HashSet<>(List.of("a"));
        for (String name : names) {
            System.out.println(shown);
            names.remove(name);
        }
    }

    private static boolean isSecond(List<String> names, String name) {
        return names.indexOf(name) == 1;
    }

    static void tryConditionThatTheRemovalMakesTrue(int input) {
        List<String> names = new ArrayList<>(List.of("a", "b", "c"));
        for (String name : names) {
            if (isSecond(names, name)) names.remove(name);
        }
        System.out.println(names);
    }
}
