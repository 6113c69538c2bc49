package shop.stock;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.*;
import java.util.function.Function;

/** Java 8 with every kind of declaration. A brace in a comment: { */
@SuppressWarnings({"unchecked", "serial"})
public abstract class Sample<K extends Comparable<? super K>, V> extends AbstractMap<K, V>
        implements Cloneable, java.io.Serializable {
    private static final int[] SIZES = {1, 2, 3}, LIMITS[] = {{4}, {5}};
    protected transient volatile List<? extends Map.Entry<K, V>> entries;
    final List<String> names = new ArrayList<>();
    private int count;

    static {
        SIZES[0] = '}';
    }

    {
        count = "{".length();
    }

    protected Sample(int count, String... names) throws IOException {
        this.count = count;
        for (String name : names) {
            this.names.add(requireNonNull(name));
        }
    }

    int count() {
        return count;
    }

    synchronized void dropEmpty() {
        for (String name : names) {
            if (name.isEmpty()) {
                names.remove(name);
            }
        }
    }

    static String first(List<String> list) {
        Iterator<String> iterator = list.iterator();
        return iterator.next();
    }

    abstract <T extends Number & Comparable<T>> T[] pick(T[] from, int index[]) throws IOException, Error;

    static native int grid()[];

    enum Level {
        LOW(1),
        HIGH(2) {
            @Override
            int weight() {
                return 10;
            }
        };

        private final int weight;

        Level(int weight) {
            this.weight = weight;
        }

        int weight() {
            return weight;
        }
    }

    interface Listener<E> extends EventListener {
        int PRIORITY = 5;

        void changed(E event);

        default Listener<E> twice() {
            return event -> {
                changed(event);
                changed(event);
            };
        }
    }

    @interface Audited {
        String[] by() default {"nobody"};
    }

    private final class Cursor {
        private int at;

        String advance() {
            // the next name; not a call: skip();
            return names.get(at++);
        }
    }

    Function<String, Integer> measure(final int extra) {
        class Ruler {
            int of(String text) {
                return text.length() + extra;
            }
        }
        return new Function<String, Integer>() {
            @Override
            public Integer apply(String text) {
                return new Ruler().of(text);
            }
        };
    }

    void reset() {
        try {
            count = 0;
        } finally {
            names.clear();
        }
    }
}

final class Helper {
    static int total;

    static void add(int amount) {
        total += amount;
    }
}
