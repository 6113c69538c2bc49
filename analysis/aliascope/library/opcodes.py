"""Decodes a method's bytecode (JVMS chapter 6) into operations.

Short and wide forms become the general one: `aload_0` is `ALOAD` with the operand 0.
"""

from __future__ import annotations

import struct
from typing import Final, NamedTuple

from aliascope.library.constant_pool import ClassFileError

ACONST_NULL: Final = 1
SIPUSH: Final = 17
LDC: Final = 18
ILOAD: Final = 21
ALOAD: Final = 25
IALOAD: Final = 46
SALOAD: Final = 53
ISTORE: Final = 54
ASTORE: Final = 58
IASTORE: Final = 79
SASTORE: Final = 86
POP: Final = 87
SWAP: Final = 95
IINC: Final = 132
IFEQ: Final = 153
IFNE: Final = 154
IF_ICMPEQ: Final = 159
GOTO: Final = 167
TABLESWITCH: Final = 170
LOOKUPSWITCH: Final = 171
IRETURN: Final = 172
RETURN: Final = 177
GETSTATIC: Final = 178
PUTSTATIC: Final = 179
GETFIELD: Final = 180
PUTFIELD: Final = 181
INVOKEVIRTUAL: Final = 182
INVOKEINTERFACE: Final = 185
INVOKEDYNAMIC: Final = 186
NEW: Final = 187
NEWARRAY: Final = 188
ANEWARRAY: Final = 189
ATHROW: Final = 191
CHECKCAST: Final = 192
INSTANCEOF: Final = 193
MONITORENTER: Final = 194
MONITOREXIT: Final = 195
MULTIANEWARRAY: Final = 197
IFNULL: Final = 198
IFNONNULL: Final = 199

_WIDE: Final = 196
_SUBROUTINE: Final = (168, 169, 201)
_MAX_CODE_BYTES: Final = 65535
_NUMBERS: Final = ("int", "long", "float", "double")


class Operation(NamedTuple):
    offset: int
    opcode: int
    operand: int = 0
    """A local's slot, a constant's index, a number to push, or a kind of array."""
    extra: int = 0
    """The dimensions of `MULTIANEWARRAY`, or the step of `IINC`."""
    targets: tuple[int, ...] = ()


class Arithmetic(NamedTuple):
    operator: str
    operand_count: int
    result: str


def _arithmetic() -> dict[int, Arithmetic]:
    table = {190: Arithmetic("length", 1, "int")}
    for opcode, result in enumerate(["long"] * 2 + ["float"] * 3 + ["double"] * 2, 9):
        table[opcode] = Arithmetic("literal", 0, result)
    for row, operator in enumerate(("+", "-", "*", "/", "%", "neg")):
        for column, result in enumerate(_NUMBERS):
            table[96 + 4 * row + column] = Arithmetic(operator, 1 if operator == "neg" else 2, result)
    for row, operator in enumerate(("<<", ">>", ">>>", "&", "|", "^")):
        for column, result in enumerate(_NUMBERS[:2]):
            table[120 + 2 * row + column] = Arithmetic(operator, 2, result)
    conversions = [result for source in _NUMBERS for result in _NUMBERS if result != source]
    for opcode, result in enumerate([*conversions, "byte", "char", "short"], 133):
        table[opcode] = Arithmetic("convert", 1, result)
    for opcode in range(148, 153):  # lcmp to dcmpg
        table[opcode] = Arithmetic("literal", 2, "int")
    return table


def _short_forms() -> dict[int, tuple[int, int]]:
    table = {2 + number: (SIPUSH, number - 1) for number in range(7)}
    for kind in range(5):
        for slot in range(4):
            table[26 + 4 * kind + slot] = (ILOAD + kind, slot)
            table[59 + 4 * kind + slot] = (ISTORE + kind, slot)
    return table


def _layouts() -> dict[int, tuple[int, struct.Struct]]:
    """For each opcode with operands of a fixed size, its general form and their layout."""
    groups = {
        ">B": [LDC, *range(ILOAD, ALOAD + 1), *range(ISTORE, ASTORE + 1), NEWARRAY],
        ">H": [*range(GETSTATIC, INVOKEINTERFACE), NEW, ANEWARRAY, CHECKCAST, INSTANCEOF],
        ">h": [SIPUSH, *range(IFEQ, GOTO + 1), IFNULL, IFNONNULL],
        ">Hxx": [INVOKEINTERFACE, INVOKEDYNAMIC],
        ">Bb": [IINC],
        ">HB": [MULTIANEWARRAY],
    }
    table = {opcode: (opcode, struct.Struct(layout)) for layout, group in groups.items() for opcode in group}
    variants = {16: (SIPUSH, ">b"), 19: (LDC, ">H"), 20: (LDC, ">H"), 200: (GOTO, ">i")}
    return table | {
        opcode: (general, struct.Struct(layout)) for opcode, (general, layout) in variants.items()
    }


ARITHMETIC: Final = _arithmetic()
_SHORT_FORMS: Final = _short_forms()
_LAYOUTS: Final = _layouts()


def is_branch(opcode: int) -> bool:
    return IFEQ <= opcode < GOTO or opcode in (IFNULL, IFNONNULL)


def decode(code: bytes) -> list[Operation]:
    if not 0 < len(code) <= _MAX_CODE_BYTES:
        raise ClassFileError(f"a method has {len(code)} bytes of code")
    operations: list[Operation] = []
    at = 0
    try:
        while at < len(code):
            operation, at = _decode_at(code, at)
            operations.append(operation)
    except struct.error:
        raise ClassFileError("its code is cut short") from None
    return operations


def _decode_at(code: bytes, at: int) -> tuple[Operation, int]:
    opcode = code[at]
    if opcode in _SHORT_FORMS:
        opcode, operand = _SHORT_FORMS[opcode]
        return Operation(at, opcode, operand), at + 1
    if opcode in _LAYOUTS:
        opcode, layout = _LAYOUTS[opcode]
        operands, end = layout.unpack_from(code, at + 1), at + 1 + layout.size
        if opcode == GOTO or is_branch(opcode):
            return Operation(at, opcode, targets=(at + operands[0],)), end
        return Operation(at, opcode, operands[0], operands[1] if len(operands) > 1 else 0), end
    if opcode in (TABLESWITCH, LOOKUPSWITCH):
        return _decode_switch(code, at)
    if opcode == _WIDE:
        opcode, slot = struct.unpack_from(">BH", code, at + 1)
        if opcode == IINC:
            return Operation(at, opcode, slot, struct.unpack_from(">h", code, at + 4)[0]), at + 6
        if ILOAD <= opcode <= ALOAD or ISTORE <= opcode <= ASTORE:
            return Operation(at, opcode, slot), at + 4
    elif opcode <= MONITOREXIT and opcode not in _SUBROUTINE:
        return Operation(at, opcode), at + 1
    if opcode in _SUBROUTINE:
        raise ClassFileError("it uses `jsr` and `ret`, which compilers have not written since Java 6")
    raise ClassFileError(f"it has an unknown instruction at offset {at}")


def _decode_switch(code: bytes, at: int) -> tuple[Operation, int]:
    start = (at + 4) & ~3
    if code[at] == TABLESWITCH:
        default, low, high = struct.unpack_from(">iii", code, start)
        start, count, step = start + 12, high - low + 1, 1
    else:
        default, pairs = struct.unpack_from(">ii", code, start)
        start, count, step = start + 8, 2 * pairs, 2
    if not 0 <= 4 * count <= len(code):
        raise ClassFileError(f"the switch at offset {at} is malformed")
    jumps = struct.unpack_from(f">{count}i", code, start)[step - 1 :: step]
    targets = tuple(dict.fromkeys([at + jump for jump in (*jumps, default)]))
    return Operation(at, TABLESWITCH, targets=targets), start + 4 * count
