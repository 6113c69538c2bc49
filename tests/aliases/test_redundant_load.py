from tests.support import check


def test_a_read_is_redundant_only_if_no_path_can_change_the_field():
    check(
        """
        class Main {
            int count, other;
            volatile int racy;
            static final int[] TABLE = {1};
            void bump() { count++; }
            void bumpOther() { other++; }
            int twice() { return count + count; } // expect: redundant-load
            int afterWrite(int n) { count = n; return count; } // expect: redundant-load
            int acrossOther() { int n = count; bumpOther(); return n + count; } // expect: redundant-load
            int onBothBranches(boolean b) {
                if (b) other = count; else count = 2;
                return count; // expect: redundant-load
            }
            int onOneBranch(boolean b) { if (b) other = count; return count; }
            int acrossWrite() { int n = count; bump(); return n + count; }
            int acrossAlias(Main m) { int n = count; m.count = 0; return n + count; }
            int acrossFunction(Runnable r) { int n = count; r.run(); return n + count; }
            int otherObject(Main m) { return count + m.count; }
            int inLoop(int n) { int sum = count; while (n-- > 0) { sum += count; bump(); } return sum; }
            int racing() { return racy + racy; }
            int constant() { return TABLE[0] + TABLE[0]; }
        }
        """,
        settings={"severities": {"redundant-load": "warning"}},
    )
