/** A binary search tree, built by loop and by recursion, then rotated and mirrored. */
public class Trees {
    static final class Entry {
        final int key;
        Entry(int key) { this.key = key; }
    }

    static final class Tree {
        final Entry entry;
        Tree left, right;
        Tree(Entry entry) { this.entry = entry; }
    }

    static Tree insert(Tree tree, Entry entry) {
        if (tree == null) return new Tree(entry);
        if (entry.key < tree.entry.key) tree.left = insert(tree.left, entry);
        else tree.right = insert(tree.right, entry);
        return tree;
    }

    static void insertByLoop(Tree root, Entry entry) {
        Tree at = root;
        while (true) {
            if (entry.key < at.entry.key) {
                if (at.left == null) { at.left = new Tree(entry); return; }
                at = at.left;
            } else {
                if (at.right == null) { at.right = new Tree(entry); return; }
                at = at.right;
            }
        }
    }

    static Tree rotateLeft(Tree tree) {
        Tree top = tree.right;
        tree.right = top.left;
        top.left = tree;
        return top;
    }

    static void mirror(Tree tree) {
        if (tree == null) return;
        Tree left = tree.left;
        tree.left = tree.right;
        tree.right = left;
        mirror(tree.left);
        mirror(tree.right);
    }

    static int height(Tree tree) {
        return tree == null ? 0 : 1 + Math.max(height(tree.left), height(tree.right));
    }

    public static void main(String[] args) {
        Tree root = null;
        for (int i = 1; i < 12; i++) root = insert(root, new Entry(i * 7 % 17));
        for (int i = 12; i < 17; i++) insertByLoop(root, new Entry(i * 7 % 17));
        root = rotateLeft(root);
        mirror(root);
        height(root);
    }
}
