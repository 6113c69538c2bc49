package sharing;

import java.util.*;
import java.util.stream.Stream;

public class Sharing {
    private static final List<String> BASE = List.of("a");
    private static final Map<String, String> DEFAULTS = new HashMap<>(Map.of("accept", "text"));
    private static final int[] ORIGIN = {0, 0};
    private static final List<String> NO_TAGS = new ArrayList<>();

    private List<String> terms = new ArrayList<>();
    private final List<String> tags = NO_TAGS;

    // immutable-modified, safe: Use a copy that can be changed
    static String sorted(Stream<String> words) {
        List<String> all = words.toList();
        Collections.sort(all);
        return all.get(0);
    }

    // immutable-modified, safe: Use a copy that can be changed
    static int emptyCase(List<String> given) {
        List<String> names = given == null ? Collections.emptyList() : given;
        names.add("new");
        return names.size();
    }

    // immutable-modified, safe: Use a copy that can be changed
    static int fromConstant() {
        List<String> names = BASE;
        names.add("b");
        return names.size();
    }

    // immutable-modified, safe: Use a copy that can be changed
    static int packedArguments() {
        List<Object> values = Arrays.asList("a", 1);
        values.add(2.0);
        return values.size();
    }

    // immutable-modified, offered: Use a copy that can be changed
    static int writesThrough(String[] array) {
        List<String> names = Arrays.asList(array);
        names.set(0, "first");
        names.add("last");
        return names.size();
    }

    // immutable-modified, offered: Use a copy that can be changed
    static Set<String> handedOn() {
        Set<String> names = Set.of("a");
        names.add("b");
        return names;
    }

    // immutable-modified, offered: Use a copy that can be changed
    static boolean compared(boolean more) {
        List<String> names = BASE;
        if (more) names.add("b");
        return names == BASE;
    }

    void setTerms(String... given) {
        terms = Arrays.asList(given);
    }

    // immutable-modified, offered: Use a copy that can be changed
    void addTerm(String term) {
        terms.add(term);
    }

    // immutable-modified, refused: Use a copy that can be changed
    static void constantItself() {
        BASE.add("b");
    }

    // immutable-modified, refused: Use a copy that can be changed
    static void inferred(boolean other) {
        var names = List.of("a");
        names.add("b");
        if (other) names = List.of();
    }

    // shared-state-modified, offered: Start from a copy
    static Map<String, String> headers(String user) {
        Map<String, String> headers = DEFAULTS;
        headers.put("user", user);
        return headers;
    }

    // shared-state-modified, offered: Start from a copy
    static int[] moved(int[] given) {
        int[] point = given != null ? given : ORIGIN;
        point[0]++;
        return point;
    }

    // shared-state-modified, offered: Start from a copy
    void tag(String tag) {
        tags.add(tag);
    }

    // aliased-element, offered: Make a new row in each round
    static List<Map<String, String>> rows(List<String> names) {
        List<Map<String, String>> rows = new ArrayList<>();
        Map<String, String> row = new HashMap<>();
        for (String name : names) {
            row.put("name", name);
            rows.add(row);
        }
        return rows;
    }

    // aliased-element, refused: Make a new prefix in each round
    // aliased-element, offered: Store a copy
    static List<List<String>> prefixes(List<String> names) {
        List<List<String>> all = new ArrayList<>();
        List<String> prefix = new ArrayList<>();
        prefix.add("root");
        for (String name : names) {
            prefix.set(0, name);
            all.add(prefix);
        }
        return all;
    }

    // aliased-element, offered: Store a copy
    static int[][] grid() {
        int[][] grid = new int[2][];
        int[] line = new int[1];
        for (int at = 0; at < 2; at++) {
            line[0] = at;
            grid[at] = line;
        }
        return grid;
    }

    // lost-update, offered: Use computeIfAbsent
    static void group(Map<Integer, List<String>> groups, String key) {
        groups.getOrDefault(key.length(), new ArrayList<>()).add(key);
    }

    // lost-update, refused: Use computeIfAbsent
    static void keyOfAnotherType(Map<String, List<String>> groups, Object key) {
        groups.getOrDefault(key, new ArrayList<>()).add("a");
    }

    public static void main(String[] arguments) {
        Sharing first = new Sharing();
        first.setTerms("a");
        first.addTerm("b");
        first.tag("t");
        Map<Integer, List<String>> groups = new HashMap<>();
        group(groups, "ab");
        List<Object> got = List.of(sorted(Stream.of("b", "a")), emptyCase(null), fromConstant(), packedArguments(),
                handedOn(), first.terms, NO_TAGS, headers("u").size(), DEFAULTS.size(), moved(null)[0], ORIGIN[0],
                rows(List.of("a", "b")), prefixes(List.of("a", "b")), grid()[0][0], groups);
        String wanted = "[a, 1, 2, 3, [a, b], [a, b], [], 2, 1, 1, 0, [{name=a}, {name=b}], [[a], [b]], 0, {2=[ab]}]";
        if (!got.toString().equals(wanted)) {
            throw new AssertionError(got);
        }
    }
}
