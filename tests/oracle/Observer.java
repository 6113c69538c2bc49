import java.lang.reflect.*;
import java.util.*;

/**
 * Calls each generated method on many random heaps, and prints what happened.
 *
 * <p>Arguments: the number of trials, then the programs' classes. Each line of output is one of
 * {@code method CLASS.NAME}, followed by what was seen of it ({@code returned}, {@code changed},
 * {@code changed-tame}, {@code changed-N} for its Nth parameter), {@code made PROGRAM SITE} and
 * {@code outlived PROGRAM SITE}.
 */
public final class Observer {
    private static final int FUEL = 300;
    private static final Error OUT_OF_FUEL = new Error("out of fuel");

    private static final Map<Object, String> MADE = new IdentityHashMap<>();
    private static Random random;
    private static int fuel;

    static <T> T made(String site, T object) {
        MADE.put(object, site);
        return object;
    }

    static boolean coin() {
        return random.nextBoolean();
    }

    static void tick() {
        if (--fuel < 0) throw OUT_OF_FUEL;
    }

    public static void main(String[] arguments) throws ReflectiveOperationException {
        for (String name : Arrays.asList(arguments).subList(1, arguments.length)) {
            Class<?> program = Class.forName(name);
            Set<String> sites = new TreeSet<>();
            for (Method method : generatedMethods(program)) {
                String label = method.getDeclaringClass().getName() + "." + method.getName();
                Set<String> seen = new TreeSet<>();
                random = new Random(label.hashCode());
                for (int trial = 0; trial < Integer.parseInt(arguments[0]); trial++) {
                    observe(program, method, trial, seen, sites);
                }
                System.out.println("method " + label + " " + String.join(" ", seen));
            }
            sites.forEach(System.out::println);
        }
    }

    private static List<Method> generatedMethods(Class<?> program) {
        List<Method> methods = new ArrayList<>();
        for (Class<?> owner : program.getDeclaredClasses()) Collections.addAll(methods, owner.getDeclaredMethods());
        Collections.addAll(methods, program.getDeclaredMethods());
        methods.removeIf(method -> !method.getName().matches("[mv]\\d+"));
        return methods;
    }

    /** Trials take turns: wild functions, tame ones, and tame ones with arguments that share nothing. */
    private static void observe(Class<?> program, Method method, int trial, Set<String> seen, Set<String> sites)
            throws ReflectiveOperationException {
        boolean isWild = trial % 3 == 0;
        boolean isDisjoint = trial % 3 == 2;
        World world = new World(program, random, isWild);
        for (Field field : program.getDeclaredFields()) {
            if (!Modifier.isFinal(field.getModifiers())) field.set(null, world.some(field.getType()));
        }
        Object receiver = Modifier.isStatic(method.getModifiers()) ? null : world.instanceOf(method.getDeclaringClass());
        Object[] arguments = new Object[method.getParameterCount()];
        List<Snapshot> parts = new ArrayList<>();
        for (int i = 0; i < arguments.length; i++) {
            World origin = isDisjoint ? new World(program, random, false) : world;
            arguments[i] = origin.some(method.getGenericParameterTypes()[i]);
            if (isDisjoint) parts.add(new Snapshot(Arrays.asList(arguments[i])));
        }
        Object[] statics = statics(program);
        Snapshot before = new Snapshot(Arrays.asList(receiver, arguments, statics));

        MADE.clear();
        fuel = FUEL;
        Object outcome;
        try {
            outcome = method.invoke(receiver, arguments);
            seen.add("returned");
        } catch (InvocationTargetException e) {
            outcome = e.getCause();
        }

        if (before.hasChanged() || Snapshot.differ(statics, statics(program))) {
            seen.add("changed");
            if (!isWild) seen.add("changed-tame");
        }
        for (int i = 0; i < parts.size(); i++) {
            if (parts.get(i).hasChanged()) seen.add("changed-" + i);
        }
        Set<Object> alive = new Snapshot(Arrays.asList(outcome, before.objects().toArray(), statics(program))).objects();
        MADE.forEach((object, site) -> {
            sites.add("made " + program.getName() + " " + site);
            if (alive.contains(object)) sites.add("outlived " + program.getName() + " " + site);
        });
    }

    private static Object[] statics(Class<?> program) throws ReflectiveOperationException {
        List<Object> values = new ArrayList<>();
        for (Field field : program.getDeclaredFields()) values.add(field.get(null));
        return values.toArray();
    }
}
