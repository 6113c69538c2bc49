"""Programs that change an unmodifiable collection on some inputs, and that work on the others."""

from tests.fixes.generator.choices import filled, pick, some, surrounded

_COLLECTIONS = (
    ("List<String>", 'List.of("b", "a")'),
    ("List<String>", "BASE"),
    ("List<String>", "base()"),
    ("List<String>", "List.copyOf(backing)"),
    ("List<String>", "backing.stream().toList()"),
    ("List<String>", 'Arrays.asList("b", "a")'),
    ("List<String>", "Arrays.asList(array)"),
    ("List<String>", "Collections.unmodifiableList(backing)"),
    ("List<String>", "input > 5 ? Collections.emptyList() : backing"),
    ("Set<String>", 'Set.of("a")'),
    ("Set<String>", "Collections.unmodifiableSet(new TreeSet<>(String.CASE_INSENSITIVE_ORDER))"),
    ("Collection<String>", 'Set.of("a")'),
    ("Collection<String>", 'Collections.singleton("a")'),
)
_CHANGES = (
    'if (input > 4) names.add("c");',
    "if (input > 4) grow(names);",
    'if (input > 4) List.of("c").forEach(name -> names.add(name));',
    'Collection<String> alias = names;\nif (input > 4) alias.add("c");',
    'try {\nnames.add("c");\n} catch (RuntimeException refused) {\nsay("refused");\n}',
)
_STEPS = (
    'if (input == 2) return "early";',
    'backing.add("z");',
    'array[0] = "z";',
    'say(names.contains("A"));',
    "say(names == BASE);",
    "say(isBase(names));",
    "say(names instanceof ArrayList);",
    'say(names.equals(Set.of("a")));',
    'say(Set.of("a").equals(names));',
    "say(names.hashCode());",
    "say(new IdentityHashMap<>(Map.of(BASE, 1)).containsKey(names));",
    "say(List.copyOf(names) == BASE);",
    "kept = names;",
    "for (String name : names) if (input < 3 && names instanceof List<String> list) list.sort(null);",
    'try {\nsay(names.contains(null));\n} catch (NullPointerException refused) {\nsay("no null");\n}',
)

_MEMBERS = """
private static final List<String> BASE = List.of("b", "a");
private Collection<String> kept = BASE;
static List<String> base() { return BASE; }
static void grow(Collection<String> all) { all.add("c"); }
static boolean isBase(Object all) { return all == BASE; }
Object run(int input) throws Exception {
List<String> backing = new ArrayList<>(List.of("b", "a"));
String[] array = {"b", "a"};
$code
return backing + " " + (kept == BASE);
}
static void tryRun(int input) throws Exception { say(new Self().run(input)); }
"""


def members(random):
    type_, made = random.choice(_COLLECTIONS)
    lines = [f"{type_} names = {made};", some(random, _STEPS, 2), pick(random, _CHANGES), "say(names);"]
    return filled(_MEMBERS, code=surrounded(random, "\n".join(lines)))
