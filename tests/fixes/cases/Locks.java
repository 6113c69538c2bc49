package locks;

import java.io.IOException;
import java.io.Reader;
import java.util.concurrent.locks.ReentrantLock;

public class Locks {
    private final ReentrantLock lock = new ReentrantLock();
    private int total;

    // lock-not-released, safe: Unlock in finally
    int read(Reader in) throws IOException {
        lock.lock();
        final int next = in.read();
        total += next;
        lock.unlock();
        return next;
    }

    // lock-not-released, safe: Unlock in finally
    void add(int amount) {
        lock.lock();
        if (amount == 0) {
            lock.unlock();
            return;
        }
        if (amount < 0) {
            throw new IllegalArgumentException();
        }
        total += amount;
        lock.unlock();
    }

    // lock-not-released, offered: Unlock in finally
    boolean enter(Reader in) throws IOException {
        lock.lock();
        if (in.ready()) return true;
        lock.unlock();
        return false;
    }

    // lock-not-released, refused: Unlock in finally
    void pause(Reader in) throws IOException {
        lock.lock();
        if (in.ready()) {
            lock.unlock();
            total++;
            return;
        }
        lock.unlock();
    }

    // lock-not-released, safe: Unlock in finally
    int underOtherNames(int amount) {
        ReentrantLock mine = lock;
        mine.lock();
        if (amount == 0) {
            this.lock.unlock();
            throw new IllegalStateException("none of " + total);
        }
        if (amount < 0) return 0;
        int /* so far */ sum = total + amount;
        lock.unlock();
        return sum;
    }

    // lock-not-released, offered: Unlock in finally
    Object movesUnderTheLock(int amount) {
        lock.lock();
        if (amount == 0) {
            lock.unlock();
            return new Locks();
        }
        if (amount < 0) return null;
        lock.unlock();
        return null;
    }

    // lock-not-released, offered: Unlock in finally
    static void callersLock(ReentrantLock given, Reader in) throws IOException {
        given.lock();
        in.read();
        given.unlock();
    }

    // lock-not-released, refused: Unlock in finally
    int hidesAField(int amount) {
        lock.lock();
        if (total < 0) return 0;
        int total = amount + 1;
        lock.unlock();
        return total;
    }

    private final java.util.concurrent.locks.ReadWriteLock halves =
            new java.util.concurrent.locks.ReentrantReadWriteLock();

    // lock-not-released, safe: Unlock in finally
    int tried(Reader in) throws IOException {
        int next = -1;
        if (halves.readLock().tryLock()) {
            next = in.read();
            halves.readLock().unlock();
        }
        return next;
    }

    public static void main(String[] arguments) throws Exception {
        Locks locks = new Locks();
        locks.add(0);
        locks.read(new java.io.StringReader("a"));
        try {
            locks.add(-1);
        } catch (IllegalArgumentException expected) {
            locks.add(3);
        }
        // By reflection, since a lock that the code asks about has no safe fix.
        ReentrantLock held = (ReentrantLock) Locks.class.getDeclaredField("lock").get(locks);
        if (held.isLocked() || locks.total != 100) throw new AssertionError(locks.total);
    }
}
