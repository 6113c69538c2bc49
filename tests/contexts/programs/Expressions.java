/** An evaluator with six subclasses. Operators form a tree, and variables are shared among its leaves. */
public class Expressions {
    abstract static class Exp {
        abstract int eval();
        abstract Exp copy();
        abstract Exp simplify();
    }

    static final class Const extends Exp {
        final int value;
        Const(int value) { this.value = value; }
        int eval() { return value; }
        Exp copy() { return new Const(value); }
        Exp simplify() { return this; }
    }

    static final class Var extends Exp {
        int value = 2;
        int eval() { return value; }
        Exp copy() { return this; }
        Exp simplify() { return this; }
    }

    static final class Neg extends Exp {
        Exp operand;
        Neg(Exp operand) { this.operand = operand; }
        int eval() { return -operand.eval(); }
        Exp copy() { return new Neg(operand.copy()); }
        Exp simplify() { operand = operand.simplify(); return this; }
    }

    abstract static class Binary extends Exp {
        Exp left, right;
        Binary(Exp left, Exp right) { this.left = left; this.right = right; }
    }

    static final class Add extends Binary {
        Add(Exp left, Exp right) { super(left, right); }
        int eval() { return left.eval() + right.eval(); }
        Exp copy() { return new Add(left.copy(), right.copy()); }
        Exp simplify() {
            left = left.simplify();
            right = right.simplify();
            return right instanceof Const && right.eval() == 0 ? left : this;
        }
    }

    static final class Sub extends Binary {
        Sub(Exp left, Exp right) { super(left, right); }
        int eval() { return left.eval() - right.eval(); }
        Exp copy() { return new Sub(left.copy(), right.copy()); }
        Exp simplify() { left = left.simplify(); right = right.simplify(); return this; }
    }

    static final class Mul extends Binary {
        Mul(Exp left, Exp right) { super(left, right); }
        int eval() { return left.eval() * right.eval(); }
        Exp copy() { return new Mul(left.copy(), right.copy()); }
        Exp simplify() { left = left.simplify(); right = right.simplify(); return this; }
    }

    static int seed = 1;

    static int roll(int sides) {
        seed = seed * 1103515245 + 12345;
        return (seed >>> 16) % sides;
    }

    static Exp random(int depth, Var x) {
        switch (depth == 0 ? roll(2) : roll(12)) {
            case 0: return new Const(roll(3));
            case 1: return x;
            case 2: case 3: case 4: return new Neg(random(depth - 1, x));
            case 5: case 6: case 7: return new Add(random(depth - 1, x), random(depth - 1, x));
            case 8: case 9: return new Sub(random(depth - 1, x), random(depth - 1, x));
            default: return new Mul(random(depth - 1, x), random(depth - 1, x));
        }
    }

    public static void main(String[] args) {
        for (int round = 0; round < 30; round++) {
            Exp original = random(5, new Var());
            original.copy().simplify().eval();
        }
    }
}
