import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Arrays;

/** Runs the named classes. Each run gives a line: class, run, what it threw and what it printed. */
public class Runner {
    private static final int INPUTS = 8;
    private static final PrintStream REPORT = System.out;

    public static void main(String[] names) throws Exception {
        for (String name : names) {
            Method[] methods = Class.forName(name).getDeclaredMethods();
            Arrays.sort(methods, (first, second) -> first.getName().compareTo(second.getName()));
            for (Method method : methods) {
                if (method.getName().equals("main")) {
                    run(method, "main", new String[0]);
                }
                for (int input = 0; method.getName().startsWith("try") && input < INPUTS; input++) {
                    run(method, method.getName() + "(" + input + ")", input);
                }
            }
        }
        System.exit(0);
    }

    private static void run(Method method, String label, Object argument) throws Exception {
        ByteArrayOutputStream printed = new ByteArrayOutputStream();
        System.setOut(new PrintStream(printed, true));
        String thrown = "";
        try {
            method.setAccessible(true);
            method.invoke(null, argument);
        } catch (InvocationTargetException failure) {
            thrown = failure.getCause().getClass().getSimpleName();
        }
        String output = printed.toString().replaceAll("\\s", " ");
        REPORT.println(String.join("\t", method.getDeclaringClass().getName(), label, thrown, output));
    }
}
