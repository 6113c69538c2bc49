"""The Java that generated programs are made of.

In a template, the text between backticks is a hole:

    `T`        an expression of the type named T
    `!T`       one that is about to be changed, so a careful method takes it from its own objects
    `$x:T`     declares a variable, for the blocks and lambda results after it; `$x` names it again
    `block`    some statements
    `link`     a field that uses the enclosing instance. If nothing did, only some javacs would keep it.

`«...»` marks an allocation, and `¤` a place where the running program spends fuel.
"""

TYPES = {
    "int": "int",
    "Node": "Node",
    "Nodes": "Node[]",
    "Ints": "int[]",
    "Object": "Object",
    "List": "List<Node>",
    "Set": "Set<Node>",
    "Deque": "Deque<Node>",
    "Map": "Map<Integer, Node>",
    "Iterator": "Iterator<Node>",
    "Optional": "Optional<Node>",
    "Atomic": "AtomicReference<Node>",
    "Text": "StringBuilder",
    "Box": "Box<Node>",
    "Pair": "Pair",
    "Table": "List<List<Node>>",
    "Bytes": "byte[]",
    "Out": "OutputStream",
    "Visitor": "Visitor",
    "Function": "Function<Node, Node>",
    "Consumer": "Consumer<Node>",
    "Supplier": "Supplier<Node>",
    "Runnable": "Runnable",
}
"""The types that variables, parameters and results may have."""

COMMON = ["Node"] * 9 + ["List"] * 4 + ["Nodes", "Map", *TYPES]
FUNCTIONS = ("Function", "Consumer", "Supplier", "Runnable", "Visitor")

STATICS = {"Node": "shared", "List": "all", "int": "total", "Consumer": "BUMP", "Function": "NEXT"}

# The first template of each type has no hole that leads back to it.
EXPRESSIONS = {
    "int": ["1", "`Node`.count", "`Ints`[0]", "`List`.size()", "(`int` + 1)", "`Text`.length()",
            "`Stream`.mapToInt(`$x:Node` -> `$x`.count).sum()", "`Node`.toString().length()",
            "((int) Instant.now(«new Ticking(`!Node`)»).getEpochSecond())", "count(`Iterable`)",
            "count(«new Once(`!Iterator`)»)", "first(List.of(`Iterable`))", "(`Sorted`.contains(`!Node`) ? 1 : 0)",
            "`Port`.send(`!Node`)", "String.valueOf(«new Label(`!Node`)»).length()",
            "(`Sorted`.descendingSet().ceiling(`!Node`) == null ? 0 : 1)"],
    "Iterable": [
        "«new Chain(`Node`)»", "((Iterable<Node>) `List`)", "«new Inbox(`!Deque`)»",
        "((Iterable<Node>) `Stream`::iterator)", "((Iterable<Node>) `Sorted`)",
    ],
    "Sorted": [
        "sorted(«new TreeSet<Node>(Comparator.comparingInt(`$x:Node` -> `$x`.count))»)",
        "sorted(«new TreeSet<Node>((`$a:Node`, `$b:Node`) -> { ¤`block` return 1; })»)",
        "sorted(«new TreeSet<Node>(Comparator.comparingInt(`$x:Node` -> `$x`.count++))»)",
        "sorted(«new Ranking()»)",
    ],
    "Port": [
        "«new Stub()»",
        "((Port) Proxy.newProxyInstance(Port.class.getClassLoader(), «new Class<?>[] {Port.class}», "
        "(`$p`, `$m`, `$a`) -> ((Node) `$a`[0]).count++))",
    ],
    "Failure": ["«new Failure(`Node`)»", "`Node`.failure", "«new Traced()»"],
    "Node": [
        "«new Node()»", "«new Node(`Node`)»", "((Node) «new Leaf()»)", "((Node) «new Twig(`Node`)»)",
        "`Node`.next", "`Node`.next", "`Node`.other", "`Node`.next()", "`Node`.copy()", "`Node`.with(`Node`)",
        "`Nodes`[0]", "`List`.get(0)", "`Map`.get(0)", "`Map`.getOrDefault(7, `Node`)", "`Deque`.peek()",
        "`Iterator`.next()", "`Set`.iterator().next()", "`Box`.item", "`Box`.get()", "`Pair`.head()",
        "`Optional`.orElse(`Node`)", "`Optional`.orElseGet(`Supplier`)", "`Atomic`.get()",
        "`Function`.apply(`Node`)", "`Supplier`.get()", "((Node) `Object`)", "(coin() ? `Node` : `Node`)",
        "Objects.requireNonNull(`Node`)", "`Map`.computeIfAbsent(5, `$k:int` -> `Node`)",
        "`Stream`.reduce(`Node`, (`$a:Node`, `$b:Node`) -> `Node`)", "«`Node`.new Handle()».owner()",
        "Collections.max(`List`, Comparator.comparingInt(`$x:Node` -> `$x`.count))",
        "`Visitor`.visit(`Node`)", "`Visitor`.twice(`Node`)", "either(`Node`, `Node`)", "last(`List`)",
        "Step.values()[`int` & 1].from(`Node`)",
        "((Node) «new Node() { `link` Node next() { return `Node`; } }»)",
        "((Node) «new Node() { Node next() { return `Node`; } }»)", "`Node`.anonymous()", "last(`Iterable`)",
        "(`Object` instanceof Node `$n` ? `$n` : `Node`)",
        "(switch (`int`) { case 0 -> `Node`; default -> { `block` yield `Node`; } })",
    ],
    "Nodes": [
        "(«new Node[] {`Node`, `Node`}»)", "`Node`.kids", "`Nodes`.clone()", "Arrays.copyOf(`Nodes`, 2)",
        "`List`.toArray(«new Node[0]»)", "`List`.toArray(`Nodes`)", "`Stream`.toArray(Node[]::new)",
        "(«new Node[][] {`Nodes`}»)[0]",
    ],
    "Ints": ["(«new int[] {2, 1}»)", "`Node`.cells", "`Ints`.clone()", "Arrays.copyOf(`Ints`, 2)"],
    "Object": ["((Object) `Node`)", "`Node`.any"],
    "List": [
        "«new ArrayList<Node>(List.of(`Node`))»", "«new ArrayList<Node>(`List`)»",
        "«new LinkedList<Node>(`Set`)»",
        "`Node`.items", "`Node`.items", "`Pair`.rest()", "Arrays.asList(`Nodes`)",
        "Arrays.asList(`Node`, `Node`)",
        "`List`.subList(0, 1)", "Collections.unmodifiableList(`List`)",
        "Collections.synchronizedList(`List`)",
        "List.copyOf(`List`)", "«new Relay(`List`)»", "«new ArrayList<Node>(`Map`.values())»",
        "listOf(`Node`, `Node`)",
        "`Table`.get(0)", "either(`List`, `List`)", "«new Tally(`Node`)»", "reach(`Node`)",
        "«new Probe(`!Node`)»", "«new ArrayList<Node>() { { add(`Node`); } }»",
        "«new AbstractList<Node>() { `link` public int size() { return 1; } "
        "public Node get(int `$i`) { ¤return coin() ? shared : «new Node()»; } }»",
        "`Stream`.toList()", "`Stream`.collect(Collectors.toList())",
        "((ArrayList<Node>) `Stream`.collect(Collectors.toList()))",
        "`Stream`.collect(Collectors.toCollection(() -> (List<Node>) `List`))",
        "`Stream`.collect(Collectors.groupingBy(`$x:Node` -> 0)).get(0)",
    ],
    "Set": [
        "«new LinkedHashSet<Node>(List.of(`Node`))»", "«new LinkedHashSet<Node>(`List`)»",
        "Collections.singleton(`Node`)",
        "«new LinkedHashMap<Node, Node>(Map.of(`Node`, `Node`))».keySet()",
    ],
    "Deque": ["«new ArrayDeque<Node>(List.of(`Node`))»", "«new LinkedList<Node>(`List`)»"],
    "Map": [
        "«new HashMap<Integer, Node>(Map.of(0, `Node`))»", "«new TreeMap<Integer, Node>(`Map`)»",
        "`Node`.index", "`Node`.recent()", "«new Evicting(`!Node`)»",
        "Collections.synchronizedMap(`Map`)", "«new TreeMap<Integer, Node>(`Map`)».headMap(9)",
        "`Stream`.collect(Collectors.toMap(`$x` -> 0, `Function`, (`$a:Node`, `$b:Node`) -> `Node`))",
    ],
    "Iterator": [
        "`List`.iterator()", "`List`.listIterator()", "`Map`.values().iterator()", "`Set`.iterator()",
        "«new Cursor(`Iterator`)»", "«new Chain(`Node`)».iterator()", "`Stream`.iterator()",
    ],
    "Optional": ["Optional.of(`Node`)", "`Optional`.map(`Function`)", "`Stream`.findFirst()"],
    "Stream": [
        "`List`.stream()", "Arrays.stream(`Nodes`)", "Stream.of(`Node`, `Node`)", "`Map`.values().stream()",
        "`Stream`.map(`Function`)", "`Stream`.peek(`Consumer`)", "`Stream`.filter(`$x:Node` -> `int` >= 0)",
        "`Stream`.flatMap(`$x:Node` -> `List`.stream())", "Stream.concat(`Stream`, `Stream`)",
        "`Stream`.sorted(Comparator.comparingInt(`$x:Node` -> `$x`.count))",
        "Stream.iterate(`Node`, `$x:Node` -> `Node`).limit(3)",
    ],
    "Table": [
        "«new ArrayList<List<Node>>(List.<List<Node>>of(`List`))»",
        "Collections.<List<Node>>nCopies(2, `List`)",
    ],
    "Bytes": ["(«new byte[4]»)", "`Bytes`.clone()", "ByteBuffer.wrap(`Bytes`).duplicate().array()"],
    "Out": [
        "«new ByteArrayOutputStream()»", "«new DataOutputStream(`Out`)»", "«new PrintStream(`Out`)»",
        "«new Meter(`Out`, `Node`)»",
    ],
    "Visitor": [
        "`$x:Node` -> `Node`", "`$x:Node` -> { ¤`block` return `Node`; }", "`Function`::apply",
        "«new Linker(`Node`)»",
    ],
    "Atomic": ["«new AtomicReference<Node>(`Node`)»"],
    "Text": ["«new StringBuilder()»", "`Text`.append(`int`)"],
    "Box": ["«new Box<Node>(`Node`)»", "`Box`.map(`Function`)"],
    "Pair": ["«new Pair(`Node`, `List`)»"],
    "Function": [
        "`$x:Node` -> `Node`", "`$x:Node` -> { ¤`block` return `Node`; }", "Node::next", "Node::new",
        "Node::copy",
        "`Node`::with", "`Function`.andThen(`Function`)", "Function.<Node>identity()",
    ],
    "Consumer": [
        "`$x:Node` -> `!Node`.count++", "`$x:Node` -> { ¤`block` }", "`$x:Node` -> { ¤`block` }",
        "Node::bump",
        "`!List`::add", "`!Box`::set", "`Node`.action", "`Consumer`.andThen(`Consumer`)",
        "«new Consumer<Node>() { `link` public void accept(Node `$x:Node`) { ¤`block` } }»",
    ],
    "Supplier": ["() -> `Node`", "Node::new", "`Node`::next", "`Box`::get",
    "() -> { ¤`block` return `Node`; }"],
    "Runnable": ["`!Node`::bump", "() -> { ¤`block` }", "`!List`::clear"],
}  # fmt: skip

SIMPLE_STATEMENTS = [
    "`!Node`.count++;", "`!Node`.count++;", "`!Node`.count += `int`;", "`!Node`.bump();",
    "`!Node`.next = `Node`;", "`!Node`.next = `Node`;", "`!Node`.other = `Node`;", "`!Node`.any = `Object`;",
    "`!Node`.items = `List`;", "`!Node`.kids = `Nodes`;", "`!Node`.cells = `Ints`;",
    "`!Node`.action = `Consumer`;",
    "`!Nodes`[0] = `Node`;", "`!Ints`[0]++;", "Arrays.sort(`!Ints`);", "Arrays.fill(`!Nodes`, `Node`);",
    "System.arraycopy(`Nodes`, 0, `!Nodes`, 0, 1);",
    "`!List`.add(`Node`);", "`!List`.set(0, `Node`);", "`!List`.remove(0);",
    "`!List`.removeIf(`$x:Node` -> `int` > 0);", "`!List`.replaceAll(`$x:Node` -> `Node`);",
    "`!List`.sort(Comparator.comparingInt(`$x:Node` -> -`$x`.count));", "Collections.reverse(`!List`);",
    "{ List<Node> `$l` = `!List`; if (`$l`.size() < 9) `$l`.addAll(`List`); }",
    "`!Set`.add(`Node`);", "`!Deque`.push(`Node`);", "`!Deque`.poll();",
    "`!Map`.put(`int`, `Node`);", "`!Map`.keySet().remove(0);", "`!Map`.values().clear();",
    "`!Map`.merge(0, `Node`, (`$a:Node`, `$b:Node`) -> `Node`);",
    "`!Map`.entrySet().iterator().next().setValue(`Node`);",
    "{ Iterator<Node> `$i` = `!Iterator`; `$i`.next(); `$i`.remove(); }",
    "{ ListIterator<Node> `$i` = `!List`.listIterator(); `$i`.next(); `$i`.set(`Node`); }",
    "`!Atomic`.set(`Node`);", "`!Atomic`.updateAndGet(`$x:Node` -> `Node`);", "`!Text`.append(`Object`);",
    "`!Box`.item = `Node`;", "`!Box`.set(`Node`);", "«`!Node`.new Handle()».link(`Node`);",
    "`Consumer`.accept(`!Node`);", "`Runnable`.run();", "`!List`.forEach(`Consumer`);",
    "`!Stream`.forEach(`Consumer`);", "`!Optional`.ifPresent(`Consumer`);",
    "`!Iterator`.forEachRemaining(`Consumer`);",
    "`!Table`.add(`List`);", "`!Table`.forEach(List::clear);", "ByteBuffer.wrap(`!Bytes`).put((byte) 7);",
    "«new ByteArrayInputStream(`Bytes`)».read(`!Bytes`, 1, 2);", "«new PrintStream(`!Out`)».print(1);",
    "try { `!Out`.write(`Bytes`); } catch (IOException `$e`) { }", "each(`!List`, `Consumer`);",
    "{ Iterator<Node> `$i` = `!Iterator`; each(() -> `$i`, `Consumer`); }",
    "if (coin() && coin()) throw «new Failure(`Node`)»;", "if (coin() && coin()) throw `Failure`;",
    "`!Node`.failure = `Failure`;", "each(`!Iterable`, `Consumer`);", "`Sorted`.add(`!Node`);",
    "`!Node`.recent.get(0);", "join(«new Thread(`Runnable`)»);",
    "CompletableFuture.supplyAsync(`Supplier`, «new Inline(`!Node`)»).join();",
]  # fmt: skip

STATIC_WRITES = ["shared = `Node`;", "total++;", "all.add(`Node`);", "all = `List`;"]

COMPOUND_STATEMENTS = [
    "if (coin()) { `block` }", "if (coin()) { `block` } else { `block` }", "while (coin()) { ¤`block` }",
    "for (Node `$x:Node` : `!List`) { ¤`block` }", "for (Node `$x:Node` : `!Nodes`) { ¤`block` }",
    "for (Node `$x:Node` : «new Chain(`!Node`)») { ¤`block` }",
    "`!Map`.forEach((`$k:int`, `$x:Node`) -> { ¤`block` });",
    "for (Map.Entry<Integer, Node> `$e` : `!Map`.entrySet()) { ¤Node `$x:Node` = `$e`.getValue(); `block` }",
    "{ Node `$w` = `!Node`; while (coin()) { ¤`$w` = `$w`.next; } Node `$x:Node` = `$w`; `block` }",
    "try { `block` } catch (Failure `$e`) { Node `$x:Node` = `$e`.payload; `block` }",
    "try { if (coin()) fail(`!Node`); } catch (Failure `$e`) { Node `$x:Node` = `$e`.payload; `block` }",
    "try { `block` } catch (RuntimeException `$e`) { `block` }",
    "try { `block` } catch (Failure `$e`) { throw «new IllegalStateException(`$e`)»; }",
    "try { `block` } finally { ¤`block` }", "try (Guard `$g` = «new Guard(`!Node`)») { `block` }",
    "{ class `$C` { `link` Node held = `!Node`; void go() { ¤Node `$x:Node` = held; `block` } } "
    "«new `$C`()».go(); }",
    "synchronized (`Node`) { `block` }",
    "try (Faulty `$g` = «new Faulty(`Failure`)») { `block` if (coin()) throw `!Failure`; } "
    "catch (Failure `$e`) { `block` }",
    "{ Stream<Node> `$s` = `!Stream`; `block` `$s`.forEach(`Consumer`); }",
    "{ Iterator<Node> `$i` = `!Stream`.iterator(); `block` Node `$x:Node` = `$i`.next(); `block` }",
    "{ NavigableSet<Node> `$s` = `Sorted`; `block` `$s`.floor(`!Node`); }",
]  # fmt: skip

VIRTUALS = [("v0", "Node", ["Node"]), ("v1", "", ["List"]), ("v2", "List", ["Consumer"])]
"""The name, result and parameters of the methods that each class of node implements in its own way."""

PROGRAM = """\
import java.io.*;
import java.lang.reflect.Proxy;
import java.nio.*;
import java.time.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.function.*;
import java.util.stream.*;

class %(name)s {
    static Node shared;
    static List<Node> all;
    static int total;
    static final Consumer<Node> BUMP = node -> node.count++;
    static final Function<Node, Node> NEXT = node -> node.next;

    static boolean coin() { return %(coin)s; }
    static void fail(Node node) { throw «new Failure(node)»; }
    static List<Node> listOf(Node... nodes) { return Arrays.asList(nodes); }
    static <T> T either(T a, T b) { return coin() ? a : b; }
    static <T> T last(Iterable<T> all) { T last = null; for (T each : all) last = each; return last; }
    static <T> void each(Iterable<T> all, Consumer<T> action) { for (T each : all) { ¤action.accept(each); } }
    static int count(Iterable<Node> all) { int n = 0; for (Node each : all) n++; return n; }
    static int first(List<Iterable<Node>> all) { return count(all.get(0)); }
    static NavigableSet<Node> sorted(NavigableSet<Node> set) { set.add(«new Node()»); return set; }
    static void join(Thread thread) {
        thread.setUncaughtExceptionHandler((t, e) -> { });
        thread.start();
        try { thread.join(); } catch (InterruptedException e) { }
    }
    static List<Node> reach(Node root) {
        List<Node> seen = «new ArrayList<Node>()»;
        Deque<Node> work = «new ArrayDeque<Node>(List.of(root))»;
        while (!work.isEmpty()) {
            Node at = work.pop();
            if (!seen.contains(at)) { seen.add(at); work.push(at.next); work.push(at.other); }
        }
        return seen;
    }

    static class Node implements Cloneable {
        public int count;
        Node next = this, other = this;
        Object any = this;
        Node[] kids = «new Node[] {this}»;
        int[] cells = «new int[2]»;
        List<Node> items = «new ArrayList<Node>(List.of(this))»;
        Map<Integer, Node> index = «new HashMap<Integer, Node>(Map.of(0, this))»;
        Consumer<Node> action = node -> { };
        Failure failure = «new Failure(this)»;
        final Map<Integer, Node> recent = recent();
        Node() { }
        Node(Node next) { this(); this.next = next; }
        Node next() { return next; }
        Node with(Node other) { Node made = «new Node(this)»; made.other = other; return made; }
        Node copy() { try { return (Node) clone(); } catch (CloneNotSupportedException e) { return this; } }
        void bump() { count++; }
        Node anonymous() { return «new Node() { }»; }
        Map<Integer, Node> recent() {
            Map<Integer, Node> made = «new LinkedHashMap<Integer, Node>(4, 1f, true)»;
            made.put(0, this); made.put(1, this);
            return made;
        }
        class Handle { Node owner() { return Node.this; } void link(Node to) { next = to; } }
%(Node)s
    }
    static class Leaf extends Node {
        @Override Node next() { return other; }
%(Leaf)s
    }
    static class Twig extends Leaf {
        Twig() { }
        Twig(Node parent) { items = parent.items; }
        @Override void bump() { next.count++; }
%(Twig)s
    }
    static class Box<T> {
        T item;
        Box(T item) { this.item = item; }
        T get() { return item; }
        void set(T item) { this.item = item; }
        Box<T> map(Function<T, T> f) { return «new Box<T>(f.apply(item))»; }
    }
    interface Visitor {
        Node visit(Node node);
        static Visitor of(Function<Node, Node> f) { return f::apply; }
        default Node twice(Node node) { return visit(visit(node)); }
    }
    record Linker(Node to) implements Visitor { public Node visit(Node node) { return node.other = to; } }
    enum Step {
        NEXT { Node from(Node node) { return node.next; } },
        COPY { Node from(Node node) { return node.copy(); } };
        abstract Node from(Node node);
    }
    static class Tally extends ArrayList<Node> {
        final Node counter;
        Tally(Node counter) { super(List.of(counter)); this.counter = counter; }
        public boolean add(Node node) { counter.count++; return super.add(node); }
    }
    static class Meter extends FilterOutputStream {
        final Node counter;
        Meter(OutputStream out, Node counter) { super(out); this.counter = counter; }
        public void write(int b) throws IOException { counter.count++; out.write(b); }
    }
    record Pair(Node head, List<Node> rest) { }
    record Guard(Node node) implements AutoCloseable { public void close() { node.count++; } }
    static class Failure extends RuntimeException {
        final Node payload;
        Failure(Node payload) { this.payload = payload; }
    }
    static class Traced extends Failure {
        Traced() { super(null); }
        public Throwable fillInStackTrace() { total++; return this; }
    }
    record Faulty(Failure failure) implements AutoCloseable { public void close() { throw failure; } }
    record Label(Node node) { public String toString() { node.count++; return ""; } }
    record Once(Iterator<Node> iterator) implements Iterable<Node> { }
    record Inbox(Deque<Node> waiting) implements Iterable<Node> {
        public Iterator<Node> iterator() {
            return «new Iterator<Node>() {
                public boolean hasNext() { return !waiting.isEmpty(); }
                public Node next() { return waiting.poll(); }
            }»;
        }
    }
    record Inline(Node counter) implements Executor {
        public void execute(Runnable task) { counter.count++; task.run(); }
    }
    interface Port { int send(Node node); }
    static class Stub implements Port { public int send(Node node) { return 0; } }
    static class Ticking extends Clock {
        final Node counter;
        Ticking(Node counter) { this.counter = counter; }
        public Instant instant() { return Instant.ofEpochSecond(counter.count++); }
        public ZoneId getZone() { return ZoneOffset.UTC; }
        public Clock withZone(ZoneId zone) { return this; }
    }
    static class Ranking extends TreeSet<Node> { Ranking() { super((a, b) -> a.count++); } }
    static class Probe extends AbstractList<Node> {
        final Node counter;
        Probe(Node counter) { this.counter = counter; }
        public Node get(int i) { return counter; }
        public int size() { counter.count++; return 1; }
    }
    static class Evicting extends LinkedHashMap<Integer, Node> {
        final Node counter;
        Evicting(Node counter) { this.counter = counter; }
        protected boolean removeEldestEntry(Map.Entry<Integer, Node> eldest) { return counter.count++ < 0; }
    }
    static class Relay extends AbstractList<Node> {
        final List<Node> inner;
        Relay(List<Node> inner) { this.inner = inner; }
        public Node get(int i) { return inner.get(i); }
        public int size() { return inner.size(); }
        public Node set(int i, Node node) { return inner.set(i, node); }
        public void add(int i, Node node) { ¤inner.add(i, node); }
        public Node remove(int i) { return inner.remove(i); }
    }
    record Cursor(Iterator<Node> inner) implements Iterator<Node> {
        public boolean hasNext() { return inner.hasNext(); }
        public Node next() { return inner.next(); }
        public void remove() { inner.remove(); }
    }
    record Chain(Node first) implements Iterable<Node> {
        public Iterator<Node> iterator() {
            return «new Iterator<Node>() {
                Node at = first;
                int left = 2;
                public boolean hasNext() { return left > 0; }
                public Node next() { Node here = at; at = at.next; left--; return here; }
            }»;
        }
    }
%(statics)s
}
"""
