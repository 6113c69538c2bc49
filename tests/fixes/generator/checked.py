"""Programs that leak a resource in a method that may not throw what its `close` does."""

from tests.fixes.generator.choices import filled, some

_CLAUSES = ("", "throws FileNotFoundException", "throws IOException", "throws InterruptedException")
_SURROUNDINGS = (
    "$code",
    "try {\n$code\n} finally {\nsay(input);\n}",
    "try {\nfind(file);\n$code\n} catch (FileNotFoundException missing) {\nsay(0);\n}",
    "try {\nfile.getCanonicalPath();\n$code\n} catch (IOException | Refused failure) {\nsay(0);\n}",
    "try {\n$code\n} catch (Exception failure) {\nsay(0);\nthrow failure;\n}",
    "try {\nfile.getCanonicalPath();\n} catch (IOException first) {\n$code\n}",
    "try {\nRunnable job = () -> {\n$code\n};\njob.run();\nfind(file);\n} catch (IOException failure) {\nsay(0);\n}",
    'try (Scanner other = new Scanner("")) {\n$code\n}',
)
_STEPS = (
    "try {\nsay(in.read());\n} catch (IOException failure) {\nsay(1);\n}",
    'try (Reader more = new StringReader("a")) {\nsay(more.read());\n} catch (IOException failure) {\nsay(2);\n}',
    "Callable<Integer> unused = () -> in.read();",
    "say(Optional.of(input).orElseThrow(Refused::new));",
    "Self.<Refused>maybe();",
    "if (input == 2) return;",
    "check(input);",
)

_MEMBERS = """
static InputStream open(File file) {
try { return new FileInputStream(file); } catch (IOException failure) { throw new Refused(); }
}
static void find(File file) throws FileNotFoundException {}
static <E extends Exception> void maybe() throws E {}
static void run(File file, int input) $clause {
$surrounded
}
static void tryRun(int input) throws Exception { run(Scratch.file("abc"), input); }
"""


def members(random):
    code = f"InputStream in = open(file);\n{some(random, _STEPS, 3)}\nsay(in.markSupported());"
    return filled(
        _MEMBERS, clause=random.choice(_CLAUSES), surrounded=random.choice(_SURROUNDINGS), code=code
    )
