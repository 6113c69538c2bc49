/** A doubly linked list, whose nodes own their values. */
public class DoublyLinked {
    static final class Value {
        int count;
    }

    static final class Link {
        final Value value;
        Link previous, next;
        Link(Value value) { this.value = value; }
    }

    private Link first, last;

    void addFirst(Value value) {
        Link link = new Link(value);
        link.next = first;
        if (first == null) last = link;
        else first.previous = link;
        first = link;
    }

    void addLast(Value value) {
        Link link = new Link(value);
        link.previous = last;
        if (last == null) first = link;
        else last.next = link;
        last = link;
    }

    void removeLast() {
        last = last.previous;
        if (last == null) first = null;
        else last.next = null;
    }

    void touchAll() {
        for (Link link = first; link != null; link = link.next) link.value.count++;
    }

    static DoublyLinked build(int size) {
        DoublyLinked list = new DoublyLinked();
        for (int i = 0; i < size; i++) {
            if (i % 2 == 0) list.addFirst(new Value());
            else list.addLast(new Value());
        }
        return list;
    }

    public static void main(String[] args) {
        DoublyLinked list = build(8);
        list.removeLast();
        list.touchAll();
    }
}
