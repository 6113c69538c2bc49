package statements;

import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

public class Statements {
    @interface Pure {}

    @interface Contract {
        String value() default "";

        boolean pure() default false;
    }

    static class LinkedHashMap {}

    private BigDecimal balance = BigDecimal.ZERO;
    private final Map<String, Integer> ages = new TreeMap<>();
    private List<String> names;
    private byte[] key;
    private int calls;

    // unused-pure-result, offered: Assign the result to name
    static String tidy(String name) {
        name.trim().toLowerCase();
        return name;
    }

    // unused-pure-result, offered: Assign the result to this.balance
    void deposit(BigDecimal amount) {
        this.balance.add(amount);
    }

    // unused-pure-result, refused: Assign the result to name
    static Runnable captured(String name) {
        name.trim();
        return () -> System.out.println(name);
    }

    // unused-pure-result, refused: Assign the result to name
    static void constant(final String name) {
        name.trim();
    }

    // unused-pure-result, refused: Assign the result to name
    static void otherType(String name) {
        name.length();
    }

    // side-effect-in-assert, offered: Move the side effect out of the assert
    static void release(Set<String> taken, String seat) {
        assert taken.remove(seat) : seat;
    }

    // side-effect-in-assert, offered: Move the side effect out of the assert
    static void drop(List<String> queue, boolean wanted) {
        if (wanted) assert(queue.remove(0) != null);
    }

    // side-effect-in-assert, refused: Move the side effect out of the assert
    static void inMessage(List<String> queue) {
        assert queue.isEmpty() : queue.remove(0);
    }

    // exposed-state, offered: Return a copy
    public Map<String, Integer> ages() {
        return ages;
    }

    // exposed-state, offered: Return a copy
    public byte[] key() {
        return key;
    }

    // exposed-state, offered: Keep a copy
    public void key(byte[] bytes) {
        key = java.util.Objects.requireNonNull(bytes);
    }

    // exposed-state, offered: Keep a copy
    public void names(List<String> names) {
        this.names = names;
    }

    private final Map<String, Integer> recent = new java.util.LinkedHashMap<>(16, 0.75f, true);

    // exposed-state, refused: Return a copy
    public Map<String, Integer> recent() {
        recent.put("a", 1);
        return recent;
    }

    // purity-violation, offered: Remove @Pure
    @Pure
    int count() {
        return ++calls;
    }

    // purity-violation, offered: Remove @Contract(pure = true)
    @Contract(value = "_ -> param1", pure = true)
    int counted(int result) {
        calls++;
        return result;
    }

    // unused-pure-result, offered: Suppress unused-pure-result here
    static void suppressed(Optional<String> name) {
        name.isPresent();
    }

    // impure-method, offered: Suppress impure-method here
    @Deprecated
    void reset() {
        calls = 0;
    }

    public static void main(String[] arguments) {
        Set<String> taken = new java.util.HashSet<>(Set.of("a"));
        release(taken, tidy(" A "));
        Statements statements = new Statements();
        statements.names(null);
        if (!taken.isEmpty() || statements.key() != null || statements.ages() == statements.ages) throw new AssertionError();
    }
}
