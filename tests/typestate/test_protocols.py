"""Each file in java/ is held to its markers: a method named `bad...` has a finding, and no other has."""

from pathlib import Path

import pytest

from aliascope.workspace import Options, Workspace
from tests.support import check

FILES = sorted((Path(__file__).parent / "java").glob("*.java"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_findings_are_those_marked(path):
    source = path.read_text(encoding="utf-8")
    assert "// expect:" in source
    check(source, settings={"severities": {"impure-method": "off", "lost-update": "off"}})


def test_only_the_operations_of_the_stream_api_use_a_stream_up():
    check("""
        abstract class Own implements Stream<String> {
            abstract int flags();
            long f() { return flags() + flags() + count(); }
            long g() {
                findAny();
                return count(); // expect: stream-reused
            }
        }
    """)


def test_a_pattern_outweighs_the_code_of_the_method_that_it_matches():
    check("""
        abstract class Own implements Stream<String> {
            abstract Own rest(long n);
            @Override public final Own skip(long n) { return n == 0 ? this : rest(n); }
            static long f(Own own, long n) { return own.skip(n).count(); }
        }
    """)


def test_a_factory_with_many_overriders_is_followed():
    kinds = "".join(
        f"class S{n} extends Store {{ InputStream open() throws IOException {{ return new FileInputStream(name); }} }}"
        for n in range(10)
    )
    check(f"""
        abstract class Store {{
            String name;
            abstract InputStream open() throws IOException;
            int first() throws IOException {{ return open().read(); }} // expect: resource-leak
        }}
        {kinds}
    """)


def test_a_resource_that_goes_round_a_large_cycle_of_calls_is_not_lost():
    steps = "".join(
        f"static Reader step{n}(Reader in, int left) {{ return left == 0 ? in : step{(n + 1) % 50}(in, left - 1); }}"
        for n in range(50)
    )
    check(
        f"""
        class A {{
            {steps}
            static Reader wrap(Reader in) {{ return step0(null, 1) == null ? keep(in) : keep(in); }}
            static Reader keep(Reader in) {{ return step1(null, 1) == null ? in : in; }}
            static Reader open(File f) throws IOException {{ return wrap(new FileReader(f)); }}
        }}
    """.replace("left == 0 ? in", "left == 0 ? wrap(in)")
    )


def test_two_tests_of_a_field_agree_until_it_is_set():
    check("""
        class A {
            String first; Iterator<String> rest;
            void all(List<String> seen) {
                while (first != null || rest.hasNext()) {
                    if (first != null) { seen.add(first); first = null; } else seen.add(rest.next());
                }
            }
            void reset(List<String> seen) {
                while (first != null || rest.hasNext()) {
                    first = null;
                    if (first == null) seen.add(rest.next()); // expect: unchecked-next
                    first = seen.get(0);
                }
            }
        }
    """)


@pytest.mark.parametrize(("folder", "lines"), [("main", [3, 4, 5]), ("test", [4])])
def test_a_test_is_not_blamed_for_what_happens_only_as_it_fails(tmp_path, folder, lines):
    path = tmp_path / "src" / folder / "java" / "A.java"
    path.parent.mkdir(parents=True)
    path.write_text("""import java.io.*;
        class A {
            void a(File f) throws IOException { Reader in = new FileReader(f); in.read(); in.close(); }
            void b(File f) throws IOException { new FileReader(f).read(); }
            Object c(java.util.List<String> all) { return all.iterator().next(); }
        }""")
    found = Workspace(Options(use_cache=False)).check([tmp_path]).diagnostics
    assert [each.location.start.line for each in found] == lines


def test_a_listener_may_remove_itself_once_the_notifier_has_unlinked_it():
    source = """
        class Hub {
            final Set<Peer> peers = new HashSet<>();
            void join(Peer peer) { peers.add(peer); }
            void leave(Peer peer) { peers.remove(peer); }
            void stop() {
                for (Iterator<Peer> it = peers.iterator(); it.hasNext(); ) { Peer p = it.next(); %s p.end(); }
            }
        }
        class Peer {
            Hub hub;
            void start() { hub.join(this); } %s
            void end() { hub.leave(this); }
        }
    """
    check(source % ("it.remove();", ""))
    check(source % ("", "// expect: concurrent-modification"))


def test_another_class_may_know_that_its_collection_is_never_empty():
    check("""
        class Key {
            private final List<String> columns = new ArrayList<>();
            Iterator<String> columns() { return columns.iterator(); }
            String first() { return columns().next(); } // expect: unchecked-next
        }
        class Table { String name(Key key) { return key.columns().next(); } }
    """)


def test_a_listener_may_be_told_to_leave_the_collection_alone():
    source = """
        class Hub {
            final Set<Peer> peers = new HashSet<>();
            void join(Peer peer) { peers.add(peer); }
            void stop() { for (Peer p : peers) p.end(%s); }
        }
        class Peer {
            Hub hub;
            void start() { hub.join(this); } %s
            void end(boolean leaves) { if (leaves) hub.peers.remove(this); }
        }
    """
    check(source % ("false", ""))
    check(source % ("true", "// expect: concurrent-modification"))
