package scratch;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;

/** Files for the programs under test, in the folder that they run in. */
public class Scratch {
    private static int count;

    public static File file(String content) throws IOException {
        File file = new File("scratch" + count++ % 16);
        file.delete(); // An earlier run may have left it open, or locked.
        Files.writeString(file.toPath(), content);
        return file;
    }
}
