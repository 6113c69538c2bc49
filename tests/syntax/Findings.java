package shop;

import java.io.*;
import java.util.*;

/** Größe: each method here gets its findings from its own text and from the text above it. */
public class Findings {
    private final List<String> names = new ArrayList<>();
    private static int total;

    void add(String name) {
        names.add(name);
    }

    void dropEmpty() {
        for (String größe : names) {
            if (größe.isEmpty()) {
                names.remove(größe);
            }
        }
    }

    static int readTwice(String path) throws IOException {
        Reader reader = new FileReader(path);
        reader.close();
        return /* € */ reader.read();
    }

    void doubleAll() {
        for (String name : names) {
            add(name + name);
        }
    }

    static String first(List<String> list) {
        Iterator<String> iterator = list.iterator();
        if (!iterator.hasNext()) {
            return "";
        }
        return iterator.next();
    }

    static int sum(int[] values) {
        int sum = 0;
        for (int value : values) {
            sum += value;
        }
        return sum;
    }

    static void count(int[] values) {
        total += sum(values);
    }

    static String firstLine(String path) throws IOException {
        try (BufferedReader reader = new BufferedReader(new FileReader(path))) {
            return reader.readLine();
        }
    }
}
