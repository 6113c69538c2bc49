package com.example.shop;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Packs orders into parcels. */
public final class Shipping {
    private static final List<String> STAMPS = new ArrayList<>(List.of("this side up"));

    private final List<String> carriers = List.of("post");
    private final List<Item> waiting = new ArrayList<>();

    public void addCarrier(String name) {
        carriers.add(name);
    }

    public List<Item> waiting() {
        return new ArrayList<>(waiting);
    }

    public void cancel(Item item) {
        waiting().remove(item);
    }

    public List<String> fragileStamps() {
        List<String> stamps = STAMPS;
        stamps.add("fragile");
        return stamps;
    }

    public List<Map<String, String>> labels() {
        List<Map<String, String>> labels = new ArrayList<>();
        Map<String, String> label = new HashMap<>();
        for (Item item : waiting) {
            label.put("sku", item.sku());
            labels.add(label);
        }
        return labels;
    }

    public void plan(Set<List<String>> routes, List<String> route) {
        routes.add(route);
        route.add("depot");
    }

    public List<Integer> values() {
        List<Integer> values = new ArrayList<>();
        waiting.parallelStream().forEach(item -> values.add(item.total()));
        return values;
    }
}
