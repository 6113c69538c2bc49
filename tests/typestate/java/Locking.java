import java.io.*;
import java.util.concurrent.*;
import java.util.concurrent.locks.*;

class Locking {
    private final ReentrantLock lock = new ReentrantLock();
    private final ReadWriteLock both = new ReentrantReadWriteLock();
    private final Condition filled = lock.newCondition();
    private boolean isShared;
    private int count;
    private void enter() { lock.lock(); }
    private void leave() { lock.unlock(); }
    private Lock guard() { return lock; }

    int badEarlyReturn() {
        lock.lock(); // expect: lock-not-released
        if (count == 0) return 0;
        lock.unlock();
        return 1;
    }
    void badThrow() {
        lock.lock(); // expect: lock-not-released
        if (count == 0) throw new IllegalStateException();
        lock.unlock();
    }
    void badAwait() throws InterruptedException {
        lock.lock(); // expect: lock-not-released
        while (count == 0) filled.await();
        lock.unlock();
    }
    void badThroughHelpers() {
        enter(); // expect: lock-not-released
        if (count == 0) return;
        leave();
    }
    void badThroughGetter() {
        guard().lock(); // expect: lock-not-released
        if (count > 0) lock.unlock();
    }
    void badTryLock() {
        if (!lock.tryLock()) return; // expect: lock-not-released
        if (count == 0) return;
        lock.unlock();
    }
    void badReadLock() {
        both.readLock().lock(); // expect: lock-not-released
        if (count == 0) return;
        both.readLock().unlock();
    }
    void badContinue(int[] all) {
        for (int each : all) {
            lock.lock(); // expect: lock-not-released
            if (each == 0) continue;
            lock.unlock();
        }
    }
    boolean badFailureKeepsIt() {
        lock.lock(); // expect: lock-not-released
        if (count == 0) return false;
        lock.unlock();
        return true;
    }

    void badOtherLockReleased() {
        both.readLock().lock(); // expect: lock-not-released
        try { count++; } finally { both.writeLock().unlock(); }
    }

    private void work() { assert lock.isHeldByCurrentThread(); count++; }
    void badHelperOnlyAsks() {
        lock.lock(); // expect: lock-not-released
        try { work(); } finally { count = 0; }
    }
    void badTakenBackButNeverLetGo(Writer w) throws IOException {
        try { w.write(""); } finally { lock.lock(); } // expect: lock-not-released
    }

    void badInnerOfTwo(Lock inner) {
        lock.lock();
        try {
            inner.lock(); // expect: lock-not-released
            try { work(); } finally { count = 0; }
        } finally { lock.unlock(); }
    }

    void okDowngradeIsItsJob() {
        both.writeLock().lock();
        try { both.readLock().lock(); work(); } finally { both.writeLock().unlock(); }
    }
    void okThrice() { lock.lock(); lock.lock(); lock.lock(); lock.unlock(); lock.unlock(); lock.unlock(); }
    void okReleasedUnlessReady() {
        lock.lock();
        boolean ready = false;
        try { filled.awaitUninterruptibly(); ready = true; } finally { if (!ready) leave(); }
    }
    void okJobIsToLock() { lock.lock(); count++; System.out.println(count); }
    void okNothingChecked() { lock.lock(); count++; lock.unlock(); }
    void okTryLock() { if (lock.tryLock()) try { count++; } finally { lock.unlock(); } }
    void okTryLockFlag() throws InterruptedException {
        boolean held = false;
        try { held = lock.tryLock(1, TimeUnit.SECONDS); if (held) count++; } finally { if (held) lock.unlock(); }
    }
    void okSpin() { while (!lock.tryLock()) Thread.yield(); try { count++; } finally { lock.unlock(); } }
    void okTryThenWait() { if (!lock.tryLock()) lock.lock(); try { count++; } finally { lock.unlock(); } }
    void okInterruptibly() throws InterruptedException { lock.lockInterruptibly(); try { filled.await(); } finally { lock.unlock(); } }
    void okSameField() { if (isShared) lock.lock(); try { count++; } finally { if (isShared) lock.unlock(); } }
    void okSameComparison(int mode) { if (mode == 3) lock.lock(); count++; if (mode != 3) return; lock.unlock(); }
    void okAsksTheLock() { lock.lock(); try { if (count == 0) lock.unlock(); } finally { if (lock.isHeldByCurrentThread()) lock.unlock(); } }
    void okHelpers() { enter(); try { count++; } finally { leave(); } }
    void okTwice() { lock.lock(); lock.lock(); lock.unlock(); lock.unlock(); }
    void okLetGoForAWhile(Writer w) throws IOException { lock.unlock(); try { w.write(""); } finally { lock.lock(); } }
    boolean okResultSaysSo() { lock.lock(); if (count > 0) return true; lock.unlock(); return false; }
    void okReleasedOnFailure(Writer w) throws IOException { lock.lock(); try { w.write(""); } catch (IOException e) { lock.unlock(); throw e; } }
    void okUpgrade() {
        both.readLock().lock();
        if (count == 0) {
            both.readLock().unlock();
            both.writeLock().lock();
            try { count++; both.readLock().lock(); } finally { both.writeLock().unlock(); }
        }
        try { System.out.println(count); } finally { both.readLock().unlock(); }
    }

    static void okLetsGoOfEveryHoldAndTakesThemBack(ReentrantLock lock, int holds, Runnable idle) {
        while (lock.hasQueuedThreads()) {
            try {
                for (int i = 0; i < holds; i++) lock.unlock();
                idle.run();
            } finally {
                for (int i = 0; i < holds; i++) lock.lock();
            }
        }
    }

    static List<ReentrantLock> okHandsOnThoseThatItKeeps(List<ReentrantLock> all) {
        List<ReentrantLock> held = new ArrayList<>();
        for (ReentrantLock each : all) {
            each.lock();
            if (each.isFair()) held.add(each); else each.unlock();
        }
        return held;
    }

    static final class Segment extends ReentrantLock {
        int count;
        void badTidies() { if (tryLock()) try { count = 0; } finally { count++; } } // expect: lock-not-released
        void prepare() { badTidies(); }
        void badWhateverItsCalleeTakes() {
            lock(); // expect: lock-not-released
            try { prepare(); } finally { count++; }
        }
    }

    static void okAsksWhetherItHoldsTheWriteLock(ReentrantReadWriteLock both, Runnable work) throws InterruptedException {
        try {
            both.writeLock().lockInterruptibly();
            work.run();
        } finally {
            if (both.isWriteLockedByCurrentThread()) both.writeLock().unlock();
        }
    }
    static final class Data { final Lock lock = new ReentrantLock(); Lock guard() { return lock; } }
    static void okAGetterDoesNotThrow(Data data, java.io.Writer given) throws java.io.IOException {
        try (java.io.Writer out = given) {
            data.guard().lock();
            try { out.write(1); } finally { data.guard().unlock(); }
        }
    }
}
