package com.example.shop;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

/** Reads the files in which suppliers send their prices. */
public final class PriceList {
    private PriceList() {}

    public static String supplier(Path file) throws IOException {
        BufferedReader reader = Files.newBufferedReader(file);
        return reader.readLine();
    }

    /** The words alternate: an article, then its price. */
    public static Map<String, Integer> parse(List<String> words) {
        Map<String, Integer> prices = new HashMap<>();
        Iterator<String> rest = words.iterator();
        while (rest.hasNext()) {
            String sku = rest.next();
            prices.put(sku, Integer.valueOf(rest.next()));
        }
        return prices;
    }

    public static String footer(List<String> lines) {
        Iterator<String> rest = lines.iterator();
        while (rest.hasNext()) {
            rest.next();
        }
        return rest.next();
    }

    public static void dropHeader(List<String> lines) {
        Iterator<String> rest = lines.iterator();
        if (rest.hasNext()) {
            rest.remove();
        }
    }
}
