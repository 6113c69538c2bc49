import java.io.OutputStream;
import java.io.PrintStream;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.*;
import java.util.List; // a program may have its own

/**
 * Prints, as a line of JSON, the heap that a method's parameters lead to on entry and on return, together with
 * what the static fields of the main class lead to. The program's own output is dropped.
 */
public final class Snapshots {
    private static final Set<String> PRINTED = new HashSet<>();
    private static final Map<String, Integer> CALLS = new HashMap<>();
    private static final PrintStream OUT = System.out;
    /** After this many calls of a method, its calls are sampled ever more thinly. */
    private static final int ALWAYS_TAKEN = 200;
    /** Once a method's snapshots of one moment hold this many objects in all, it gets no more. */
    private static final int MOST_OBJECTS = 4_000;
    /** Of a larger heap, only the objects nearest to the variables are taken. What they show is still true. */
    private static final int LARGEST = 2_000;
    /** A longer run is ended. */
    private static final int MOST_CALLS = 1_000_000;
    private static final Map<String, Integer> OBJECTS = new HashMap<>();
    private static final Random SAMPLER = new Random(0);
    private static Class<?> mainClass;
    private static int allCalls;

    private final String method;
    private final boolean isTaken;
    private final Map<String, Object> roots = new LinkedHashMap<>();

    /** The arguments are each parameter's name and value. */
    Snapshots(Object... parameters) {
        StackWalker.StackFrame caller = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
                .walk(frames -> frames.skip(1).findFirst().get());
        method = caller.getClassName() + "." + caller.getMethodName() + caller.getDescriptor();
        isTaken = SAMPLER.nextInt(CALLS.merge(method, 1, Integer::sum)) < ALWAYS_TAKEN;
        if (++allCalls > MOST_CALLS) System.exit(0);
        for (int i = 0; i < parameters.length; i += 2) roots.put((String) parameters[i], parameters[i + 1]);
        print("entry");
    }

    /** Each argument is a main class, followed by the words of its command line. */
    public static void main(String[] commands) throws Exception {
        System.setOut(new PrintStream(OutputStream.nullOutputStream()));
        for (String command : commands) {
            String[] words = command.split(" ");
            mainClass = null; // so that no snapshot is taken while the class is initialized
            mainClass = Class.forName(words[0]);
            allCalls = 0;
            mainClass.getMethod("main", String[].class).invoke(null, (Object) Arrays.copyOfRange(words, 1, words.length));
        }
    }

    <T> T result(T value) {
        roots.put("return", value);
        return value;
    }

    void print(String moment) {
        if (!isTaken || mainClass == null || OBJECTS.getOrDefault(method + moment, 0) >= MOST_OBJECTS) return;
        List<Map.Entry<String, Object>> variables = new ArrayList<>(roots.entrySet());
        addFields(variables, mainClass, null, mainClass.getSimpleName() + ".");
        Map<Object, Integer> numbers = new IdentityHashMap<>();
        List<Object> objects = new ArrayList<>();
        String named = pointers(variables, numbers, objects);
        StringJoiner described = new StringJoiner(",", "[", "]");
        for (int i = 0; i < objects.size(); i++) {
            Object object = objects.get(i);
            String fields = pointers(fieldsOf(object), numbers, objects);
            described.add("[\"" + object.getClass().getTypeName() + "\"," + fields + "]");
        }
        String line = "[\"" + method + "\",\"" + moment + "\"," + named + "," + described + "]";
        if (!PRINTED.add(line)) return;
        OBJECTS.merge(method + moment, objects.size(), Integer::sum);
        OUT.println(line);
    }

    private static String pointers(
            List<Map.Entry<String, Object>> slots, Map<Object, Integer> numbers, List<Object> objects) {
        StringJoiner found = new StringJoiner(",", "[", "]");
        for (Map.Entry<String, Object> slot : slots) {
            Object target = slot.getValue();
            if (target == null || target instanceof String || target instanceof Number) continue;
            if (target instanceof Boolean || target instanceof Character) continue;
            if (objects.size() >= LARGEST && !numbers.containsKey(target)) continue;
            if (numbers.putIfAbsent(target, objects.size()) == null) objects.add(target);
            found.add("[\"" + slot.getKey() + "\"," + numbers.get(target) + "]");
        }
        return found.toString();
    }

    private static List<Map.Entry<String, Object>> fieldsOf(Object object) {
        List<Map.Entry<String, Object>> slots = new ArrayList<>();
        if (object instanceof Object[] array) add(slots, "elements", Arrays.asList(array));
        else if (object instanceof Collection<?> collection) add(slots, "elements", collection);
        else if (object instanceof Map<?, ?> map) {
            add(slots, "keys", map.keySet());
            add(slots, "elements", map.values());
        }
        for (Class<?> c = object.getClass(); c.getClassLoader() != null; c = c.getSuperclass()) {
            addFields(slots, c, object, "");
        }
        return slots;
    }

    /** The fields that this class declares: the object's, or the static ones if it is null. */
    private static void addFields(List<Map.Entry<String, Object>> slots, Class<?> type, Object object, String prefix) {
        for (Field field : type.getDeclaredFields()) {
            if (Modifier.isStatic(field.getModifiers()) != (object == null)) continue;
            field.setAccessible(true);
            try {
                add(slots, prefix + field.getName(), Collections.singleton(field.get(object)));
            } catch (IllegalAccessException e) {
                throw new AssertionError(e);
            }
        }
    }

    private static void add(List<Map.Entry<String, Object>> slots, String name, Collection<?> targets) {
        for (Object target : targets) slots.add(new AbstractMap.SimpleEntry<>(name, target));
    }
}
