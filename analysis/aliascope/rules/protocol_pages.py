"""The pages of the rules in `rules.protocols`."""

from typing import Final

CONCURRENT_MODIFICATION: Final = """\
Finds a call that changes a collection while an iteration over it then goes on.

## Why

The next step of the iteration throws `ConcurrentModificationException`, or skips elements. The change may go
through another variable, a view such as `keySet()`, a lambda or any depth of calls. Concurrent collections,
a change followed by `break` or `return`, and `put` on the current key are left alone.

The rule also finds a map that is changed by the function given to its own `computeIfAbsent`, `compute` or
`merge`, and a list that is changed while a `subList` of it is still to be used.

## Example

```java
import java.util.List;

class Guests {
    static void dismiss(List<String> names) {
        for (String name : names) {
            if (name.isEmpty()) names.remove(name);
        }
    }
}
```

## Instead

```java
import java.util.List;

class Guests {
    static void dismiss(List<String> names) {
        names.removeIf(String::isEmpty);
    }
}
```
"""

EXHAUSTED_ITERATOR: Final = """\
Finds `next` or `nextElement` after a check has said that no element is left.

## Why

The call throws `NoSuchElementException`. Often the check is the wrong way round, or an earlier loop has used
the iterator up.

## Example

```java
import java.util.Iterator;

class Words {
    static String last(Iterator<String> words) {
        while (words.hasNext()) words.next();
        return words.next();
    }
}
```

## Instead

```java
import java.util.Iterator;

class Words {
    static String last(Iterator<String> words) {
        String last = null;
        while (words.hasNext()) last = words.next();
        return last;
    }
}
```
"""

UNCHECKED_NEXT: Final = """\
Finds `next` or `nextElement` with no check, nor other proof that an element is there.

## Why

The call throws `NoSuchElementException` if the elements have run out. `hasNext`, `isEmpty`, `size`, an `add`
and a literal such as `List.of(a)` all count as proof, but one check does not vouch for a whole loop. A method
that takes from an iterator it was given leaves the check to its callers, and a caller that makes none is
reported at the call. So is a class that keeps a collection's iterator in a field and never checks it.

Taking the first element is reported only of a collection that may well be empty: a parameter, or one that
starts out empty. A method whose doc comment names the exception, a private or static one whose callers all
check, and a loop that counts up to a variable are left alone.

## Example

```java
import java.util.Set;

class Tags {
    static String any(Set<String> tags) {
        return tags.iterator().next();
    }
}
```

## Instead

```java
import java.util.Set;

class Tags {
    static String any(Set<String> tags) {
        return tags.isEmpty() ? "" : tags.iterator().next();
    }
}
```
"""

ILLEGAL_ITERATOR_REMOVE: Final = """\
Finds `remove` or `set` on an iterator that has no current element.

## Why

Both act on the element that `next` last returned. Before the first `next`, and after a `remove` or an `add`,
they throw `IllegalStateException`.

## Example

```java
import java.util.Iterator;
import java.util.List;

class Lines {
    static void dropFirst(List<String> lines) {
        Iterator<String> cursor = lines.iterator();
        if (cursor.hasNext()) cursor.remove();
    }
}
```

## Instead

```java
import java.util.Iterator;
import java.util.List;

class Lines {
    static void dropFirst(List<String> lines) {
        Iterator<String> cursor = lines.iterator();
        if (cursor.hasNext()) {
            cursor.next();
            cursor.remove();
        }
    }
}
```
"""

USE_AFTER_CLOSE: Final = """\
Finds the use of a resource that has been closed, or of a wrapper around one.

## Why

The call throws, or loses its output. Closing a wrapper closes what is inside it, closing a connection closes
its statements, and closing a statement closes its result sets. Closing twice is allowed. A lazy stream or a
result set that is returned from the `try` that closes it is of no use to the caller.

## Example

```java
import java.io.IOException;
import java.io.Writer;

class Report {
    static void finish(Writer out) throws IOException {
        out.close();
        out.write("done");
    }
}
```

## Instead

```java
import java.io.IOException;
import java.io.Writer;

class Report {
    static void finish(Writer out) throws IOException {
        out.write("done");
        out.close();
    }
}
```
"""

RESOURCE_LEAK: Final = """\
Finds a file, socket or database object that some path neither closes nor hands on.

## Why

It holds a handle of the operating system until the collector happens to find it, and buffered output may
never be written. A path counts when it leaves by `return`, by a checked exception, or by a `throw` here or
in a callee. Returning the resource, storing it, or passing it to code that keeps it or cannot be seen
hands it on.

The rule also finds a resource that is lost from its owner's field, an executor that is not shut down, a
`Deflater` or `Inflater` that is not ended, and a `ThreadLocal` that is removed on some paths only.

## Example

```java
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

class Notes {
    static long count(Path file) throws IOException {
        return Files.lines(file).count();
    }
}
```

## Instead

```java
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

class Notes {
    static long count(Path file) throws IOException {
        try (Stream<String> lines = Files.lines(file)) {
            return lines.count();
        }
    }
}
```
"""

LOCK_NOT_RELEASED: Final = """\
Finds a lock that a method releases on some paths only, or that nothing releases.

## Why

Every other thread that wants the lock then waits for ever. A path counts when it leaves by `return`, by a
checked exception, or by a `throw` here or in a callee. A method whose job is to take the lock, or whose
result says that it did, is left alone, and so is one that returns a guard which releases it. One that keeps
the lock on every path is reported if it takes it twice and releases it once, if no other method can
release it, if a `try` with a `finally` follows the `lock`, or if the `lock` is itself in a `finally` block.

## Example

```java
import java.util.concurrent.locks.Lock;

class Till {
    private int total;

    void take(Lock lock, int amount) {
        lock.lock();
        if (amount > total) return;
        total -= amount;
        lock.unlock();
    }
}
```

## Instead

```java
import java.util.concurrent.locks.Lock;

class Till {
    private int total;

    void take(Lock lock, int amount) {
        lock.lock();
        try {
            if (amount <= total) total -= amount;
        } finally {
            lock.unlock();
        }
    }
}
```
"""

STREAM_REUSED: Final = """\
Finds a second operation on one stream.

## Why

A stream can be operated on once, whether by `filter` or by `count`. The second operation throws
`IllegalStateException`.

## Example

```java
import java.util.List;
import java.util.stream.Stream;

class Scores {
    static long failed(List<Integer> scores) {
        Stream<Integer> all = scores.stream();
        return all.count() - all.filter(score -> score > 50).count();
    }
}
```

## Instead

```java
import java.util.List;

class Scores {
    static long failed(List<Integer> scores) {
        return scores.size() - scores.stream().filter(score -> score > 50).count();
    }
}
```
"""

ILLEGAL_STATE: Final = """\
Finds a call that the state of a library's object does not allow.

## Why

The call throws, or silently works on no data. These are found:

- A stream that is read to its end twice.
- A task that is given to an executor after `shutdown`, or to a timer after `cancel`.
- A buffer that is read before it is flipped, or is flipped twice.
- `Matcher.group` with no match, and a result set's column with no row.
- A thread that is started twice.
- Bytes or text that are taken while a wrapper still holds some of them.
- `unlock` on a lock that is not held.
- A request property that is set after its connection is made.
- A cipher, signature or key store that is used before it is initialized.
- A stream builder that is used after `build`.

## Example

```java
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.zip.GZIPOutputStream;

class Archive {
    static byte[] pack(byte[] data) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (GZIPOutputStream zip = new GZIPOutputStream(bytes)) {
            zip.write(data);
            return bytes.toByteArray();
        }
    }
}
```

## Instead

```java
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.zip.GZIPOutputStream;

class Archive {
    static byte[] pack(byte[] data) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (GZIPOutputStream zip = new GZIPOutputStream(bytes)) {
            zip.write(data);
        }
        return bytes.toByteArray();
    }
}
```
"""

PROTOCOL_VIOLATION: Final = """\
Finds a call that breaks one of the project's own protocols.

## Why

Many classes want their methods called in some order. A file named under `protocols` in `aliascope.toml` can
say which, and is then checked through aliases and calls as the built-in protocols are. The example assumes
this one:

```text
aliascope-protocols 1

protocol transaction
  objects transaction
  states active, ended
  event end: Transaction transaction.commit|rollback()
  event update: Transaction transaction.update(...)
  active -> ended on end
  error on update in ended: {call} comes after {transaction} ended on line {end}
```

## Example

```java
interface Transaction {
    void update(String row);
    void commit();
    void rollback();
}

class Ledger {
    static void book(Transaction transaction) {
        transaction.commit();
        transaction.update("paid");
    }
}
```

## Instead

```java
interface Transaction {
    void update(String row);
    void commit();
    void rollback();
}

class Ledger {
    static void book(Transaction transaction) {
        transaction.update("paid");
        transaction.commit();
    }
}
```
"""
