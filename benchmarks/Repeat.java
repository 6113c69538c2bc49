import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;

/** Runs SpotBugs or javac once for each file of arguments, so that one JVM serves all the releases. */
class Repeat {
    public static void main(String[] given) throws Exception {
        for (int i = 1; i < given.length; i++) {
            String[] arguments = Files.readAllLines(Path.of(given[i])).toArray(String[]::new);
            if (given[0].equals("javac")) {
                com.sun.tools.javac.Main.compile(arguments);
            } else {
                Method main = Class.forName("edu.umd.cs.findbugs.FindBugs2").getMethod("main", String[].class);
                main.invoke(null, (Object) arguments);
            }
        }
    }
}
