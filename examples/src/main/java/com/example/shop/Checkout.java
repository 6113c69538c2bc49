package com.example.shop;

/** Turns a cart into a sale. */
public final class Checkout {
    private final Inventory inventory;
    private int revenue;

    public Checkout(Inventory inventory) {
        this.inventory = inventory;
    }

    public Receipt sell(Cart cart) {
        cart.items().forEach(inventory::reserve);
        Payment payment = new Payment();
        if (cart.total() > 0) {
            payment.authorize(cart.total());
        }
        payment.capture();
        revenue += payment.charged();
        return new Receipt(cart);
    }

    public int fee() {
        int rate = revenue > 100_000 ? 2 : 3;
        return revenue * rate / 100;
    }
}
