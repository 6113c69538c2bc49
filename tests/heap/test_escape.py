from tests.support import analyse, check


def test_each_route():
    check("""
        class A {
            static Object last; Object kept;
            static native void unseen(Object o);
            void keep(Object o) { kept = o; }
            int own() { return new int[1].length; } // escape: captured
            Object given() { return new Object(); } // escape: returned
            Object wrapped() { return List.of(new Object()); } // escape: returned
            void stored() { keep(new Object()); } // escape: stored
            void thrown() { throw new Error(); } // escape: thrown
            void caught() { try { throw new Error(); } catch (Error e) { } } // escape: captured
            void global() { last = new Object[] { new Object() }; } // escape: global
            void thread() { new Thread(() -> { }).start(); } // escape: thread
            void unknown() { unseen(new Object()); } // escape: unknown
            void inOwn() { new A().keep(new Object()); } // escape: captured
        }
    """)


def test_an_allocation_in_a_loop_does_not_fit_the_stack():
    source = "class A { void f(int n) { int[] a = new int[1]; while (n-- > 0) { int[] b = new int[1]; } } }"
    assert [each.fits_stack for each in analyse(source).method("f").allocations] == [True, False]


def test_parameters_are_classed():
    source = """
        class A {
            static Object last; Object kept;
            Object f(int[] read, int[] written, Object back, Object stored, Object lost) {
                written[0] = read[0]; kept = stored; last = lost; return back;
            }
        }
    """
    assert [tuple(each) for each in analyse(source).method("f").parameters] == [
        ("read", True, "borrowed"),
        ("written", False, "borrowed"),
        ("back", True, "returned"),
        ("stored", True, "stored"),
        ("lost", False, "escaped"),
    ]


def test_the_graph_shows_variables_loads_and_stores():
    analysed = analyse("class A { A next;\n void f(A other) { A made = new A(); next.next = made; } }")
    graph = analysed.workspace.graph(analysed.path(), 2)
    labels = {node.id: node.label for node in graph.nodes}
    edges = {(labels[edge.source], edge.label, labels[edge.target], edge.kind) for edge in graph.edges}
    assert edges >= {
        ("made", "", "new A", "variable"),
        ("this", "next", "this.next", "outside"),
        ("this.next", "next", "new A", "inside"),
    }
    assert {node.label: node.notes for node in graph.nodes if node.notes} == {
        "this.next": ("mutated",),
        "new A": ("stored",),
    }
