import java.lang.reflect.*;
import java.util.*;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.*;

/** A random heap of one program's objects, full of cycles and sharing, from which arguments are drawn. */
final class World {
    private static final String[] NODE_CLASSES = {"Node", "Leaf", "Twig"};

    private final Class<?> program;
    private final Random random;
    private final boolean isWild;
    private final List<Object> nodes = new ArrayList<>();
    private final Map<Class<?>, List<Object>> made = new HashMap<>();

    /** The functions of a wild world change what they are given. Those of a tame one do nothing. */
    World(Class<?> program, Random random, boolean isWild) throws ReflectiveOperationException {
        this.program = program;
        this.random = random;
        this.isWild = isWild;
        for (String name : NODE_CLASSES) nodes.add(nested(name).getDeclaredConstructor().newInstance());
        for (Object node : nodes) {
            for (Field field : nested("Node").getDeclaredFields()) {
                if (!Modifier.isFinal(field.getModifiers())) field.set(node, some(field.getType()));
            }
        }
    }

    Object instanceOf(Class<?> exact) {
        return nodes.stream().filter(node -> node.getClass() == exact).findFirst().orElseThrow();
    }

    Object some(Type generic) throws ReflectiveOperationException {
        if (!(generic instanceof ParameterizedType type)) return some((Class<?>) generic);
        boolean isTable = type.getActualTypeArguments()[0] instanceof ParameterizedType;
        return isTable ? new ArrayList<>(List.of(some(List.class), some(List.class))) : some(type.getRawType());
    }

    Object some(Class<?> type) throws ReflectiveOperationException {
        if (type == int.class) return random.nextInt(3);
        if (type == Object.class || type.isInstance(nodes.get(0))) return node();
        List<Object> known = made.computeIfAbsent(type, key -> new ArrayList<>());
        if (known.isEmpty() || random.nextBoolean()) known.add(make(type));
        return known.get(random.nextInt(known.size()));
    }

    private Object make(Class<?> type) throws ReflectiveOperationException {
        List<Object> items = List.of(node(), node(), node());
        if (type == int[].class) return new int[] {3, 1, 2};
        if (type == byte[].class) return new byte[] {3, 1, 2, 0};
        if (type == java.io.OutputStream.class) return new java.io.ByteArrayOutputStream();
        if (type.isArray()) return items.toArray((Object[]) Array.newInstance(type.getComponentType(), 0));
        if (type == List.class) return list(items);
        if (type == Set.class) return new LinkedHashSet<>(items);
        if (type == Deque.class) return random.nextBoolean() ? new ArrayDeque<>(items) : new LinkedList<>(items);
        if (type == Map.class) return new TreeMap<>(Map.of(0, node(), 1, node()));
        if (type == Iterator.class) return ((List<?>) some(List.class)).iterator();
        if (type == Optional.class) return Optional.of(node());
        if (type == AtomicReference.class) return new AtomicReference<>(node());
        if (type == StringBuilder.class) return new StringBuilder("text");
        if (type.isInterface()) return function(type, isWild, node());
        Constructor<?> constructor = type.getDeclaredConstructors()[0];
        List<Object> arguments = new ArrayList<>();
        for (Class<?> parameter : constructor.getParameterTypes()) arguments.add(some(parameter));
        return constructor.newInstance(arguments.toArray());
    }

    private Object list(List<Object> items) throws ReflectiveOperationException {
        return switch (random.nextInt(6)) {
            case 0 -> new LinkedList<>(items);
            case 1 -> Arrays.asList((Object[]) some(nested("Node").arrayType()));
            case 2 -> nested("Relay").getDeclaredConstructor(List.class).newInstance(new ArrayList<>(items));
            default -> new ArrayList<>(items);
        };
    }

    private static Object function(Class<?> type, boolean isWild, Object own)
            throws ReflectiveOperationException {
        UnaryOperator<Object> visit = node -> isWild ? touch(node) : node;
        if (type == Function.class) return visit;
        if (type == Consumer.class) return (Consumer<Object>) visit::apply;
        if (type == Supplier.class) return (Supplier<Object>) () -> visit.apply(own);
        if (type == Runnable.class) return (Runnable) () -> visit.apply(own);
        return type.getDeclaredMethod("of", Function.class).invoke(null, visit);
    }

    private static Object touch(Object node) {
        try {
            Field count = node.getClass().getField("count");
            count.setInt(node, count.getInt(node) + 1);
            return node;
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
    }

    private Object node() {
        return nodes.get(random.nextInt(nodes.size()));
    }

    private Class<?> nested(String name) throws ClassNotFoundException {
        return Class.forName(program.getName() + "$" + name);
    }
}
