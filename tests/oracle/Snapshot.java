import java.lang.reflect.*;
import java.util.*;

/** The contents of every object that some roots reach, the JDK's private fields included. */
final class Snapshot {
    /** A JDK map makes each of its views once, on demand. No caller can tell, so that is no change. */
    private static final Set<String> VIEW_CACHES =
        Set.of("keySet", "values", "entrySet", "navigableKeySet", "descendingMap");
    private static final Map<Class<?>, List<Field>> FIELDS = new HashMap<>();

    private final Map<Object, Object[]> contents = new IdentityHashMap<>();

    Snapshot(Collection<?> roots) throws ReflectiveOperationException {
        List<Object> pending = new ArrayList<>(roots);
        while (!pending.isEmpty()) {
            Object next = pending.remove(pending.size() - 1);
            if (isValue(next) || contents.containsKey(next)) continue;
            Object[] slots = read(next);
            contents.put(next, slots);
            Collections.addAll(pending, slots);
        }
    }

    Set<Object> objects() {
        return contents.keySet();
    }

    boolean hasChanged() throws ReflectiveOperationException {
        for (Map.Entry<Object, Object[]> entry : contents.entrySet()) {
            if (differ(entry.getValue(), read(entry.getKey()))) return true;
        }
        return false;
    }

    static boolean differ(Object[] before, Object[] after) {
        for (int i = 0; i < before.length; i++) {
            if (isValue(before[i]) ? !Objects.equals(before[i], after[i]) : before[i] != after[i]) return true;
        }
        return false;
    }

    private static boolean isValue(Object object) {
        return object == null || object instanceof String || object instanceof Integer || object instanceof Long
            || object instanceof Boolean || object instanceof Byte || object instanceof Character
            || object instanceof Short || object instanceof Float || object instanceof Double
            || object instanceof Class || object instanceof Enum || object instanceof StackTraceElement
            || object instanceof Thread || object instanceof Proxy;
    }

    private static Object[] read(Object object) throws ReflectiveOperationException {
        if (object.getClass().isArray()) {
            Object[] cells = new Object[Array.getLength(object)];
            Arrays.setAll(cells, i -> Array.get(object, i));
            return cells;
        }
        List<Field> fields = FIELDS.computeIfAbsent(object.getClass(), Snapshot::fieldsOf);
        Object[] slots = new Object[fields.size()];
        for (int i = 0; i < slots.length; i++) slots[i] = fields.get(i).get(object);
        return slots;
    }

    private static List<Field> fieldsOf(Class<?> type) {
        List<Field> fields = new ArrayList<>();
        for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
            boolean isMap = Map.class.isAssignableFrom(owner) && owner.getName().startsWith("java.");
            for (Field field : owner.getDeclaredFields()) {
                if (Modifier.isStatic(field.getModifiers())) continue;
                if (isMap && VIEW_CACHES.contains(field.getName())) continue;
                if (owner == Throwable.class && field.getName().equals("backtrace")) continue;
                field.setAccessible(true);
                fields.add(field);
            }
        }
        return fields;
    }
}
