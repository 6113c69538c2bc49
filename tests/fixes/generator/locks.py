"""Programs in which some paths keep a lock, by mistake or for other code that counts on it."""

from tests.fixes.generator.choices import filled, pick, some, surrounded

# The members that it needs, and the ways to reach it.
_HOMES = (
    ("private final Lock lock = new ReentrantLock();", ("lock", "Self.this.lock")),
    ("private Lock lock = new ReentrantLock();", ("lock",)),
    ("public final ReentrantLock lock = new ReentrantLock();", ("lock",)),
    ("private final Lock lock = new ReentrantLock();\nLock lock() { return lock; }", ("lock", "lock()")),
    ("private final Lock lock = new ReentrantLock();\nprivate final Lock twin = lock;", ("lock", "twin")),
    ("private final ReadWriteLock both = new ReentrantReadWriteLock();", ("both.writeLock()",)),
    (
        "private final ReadWriteLock both = new ReentrantReadWriteLock();\n"
        "private final Lock lock = both.writeLock();",
        ("lock", "both.writeLock()"),
    ),
)
_SECTIONS = (
    "$lock.lock();\n$steps\n$other.unlock();",
    "$lock.lockInterruptibly();\n$steps\n$other.unlock();",
    "if ($lock.tryLock()) {\n$steps\n$other.unlock();\n}",
    "Lock alias = $lock;\nalias.lock();\n$steps\n$other.unlock();",
    "$lock.lock();\nint seen = count;\n$steps\n$other.unlock();\nsay(seen);",
    "$lock.lock();\nfinal int two = 1 + 1;\n$steps\n$other.unlock();\nswitch (input) { case two: say(two); }",
    "$lock.lock();\n$steps\nvar seen = List.of(count);\n$other.unlock();\nsay(seen);",
    "$lock.lock();\n$lock.lock();\n$steps\n$other.unlock();\n$other.unlock();",
    "$lock.lock();\n$steps\nrelease();",
)
_KEEPINGS = (
    'if (input == 5) return "kept";',
    'if (input == 5) {\ncount++;\nreturn "kept";\n}',
    "if (input == 6) throw new Refused();",
    "check(input);",
)
_STEPS = (
    "count++;",
    "ready.signal();",
    "say(count); // counted",
    "if (input == 2) {\n$other.unlock();\nreturn count;\n}",
    "if (input == 2) {\n$lock.unlock();\nthrow new Refused();\n}",
    "if (input == 3) {\n$other.unlock();\nsay(count);\nreturn null;\n}",
    "for (int at = 0; at < 3; at++) {\nif (at == input) break;\ncount += at;\n}",
)
_TRAPS = (
    "if (input == 4) {\nrelease();\nreturn count;\n}",
    "if (input == 4) {\n$other.unlock();\nreturn isFree();\n}",
    'if (input == 4) {\n$other.unlock();\nreturn "" + new Object() { public String toString() { return "" + isFree(); } };\n}',
    "Runnable release = $other::unlock;\nif (input == 4) {\nrelease.run();\nreturn count;\n}",
    "if (input == 4) {\n$other.unlock();\nsay(isFree());\n$lock.lock();\n}",
    "try {\nif (input == 4) {\n$other.unlock();\nreturn count;\n}\n} finally {\nsay(isFree());\n}",
)  # fmt: skip
# What the caller does when the lock was kept.
_SEQUELS = (
    "",
    "release();",
    "say(isFree());",
    "ready.signalAll();",
    "Optional.of($other).ifPresent(Lock::unlock);",
    'say($other.toString().contains("Unlocked"));',
)
_HELPERS = {
    "ready.": "private final Condition ready = $lock.newCondition();",
    "release()": "private void release() { $other.unlock(); }",
    "isFree()": """
        private boolean isFree() {
        return CompletableFuture.supplyAsync(() -> {
        if (!$lock.tryLock()) return false;
        $lock.unlock();
        return true;
        }).join();
        }""",
}

_MEMBERS = """
$home
private int count;
$helpers
Object run(int input) throws Exception {
$code
return count;
}
void runAndGoOn(int input) throws Exception {
Object result = "kept";
try { result = run(input); } catch (Refused refused) { if (input == 2) return; }
say(result);
if (result.equals("kept")) {
$sequel
}
}
static void tryRun(int input) throws Exception { new Self().runAndGoOn(input); }
"""


def members(random):
    home, names = pick(random, _HOMES)
    steps = [random.choice(_KEEPINGS), some(random, _STEPS, 2), pick(random, ("", *_TRAPS), 0.6)]
    random.shuffle(steps)
    code = surrounded(random, pick(random, _SECTIONS, 0.2).replace("$steps", "\n".join(steps)))
    sequel = pick(random, _SEQUELS)
    helpers = "\n".join(text for call, text in _HELPERS.items() if call in code + sequel)
    lock, other = random.choice(names), random.choice(names)
    return filled(_MEMBERS, home=home, helpers=helpers, code=code, sequel=sequel, lock=lock, other=other)
