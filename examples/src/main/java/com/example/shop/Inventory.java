package com.example.shop;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** The stock that all checkouts share. */
public final class Inventory {
    static Inventory current;

    private final Lock lock = new ReentrantLock();
    private final Map<String, Integer> stock = new HashMap<>();
    private final Set<String> discontinued = new HashSet<>();

    public Inventory(Map<String, Integer> opening) {
        current = this;
        stock.putAll(opening);
    }

    public void reserve(Item item) {
        lock.lock();
        int left = stock.getOrDefault(item.sku(), 0) - item.quantity();
        if (left < 0) {
            throw new IllegalStateException("Out of stock: " + item.sku());
        }
        stock.put(item.sku(), left);
        lock.unlock();
    }

    public void discontinue(String sku) {
        assert discontinued.add(sku) : "Discontinued twice: " + sku;
    }

    public boolean sells(String sku) {
        sku.trim();
        return stock.containsKey(sku) && !discontinued.contains(sku);
    }
}
