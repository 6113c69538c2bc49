"""Each file in java/ is held to its markers: a method named `bad...` has a finding, and no other has."""

from pathlib import Path

import pytest

from tests.support import check

FILES = sorted((Path(__file__).parent / "java").glob("*.java"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_findings_are_those_marked(path):
    source = path.read_text(encoding="utf-8")
    assert "// expect:" in source
    check(source, settings={"severities": {"impure-method": "off", "escaping-allocation": "off"}})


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
                }
            }
        }
    """)
