import java.io.*;
import java.util.*;

class Old {
    int first(File file) throws IOException {
        InputStream in = new FileInputStream(file);
        return in.read();
    }

    void prune(List<String> names) {
        for (String name : names) if (name.isEmpty()) names.remove(name);
    }

    Runnable later(String text) {
        return new Runnable() {
            public void run() { text.trim(); }
        };
    }

    void quiet(List<String> names) {
        assert names.add("x");
    }
}
