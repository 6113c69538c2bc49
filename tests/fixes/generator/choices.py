"""What the generators of all kinds share."""

from string import Template

SURROUNDINGS = (
    "$code",
    "if (input != 1) {\n$code\n}",
    "for (int round = 0; round < 2; round++) {\n$code\n}",
    'try {\n$code\n} catch (Refused refused) {\nsay("caught");\n}',
    'try {\n$code\n} finally {\nsay("finally");\n}',
    "synchronized (Self.class) {\n$code\n}",
    "switch (input) {\ncase 1 -> say(1);\ndefault -> {\n$code\n}\n}",
    'Callable<Object> job = () -> {\n$code\nreturn "done";\n};\nsay(job.call());',
    "Callable<Object> job = new Callable<>() {\npublic Object call() throws Exception {\n$code\nreturn 0;\n}\n};"
    "\nsay(job.call());",
)
"""The code in them may return an object, and throw any exception."""


def pick(random, rows, plain=0.4):
    """The first row is the plain one. It is taken more often, so that a trap is seldom hidden by another."""
    return rows[0] if random.random() < plain else random.choice(rows)


def some(random, rows, most):
    return "\n".join(random.sample(rows, random.randint(0, most)))


def filled(text, **values):
    """Replaces each `$name`, also in what it is replaced by."""
    while "$" in text:
        text = Template(text).substitute(values)
    return text


def surrounded(random, code):
    return pick(random, SURROUNDINGS).replace("$code", code)
