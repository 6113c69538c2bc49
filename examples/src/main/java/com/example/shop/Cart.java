package com.example.shop;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** What one customer is about to buy. */
public final class Cart {
    private final List<Item> items = new ArrayList<>();
    private int discountPercent;

    public void add(Item item) {
        items.add(item);
    }

    public void grantDiscount(int percent) {
        discountPercent = percent;
    }

    public List<Item> items() {
        return items;
    }

    @Pure
    public int total() {
        int sum = 0;
        for (Item item : items) {
            sum += item.total();
        }
        return sum - sum * discountPercent / 100;
    }

    /** Three for the price of two. */
    public void addFreeItems() {
        for (Item item : items) {
            if (item.quantity() >= 2) {
                add(new Item(item.sku(), 1, 0));
            }
        }
    }

    public void dropEmptyLines() {
        for (Item item : items) {
            if (item.quantity() == 0) {
                items.remove(item);
            }
        }
    }

    @Pure
    public Item cheapest() {
        items.sort(Comparator.comparingInt(Item::price));
        return items.get(0);
    }
}
