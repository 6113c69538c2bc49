package com.example.shop;

/** A card payment. It must be authorized before it is captured, as shop.protocols says. */
public final class Payment {
    private int reserved;
    private int charged;

    public void authorize(int cents) {
        reserved = cents;
    }

    public void capture() {
        charged = reserved;
    }

    public int charged() {
        return charged;
    }
}
