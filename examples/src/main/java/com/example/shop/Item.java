package com.example.shop;

/** One line of an order. Prices are in cents. */
public record Item(String sku, int quantity, int price) {
    public int total() {
        return quantity * price;
    }
}
