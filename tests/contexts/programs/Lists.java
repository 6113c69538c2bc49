/** A singly linked list with a tail pointer, changed in place in the usual ways. */
public class Lists {
    static final class Item {
        final int key;
        Item(int key) { this.key = key; }
    }

    static final class Node {
        Item item;
        Node next;
        Node(Item item, Node next) { this.item = item; this.next = next; }
    }

    static final class Queue {
        Node head;
        Node tail;

        void add(Item item) {
            Node node = new Node(item, null);
            if (head == null) head = node;
            else tail.next = node;
            tail = node;
        }

        Item take() {
            Node first = head;
            head = first.next;
            if (head == null) tail = null;
            return first.item;
        }
    }

    static Node insertInOrder(Node head, Item item) {
        Node before = null, after = head;
        while (after != null && after.item.key < item.key) {
            before = after;
            after = after.next;
        }
        Node node = new Node(item, after);
        if (before == null) return node;
        before.next = node;
        return head;
    }

    static Node reverse(Node head) {
        Node done = null;
        while (head != null) {
            Node rest = head.next;
            head.next = done;
            done = head;
            head = rest;
        }
        return done;
    }

    static Node without(Node head, int key) {
        if (head == null) return null;
        if (head.item.key == key) return head.next;
        head.next = without(head.next, key);
        return head;
    }

    static Node copy(Node head) {
        return head == null ? null : new Node(head.item, copy(head.next));
    }

    static int sum(Node head) {
        int total = 0;
        for (Node node = head; node != null; node = node.next) total += node.item.key;
        return total;
    }

    static int compare(Node first, Node second) { return sum(first) - sum(second); }

    public static void main(String[] args) {
        Queue queue = new Queue();
        for (int i = 0; i < 9; i++) queue.add(new Item(i * 7 % 9));
        Node sorted = null;
        for (int i = 0; i < 7; i++) sorted = insertInOrder(sorted, queue.take());
        sorted = without(reverse(sorted), 3);
        compare(sorted, copy(sorted));
    }
}
