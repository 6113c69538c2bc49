from aliascope.analyses.typestate.loading import load_protocols
from tests.support import check

EXTENSION = """aliascope-protocols 1
extend resource
  event open: resource = Vault.borrow()
"""


def test_a_file_adds_an_opener_to_a_shipped_protocol(tmp_path):
    (path := tmp_path / "vault.protocols").write_text(EXTENSION)
    source = """
        interface Vault { Reader borrow(); Reader peek(); }
        class A {
            int bad(Vault v) throws IOException { return v.borrow().read(); } // expect: resource-leak
            int ok(Vault v) throws IOException { return v.peek().read(); }
        }
    """
    check(source, settings={"protocols": [str(path)]})


def test_a_faulty_extension_adds_nothing(tmp_path):
    (path := tmp_path / "vault.protocols").write_text(EXTENSION + "  open -> closed on use\nextend resorce\n")
    protocols = load_protocols([path])
    assert [(each.line, each.cause) for each in protocols.faults(lambda name: True)] == [
        (4, "`extend` can add only patterns and exemptions"),
        (5, "no protocol named `resorce` is declared above; did you mean `resource`?"),
    ]
    assert not protocols.for_method(frozenset(["Vault"]), "borrow")
