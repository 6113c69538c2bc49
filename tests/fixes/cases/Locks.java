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

    public static void main(String[] arguments) throws IOException {
        Locks locks = new Locks();
        locks.add(0);
        locks.read(new java.io.StringReader("a"));
        try {
            locks.add(-1);
        } catch (IllegalArgumentException expected) {
            locks.add(3);
        }
        if (locks.lock.isLocked() || locks.total != 100) throw new AssertionError(locks.total);
    }
}
