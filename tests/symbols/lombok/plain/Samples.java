package plain;

import java.util.*;
import lombok.*;
import lombok.experimental.Accessors;
import lombok.experimental.Delegate;
import lombok.experimental.StandardException;
import lombok.experimental.Tolerate;

@Builder(toBuilder = true) @With record Point(int x, List<String> tags) {}

@Builder record Checked(List<String> tags) {
    Checked { tags.add("seen"); }
}

@Builder record Empty() {}

class ByConstructor {
    final int size;
    @Builder ByConstructor(List<String> names) { names.clear(); size = 0; }
}

@Getter @Setter @Accessors(prefix = "m", chain = true)
class Merged {
    int mCount, other;
    @Accessors(fluent = true) String mName;
    @Accessors(prefix = "", chain = false) boolean isOpen;
    @Accessors(makeFinal = true) long mId;

    @Getter @Setter static class Inner { int mDepth; }
}

@Setter @Accessors(fluent = true, chain = false) class Unchained { int size; }

@Builder @Accessors(prefix = "_") class Prefixed { int _size; }

@Data class Tolerant {
    final int id;
    Date day;
    long time;
    boolean open;
    String url;
    @Tolerate Tolerant() { id = 0; }
    @Tolerate void setDay(String text) {}
    void setTime(String text) {}
    boolean getOpen() { return open; }
    String getURL() { return url; }
}

@Builder class PartlyWritten {
    int low, high;
    static class PartlyWrittenBuilder {
        PartlyWrittenBuilder low(int first, int second) { return this; }
        @Tolerate PartlyWrittenBuilder high(String text) { return this; }
    }
}

@StandardException class Refused extends RuntimeException {}

@StandardException class Counted extends Exception {
    static int count;
    Counted(String message, Throwable cause) { super(message, cause); count++; }
}

interface Sized { int size(); }

interface Stack<E> extends Sized {
    void push(E item);
    <T> T fold(T start, E... more);
    static void unrelated() {}
}

class Counter {
    int count;
    public void bump() { count++; }
    public int count() { return count; }
    void hidden() {}
    @Override public String toString() { return ""; }
}

class Wrapping { @Delegate private final Counter counter = new Counter(); Wrapping() {} }

class Narrowed { @Delegate(types = Sized.class) Stack<String> stack; }

class Excluding { @Delegate(excludes = Sized.class) Stack<String> stack; }

class Generic<T> implements Iterator<T> { @Delegate Iterator<T> inner; }

class ByMethod {
    static final Counter SHARED = new Counter();
    @Delegate private Counter counter() { return SHARED; }
}

@ToString @EqualsAndHashCode class Counting {
    int reads, size;
    int getSize() { reads++; return size; }
}

@ToString(doNotUseGetters = true) class Direct {
    int reads, size;
    int getSize() { reads++; return size; }
}

@ToString(callSuper = true) class Heir extends Counting {}

@ToString(onlyExplicitlyIncluded = true) class Including {
    int next;
    @ToString.Include int take() { return next++; }
}

@Data @Builder @NoArgsConstructor @AllArgsConstructor class Bean { String name; boolean isActive; }

@Value @With class Frozen { String name; int size; }
