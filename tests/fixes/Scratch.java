package scratch;

import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;

/** Files for the programs under test, in the folder that they run in. */
public class Scratch {
    private static int count;

    public static File file(String content) throws IOException {
        File file = new File("scratch" + count++ % 16);
        file.delete(); // An earlier run may have left it open, or locked.
        Files.writeString(file.toPath(), content);
        return file;
    }

    /** It has a manifest, and the entry "a". */
    public static File jar() throws IOException {
        File file = new File("scratch.jar");
        if (!file.exists()) {
            try (JarOutputStream out = new JarOutputStream(new FileOutputStream(file), new Manifest())) {
                out.putNextEntry(new JarEntry("a"));
                out.write('a');
            }
        }
        return file;
    }

    public static boolean isLocked(File file) throws IOException {
        try (RandomAccessFile other = new RandomAccessFile(file, "rw")) {
            return other.getChannel().tryLock() == null;
        } catch (OverlappingFileLockException held) {
            return true;
        }
    }
}
