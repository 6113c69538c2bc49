"""Programs that change a collection while they iterate over it.

A list's iterator ends early, with no exception, when the last element but one is removed. A program that
finds an element left that it meant to remove has met its bug too, and throws as the iterator would have.
"""

from tests.fixes.generator.choices import filled, pick, some, surrounded

_FAIL_FAST = ("ArrayList", "LinkedList", "Vector", "HashSet", "LinkedHashSet", "TreeSet")
_OTHERS = (
    "new CopyOnWriteArrayList<>(data(input))",
    "new ConcurrentLinkedQueue<>(data(input))",
    "new ConcurrentSkipListSet<>(data(input))",
    "new ArrayDeque<>(data(input))",
    "new PriorityQueue<>(data(input))",
    "Collections.synchronizedList(new ArrayList<>(data(input)))",
    "new Owned(data(input))",
    "new ArrayList<String>(data(input)) {\n"
    'public boolean remove(Object x) { say("own " + x); return super.remove(x); }\n}',
    "input > 3 ? new CopyOnWriteArrayList<>(data(input)) : new ArrayList<>(data(input))",
    "same(new CopyOnWriteArrayList<>(data(input)))",
    "byLength(data(input))",
)
_MAPS = ("HashMap", "LinkedHashMap", "TreeMap", "Hashtable", "ConcurrentHashMap", "ConcurrentSkipListMap")

# The members that it needs, what the constructor and the method do to set it up, and the ways to reach it.
_HOMES = (
    ("", "", "$type names = $made;", ("names",)),
    ("", "", "$type names = $made;\n$type alias = names;", ("names", "alias", "alias", "same(names)")),
    ("private final $type names;", "names = $made;", "", ("names", "Self.this.names")),
    ("private final $type names;\n$type names() { return names; }", "names = $made;", "", ("names", "names()")),
    ("private $type names;\nprivate void set($type given) { names = given; }", "set($made);", "", ("names",)),
    ("$type names;\npublic void set($type given) { names = given; }", "set($made);", "", ("names",)),
    ("private static $type names;", "names = $made;", "", ("names", "Self.names")),
    ("private $type names;", "", "names = $made;", ("names",)),
)  # fmt: skip
_LOOPS = (
    "for (String name : $iterated) {\n$body\n}",
    "for (final var name : $iterated) { // each\n$body\n}",
    "all: for (String name : $iterated) {\nif (name.isEmpty()) continue all;\n$body\n}",
    "Iterator<String> each = $iterated.iterator();\nwhile (each.hasNext()) {\nString name = each.next();\n$body\n}",
    "$iterated.forEach(name -> {\n$body\n});",
)
_CONDITIONS = (
    'name.startsWith("x")',
    "isDoomed(name)",
    "doomed.test(name)",
    'List.of("x", "xx").contains(name)',
    "isDoomed(name) && $elements.size() > 2",
    "Collections.frequency($elements, name) > 1",
    "isTwice($elements, name)",
    "isDoomed(name) && count.getAsInt() > 2",
)
_STATEFUL_CONDITIONS = ("++rounds == 2", "isNext()", "isLoud(name)")
_BEFORE = (
    "say(name);",
    "rounds++;",
    "seen.add(name);",
    "check(name.length() + 3);",
    "String upper = name.toUpperCase();",
    'if (name.equals("zzz")) $reached.clear();',
    "/* a comment */",
)
_CHANGES = (
    "$reached.remove(name);",
    "drop($reached, name);",
    "remover.accept(name);",
    "$reached.remove(name.substring(1));",
    '$reached.remove("zzz");',
    'if (name.length() < 3) add($reached, name + "x");',
)
_AFTER = ('say("dropped " + name);', "seen.add(name);", "rounds += 10;", "say($reached.size());")
_EXITS = ("if (input == 7) break;", "if (input == 7) return $reached;")

_MEMBERS = """
static class Owned extends ArrayList<String> {
Owned(List<String> all) { super(all); }
public boolean remove(Object x) { say("released " + x); return super.remove(x); }
}
static List<String> data(int input) {
String[] all = {"a b", "a x zzz", "x a b", "a b x", "a x xx", "x a x b", "a b b", "a x b zzz"};
return List.of(all[input].split(" "));
}
static Map<String, String> pairs(int input) {
Map<String, String> pairs = new LinkedHashMap<>();
data(input).forEach(key -> pairs.put(key, key));
return pairs;
}
static Set<String> byLength(List<String> all) {
Set<String> sorted = new TreeSet<>(Comparator.comparing(String::length));
sorted.addAll(all);
return sorted;
}
static boolean isDoomed(String name) { return name.startsWith("x"); }
static boolean isLoud(String name) { say(name); return isDoomed(name); }
static boolean isTwice(Collection<String> all, String name) { return Collections.frequency(all, name) > 1; }
static void drop($type from, String name) { from.remove(name); }
static void add($type to, String name) { to.$add; }
private int rounds;
private final List<String> seen = new ArrayList<>();
boolean isNext() { return ++rounds == 2; }
$home
Self(int input) {
$construction
}
Object run(int input) throws Exception {
$code
return rounds + " " + seen;
}
static void tryRun(int input) throws Exception {
try { say(new Self(input).run(input)); } catch (Refused refused) { say("refused"); }
}
"""
_CODE = """
$setup
Predicate<String> doomed = text -> text.startsWith("x");
$functions
$loop
say(new ArrayList<>($elements));
$audit
"""
_AUDIT = """
for (String name : new ArrayList<>($elements)) {
if (input != 7 && $condition) throw new ConcurrentModificationException("it skipped " + name);
}
"""


def members(random):
    home, construction, setup, names = pick(random, _HOMES, 0.15)
    loop, change = pick(random, _LOOPS), pick(random, _CHANGES, 0.8)
    condition = pick(random, _CONDITIONS + _STATEFUL_CONDITIONS, 0.2)
    after = [some(random, _AFTER, 1)]
    if "forEach" not in loop and random.random() < 0.2:
        after.append(random.choice(_EXITS))
    before = pick(random, ("", *_BEFORE), 0.5)
    body = "\n".join([before, "if ($condition) {", change, *after, "}"])
    functions = [
        "IntSupplier count = () -> $reached.size();" if "count" in condition else "",
        "Consumer<String> remover = text -> $reached.remove(text);" if "remover" in change else "",
    ]
    is_audited = condition in _CONDITIONS and change in _CHANGES[:3]
    values = _map(random) if random.random() < 0.25 else _collection(random)
    view = values.pop("view")
    return filled(
        _MEMBERS,
        **values,
        home=home,
        code=surrounded(random, _CODE),
        construction=construction,
        setup=setup,
        functions="\n".join(functions),
        loop=loop,
        body=body,
        condition=condition,
        audit=_AUDIT if is_audited else "",
        iterated=random.choice(names) + view,
        reached=random.choice(names),
        elements=random.choice(names) + view,
    )


def _collection(random):
    is_plain = random.random() < 0.7
    made = f"new {random.choice(_FAIL_FAST)}<>(data(input))" if is_plain else random.choice(_OTHERS)
    return {"type": "Collection<String>", "made": made, "view": "", "add": "add(name)"}


def _map(random):
    made = f"new {random.choice(_MAPS)}<>(pairs(input))"
    return {"type": "Map<String, String>", "made": made, "view": ".keySet()", "add": "put(name, name)"}
