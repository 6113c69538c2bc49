import java.util.ArrayList;
import java.util.List;

/** Graphs without cycles in which one node has two parents, and the tree that unfolds one. */
public class Dags {
    static final class Term {
        final Term left, right;
        Term(Term left, Term right) { this.left = left; this.right = right; }
    }

    static final class Task {
        final List<Task> needs = new ArrayList<>();
    }

    static Term fibonacci(int n) {
        Term older = new Term(null, null), newer = new Term(null, null);
        for (int i = 0; i < n; i++) {
            Term sum = new Term(older, newer);
            older = newer;
            newer = sum;
        }
        return newer;
    }

    static Term unfold(Term term) {
        return term == null ? null : new Term(unfold(term.left), unfold(term.right));
    }

    static int size(Term term) { return term == null ? 0 : 1 + size(term.left) + size(term.right); }

    static boolean sameSize(Term dag, Term tree) { return size(dag) == size(tree); }

    static Task diamonds(int count) {
        Task goal = new Task();
        for (int i = 0; i < count; i++) {
            Task compile = new Task(), test = new Task(), release = new Task();
            compile.needs.add(goal);
            test.needs.add(goal);
            release.needs.add(compile);
            release.needs.add(test);
            goal = release;
        }
        return goal;
    }

    static int steps(Task task) {
        int total = 1;
        for (Task needed : task.needs) total += steps(needed);
        return total;
    }

    public static void main(String[] args) {
        Term dag = fibonacci(5);
        sameSize(dag, unfold(dag));
        steps(diamonds(3));
    }
}
