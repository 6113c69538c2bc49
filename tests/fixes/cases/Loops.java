package loops;

import java.io.IOException;
import java.util.Arrays;
import java.util.Enumeration;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.Vector;

public class Loops {
    // concurrent-modification, safe: Use removeIf
    private static void plainFilter(List<String> names, int limit) {
        for (String name : names) {
            if (name.length() > limit) {
                names.remove(name);
            }
        }
    }

    // concurrent-modification, safe: Use removeIf
    static void keys(Map<String, Integer> ages) {
        for (String name : ages.keySet()) if (name.startsWith("a")) ages.remove(name);
    }

    // concurrent-modification, safe: Use removeIf
    static void entries(Map<String, Integer> ages) {
        for (Map.Entry<String, Integer> entry : ages.entrySet()) {
            if (entry.getValue() < 3) ages.remove(entry.getKey());
        }
    }

    static boolean isStale(String name) throws IOException {
        return name.length() > 1;
    }

    // concurrent-modification, refused: Use removeIf
    // concurrent-modification, safe: Remove through the iterator
    static void checkedCondition(List<String> names) throws IOException {
        for (final String name : names) {
            if (isStale(name)) {
                names.remove(name);
            }
        }
    }

    // concurrent-modification, refused: Use removeIf
    // concurrent-modification, safe: Remove through the iterator
    static void changingLocal(Set<Integer> numbers) {
        int last = 0;
        last++;
        for (int number : numbers) if (number > last) numbers.remove(number);
    }

    // concurrent-modification, safe: Remove through the iterator
    static int widerElement(List<? extends String> iterator) {
        int count = 0;
        outer:
        for (CharSequence name : iterator) {
            if (name.length() < 2) continue outer;
            iterator.remove(name); // too long
            count++;
        }
        return count;
    }

    // concurrent-modification, safe: Remove through the iterator
    static void ownIterator(List<String> names) {
        java.util.Iterator<String> it = names.iterator();
        while (it.hasNext()) {
            String name = it.next();
            if (name.length() > 1) names.remove(name);
        }
    }

    // concurrent-modification, refused: Remove through the iterator
    // concurrent-modification, offered: Iterate over a copy
    static void byIndex(List<Integer> numbers) {
        for (int number : numbers) numbers.remove(number);
    }

    // concurrent-modification, refused: Remove through the iterator
    // concurrent-modification, offered: Iterate over a copy
    static void innerLoop(List<String> names) {
        for (String name : names) {
            for (char letter : name.toCharArray()) if (letter == 'b') names.remove(name);
        }
    }

    static void echo(List<String> names, String name) {
        names.add(name + "!");
    }

    // concurrent-modification, offered: Iterate over a copy
    static void throughCallee(List<String> names) {
        for (String name : names) echo(names, name);
    }

    // concurrent-modification, offered: Iterate over a copy
    static void inLambda(List<String> names) {
        names.forEach(name -> names.add(name));
    }

    // concurrent-modification, offered: Iterate over a copy
    static void enumeration(Vector<String> names) {
        for (Enumeration<String> each = names.elements(); each.hasMoreElements(); ) {
            names.removeElement(each.nextElement());
        }
    }

    // concurrent-modification, refused: Iterate over a copy
    static void iteratorThatRemoves(List<String> names) {
        java.util.Iterator<String> it = names.iterator();
        while (it.hasNext()) {
            if (it.next().isEmpty()) it.remove();
            else names.add("");
        }
    }

    // concurrent-modification, offered: Iterate over a copy
    static void workQueue(java.util.Deque<Integer> work) {
        for (int depth : work) if (depth > 0) work.add(depth - 1);
    }

    // concurrent-modification, offered: Remove through the iterator
    static void entryReadLater(Map<String, Integer> ages) {
        for (var entry : ages.entrySet()) {
            ages.remove(entry.getKey());
            System.out.println(entry.getValue());
        }
    }

    private final List<String> guests = new LinkedList<>();

    // concurrent-modification, safe: Use removeIf
    void twoSpellings() {
        for (String guest : this.guests) if (guest.isEmpty()) guests.remove(guest);
    }

    // concurrent-modification, offered: Use removeIf
    public static void ofAnyClass(List<String> names) {
        for (String name : names) if (name.isEmpty()) names.remove(name);
    }

    // concurrent-modification, offered: Remove through the iterator
    void skippedGuestIsSeen() {
        for (String guest : guests) {
            System.out.println(guest);
            if (guest.isEmpty()) guests.remove(guest);
        }
    }

    // concurrent-modification, safe: Use removeIf
    void throughAnAlias() {
        List<String> same = guests;
        for (String guest : guests) if (guest.isEmpty()) same.remove(guest);
    }

    private final List<StringBuilder> notes = new LinkedList<>();

    // concurrent-modification, safe: Iterate over a copy
    void elementsWithTheirOwnEquals() {
        for (StringBuilder note : notes) if (note.length() == 0) notes.remove(note);
    }

    // concurrent-modification, offered: Remove through the iterator
    void unseenCodeInTheLoop(Runnable listener) {
        for (String guest : guests) {
            if (guest.isEmpty()) {
                guests.remove(guest);
                listener.run();
            }
        }
    }

    interface Change {
        void apply(List<String> names) throws IOException;
    }

    static void expect(String wanted, Object got) {
        if (!wanted.equals(got.toString())) throw new AssertionError(got + " is not " + wanted);
    }

    static List<String> fresh() {
        return new LinkedList<>(Arrays.asList("bb", "a", "cc", "d"));
    }

    static void expectAfter(String wanted, Change change) throws IOException {
        List<String> names = fresh();
        change.apply(names);
        expect(wanted, names);
    }

    public static void main(String[] arguments) throws IOException {
        List<String> names = fresh();
        plainFilter(names, 1);
        expect("[a, d]", names);
        checkedCondition(names = fresh());
        expect("[a, d]", names);
        widerElement(names = fresh());
        expect("[a, d]", names);
        ownIterator(names = fresh());
        expect("[a, d]", names);
        expectAfter("[a, cc, d]", Loops::innerLoop);
        expectAfter("[bb, a, cc, d, bb!, a!, cc!, d!]", Loops::throughCallee);
        expectAfter("[bb, a, cc, d, bb, a, cc, d]", Loops::inLambda);
        Map<String, Integer> ages = new TreeMap<>(Map.of("a", 9, "b", 1, "c", 2, "d", 3));
        keys(ages);
        entries(ages);
        expect("{d=3}", ages);
        Set<Integer> numbers = new TreeSet<>(Arrays.asList(1, 2, 3));
        changingLocal(numbers);
        expect("[1]", numbers);
        Vector<String> vector = new Vector<>(Arrays.asList("a", "b", "c"));
        enumeration(vector);
        expect("[]", vector);
    }
}
