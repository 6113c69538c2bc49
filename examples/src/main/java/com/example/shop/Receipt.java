package com.example.shop;

import java.io.IOException;
import java.io.Writer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.stream.Stream;

/** What the customer takes home. */
public final class Receipt {
    private final Cart cart;
    private final Deque<String> notices = new ArrayDeque<>();

    public Receipt(Cart cart) {
        this.cart = cart;
    }

    public void note(String notice) {
        notices.add(notice);
    }

    public void print(Writer out) throws IOException {
        printItems(out);
        out.write("Total: " + cart.total() + "\n");
    }

    private void printItems(Writer out) throws IOException {
        try (out) {
            for (Item item : cart.items()) {
                out.write(item.quantity() + " x " + item.sku() + "\n");
            }
        }
    }

    public String summary() {
        Stream<Item> paid = cart.items().stream().filter(item -> item.price() > 0);
        long lines = paid.count();
        int pieces = paid.mapToInt(Item::quantity).sum();
        return pieces + " pieces on " + lines + " lines";
    }

    public byte[] archive() throws IOException {
        var bytes = new java.io.ByteArrayOutputStream();
        try (var zip = new java.util.zip.GZIPOutputStream(bytes)) {
            zip.write(summary().getBytes());
            return bytes.toByteArray();
        }
    }

    @Override
    public String toString() {
        return "Receipt for " + cart.total() + ": " + notices.poll();
    }
}
