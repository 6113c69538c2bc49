import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.*;

/** Prints, as a line of JSON, the heap that a method's parameters lead to on entry and on return. */
public final class Snapshots {
    private static final Set<String> PRINTED = new HashSet<>();
    private final String method;
    private final Map<String, Object> roots = new LinkedHashMap<>();

    /** The arguments are each parameter's name and value. */
    Snapshots(Object... parameters) {
        StackTraceElement caller = new Throwable().getStackTrace()[1];
        method = caller.getClassName() + "." + caller.getMethodName();
        for (int i = 0; i < parameters.length; i += 2) roots.put((String) parameters[i], parameters[i + 1]);
        print("entry");
    }

    <T> T result(T value) {
        roots.put("return", value);
        return value;
    }

    void print(String moment) {
        Map<Object, Integer> numbers = new IdentityHashMap<>();
        List<Object> objects = new ArrayList<>();
        String named = pointers(new ArrayList<>(roots.entrySet()), numbers, objects);
        StringJoiner described = new StringJoiner(",", "[", "]");
        for (int i = 0; i < objects.size(); i++) {
            Object object = objects.get(i);
            String fields = pointers(fieldsOf(object), numbers, objects);
            described.add("[\"" + object.getClass().getTypeName() + "\"," + fields + "]");
        }
        String line = "[\"" + method + "\",\"" + moment + "\"," + named + "," + described + "]";
        if (PRINTED.add(line)) System.out.println(line);
    }

    private static String pointers(
            List<Map.Entry<String, Object>> slots, Map<Object, Integer> numbers, List<Object> objects) {
        StringJoiner found = new StringJoiner(",", "[", "]");
        for (Map.Entry<String, Object> slot : slots) {
            Object target = slot.getValue();
            if (target == null || target instanceof String || target instanceof Number) continue;
            if (target instanceof Boolean || target instanceof Character) continue;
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
            for (Field field : c.getDeclaredFields()) {
                if (Modifier.isStatic(field.getModifiers())) continue;
                field.setAccessible(true);
                try {
                    add(slots, field.getName(), Collections.singleton(field.get(object)));
                } catch (IllegalAccessException e) {
                    throw new AssertionError(e);
                }
            }
        }
        return slots;
    }

    private static void add(List<Map.Entry<String, Object>> slots, String name, Collection<?> targets) {
        for (Object target : targets) slots.add(new AbstractMap.SimpleEntry<>(name, target));
    }
}
