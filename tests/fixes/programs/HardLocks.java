import java.util.concurrent.*;
import java.util.concurrent.locks.*;

/** Locks that are kept on purpose. */
public class HardLocks {
    private final Lock claim = new ReentrantLock();
    private final Lock gate = new ReentrantLock();
    private final Lock guard = new ReentrantLock();
    private final Condition ready = guard.newCondition();

    String claim(int input) {
        if (claim.tryLock()) {
            if (input > 3) return "mine";
            claim.unlock();
        }
        return "not mine";
    }

    static void tryClaimForGood(int input) {
        HardLocks locks = new HardLocks();
        System.out.println(locks.claim(input) + CompletableFuture.supplyAsync(() -> locks.claim(7)).join());
    }

    void shut(int input) {
        gate.lock();
        if (input > 3) return;
        gate.unlock();
    }

    boolean pass() {
        if (!gate.tryLock()) return false;
        gate.unlock();
        return true;
    }

    static void tryGate(int input) {
        HardLocks locks = new HardLocks();
        locks.shut(input);
        System.out.println(CompletableFuture.supplyAsync(locks::pass).join());
    }

    int enter(int input) {
        guard.lock();
        if (input > 3) return 1;
        guard.unlock();
        return 0;
    }

    static void trySignalUnderTheKeptLock(int input) {
        HardLocks locks = new HardLocks();
        if (locks.enter(input) == 1) locks.ready.signalAll();
    }

    private final Lock queue = new ReentrantLock();
    private final Condition failed = queue.newCondition();

    void put(int input) {
        queue.lock();
        if (input > 3) throw new IllegalStateException();
        queue.unlock();
    }

    static void trySignalAfterTheFailure(int input) {
        HardLocks locks = new HardLocks();
        try {
            locks.put(input);
        } catch (IllegalStateException refused) {
            locks.failed.signal();
        }
    }
}
