"""Finds the stated assumption, of docs/assumptions.md or docs/models.md, under which a refutation falls."""

import re
from itertools import pairwise

from aliascope.ir.body import BodyKind
from aliascope.ir.instructions import Call, Dispatch, method_of

FAULT = "No assumption: a fault"
JDK_CACHE = "The JDK's internal caches are not effects"
OBJECT_CONTRACT = "`equals`, `hashCode`, `toString` and `compareTo` change nothing"
OVERRIDE = "An override of a modelled method keeps its contract"
TEST_CODE = "Tests do not change what is said of the main code"

_JDK = ("java.", "javax.", "sun.", "jdk.internal.")
_CONTRACTS = ("equals", "hashCode", "toString", "compareTo")
_CACHE_FIELDS = re.compile(
    r"""java\.lang\.(String\.hash(IsZero)?|StringBuffer\.toStringCache|Throwable\.stackTrace)
    | java\.math\.BigInteger\.\w+Plus(One|Two)
    | java\.util\.(Locale\.hashCodeValue|ListResourceBundle\.lookup)
    | java\.util\.[\w.$]*(Map|Hashtable)\.(keySet|values|entrySet|navigableKeySet|descendingMap|\w+View)
    | java\.util\.TreeMap\$NavigableSubMap\$EntrySetView\.size(ModCount)?
    | java\.util\.Hashtable\$Enumerator\.(entry|index)""",
    re.VERBOSE,
)
"""Fields that hold what can be computed again. `Hashtable`'s `hasMoreElements` skips empty buckets."""
_CACHING_CODE = re.compile(
    r"""java\.lang\.Class\.(?!newInstance) | sun\.reflect\.(generics|annotation)\.
    | java\.lang\.reflect\.\w+\.(declaredAnnotations|getGenericInfo)
    | java\.lang\.ThreadLocal\.(get|nextHashCode)\( | jdk\.internal\.math\.FloatingDecimal
    | java\.nio\.charset\.Charset\.lookup | java\.util\.regex\.Pattern\.compile\(\)
    | sun\.util\.(locale|cldr|resources)\. | java\.util\.ResourceBundle\.getBundle
    | java\.text\.BreakIterator\.getBreakInstance
    | java\.util\.Calendar\.(complete|updateTime) | java\.util\.Date\.normalize""",
    re.VERBOSE,
)
"""Methods that fill such fields: reflection and locale data, buffers for digits, a calendar's fields, and the
counter from which a new `ThreadLocal` takes its hash."""


def assumption_of(refutation, program):
    methods = [frame.method for frame in refutation.frames]
    last_own = max(depth for depth, method in enumerate(methods) if not method.startswith(_JDK))
    in_jdk = methods[last_own + 1 :]
    if in_jdk and (_CACHE_FIELDS.fullmatch(refutation.field) or any(map(_CACHING_CODE.match, in_jdk))):
        return JDK_CACHE
    for caller, callee in pairwise(methods):
        if not callee.startswith(_JDK) and (assumption := _of_call(caller, method_of(callee), program)):
            return assumption
    return FAULT


def _of_call(caller, callee, program):
    """What excuses the analysis from following this call into code outside the JDK, if anything."""
    if caller.startswith(_JDK):
        named = [it for it in program.declarations(callee) if it.owner.startswith(_JDK)]
    else:
        named = _virtual_calls(program.body(caller), callee)
    in_library = [method for method in named if method.owner.startswith(_JDK)]
    if callee.name in _CONTRACTS and (in_library or caller.startswith(_JDK)):
        return OBJECT_CONTRACT
    if any((body := program.body(method.id)) and body.kind is BodyKind.MODEL for method in in_library):
        return OVERRIDE
    # A lambda's method is in no source, and a test's function must make its caller conditional.
    is_test_class = not program.is_source(callee.owner) and not callee.name.startswith("lambda$")
    return TEST_CODE if is_test_class and named and not in_library else None


def _virtual_calls(body, callee):
    calls = [each for each in body.instructions if isinstance(each, Call)] if body else []
    return [it.method for it in calls if it.dispatch is Dispatch.VIRTUAL and it.method.name == callee.name]
