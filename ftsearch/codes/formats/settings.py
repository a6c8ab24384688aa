"""Settings beside the checks that would change their meaning, and that cannot be honoured."""

import re

from ftsearch.codes.formats.lines import line_at
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.generators import SIGN_RULE
from ftsearch.errors import InputError
from ftsearch.reading import quoted

_SIGNS = "signs?|phases?|eigenvalues?|coeff(?:icient)?s?"
_FIELD = "field(?:.?(?:order|size))?|(?:qudit|local).?dim(?:ension)?|modulus|characteristic"
_NAME = re.compile(rf"(?<![a-z])(?:{_SIGNS}|{_FIELD}|endian(?:ness)?|transposed?)(?![a-z])")
_VALUE = re.compile(r"""["']? *(?::?[:=]|(?=[ ,;\t]-1[ ,;\t]*$))(.{0,2000})""", re.MULTILINE)
_ODD_FIELD = re.compile(r"qutrit|over\W(?:gf\(|f_\{?)([0-9]{0,5}[13579])\b")


def is_setting(name: str) -> bool:
    return name.lower() == "q" or bool(_NAME.search(name.lower()))


def check_setting(place: str, name: str, value: str, options: ReadOptions) -> None:
    """`value` is as it was written, or as Python prints it."""
    name, value = name.lower().strip(), value.lower().replace("\u2212", "-")
    entries = set(re.findall(r"(?<![\w.])(?:[-+](?![a-z])[0-9]*|[0-9]+|true|minus|negative)", value))
    if re.fullmatch(f"(.*[^a-z])?({_SIGNS})", name) and "logical" not in name:
        # +1 is written as a factor or as an exponent.
        if not (entries <= {"+", "+1", "0"} or (entries <= {"+", "+1", "1"} and "phase" not in name)):
            raise InputError(
                f"{place} gives signs that cannot be honoured: {SIGN_RULE}. Remove them, and apply the Pauli "
                "correction for your signs after the circuit"
            )
    # GF(4) is another way to write qubit codes.
    elif re.fullmatch(f"{_FIELD}|q", name) and not set(re.findall("[0-9]+", value)) <= {"2", "4"}:
        raise _other_field(place, value)
    elif "endian" in name and ("little" in value or ("little" in name and "true" in value)):
        raise InputError(f"{place} puts qubit 0 last: reverse each row, and remove that setting")
    elif re.fullmatch("(is.?)?transposed?", name) and entries & {"true", "1"} and not options.transpose:
        raise InputError(f"{place} says that the matrices are transposed: give --transpose, or remove it")


def check_settings_in(text: str, options: ReadOptions) -> None:
    """Those on one line of any text, in a comment or not."""
    if not re.search("[a-wA-W]{2}", text):
        return
    text, line, counted = text.lower(), 1, 0
    for name in _NAME.finditer(text):
        if value := _VALUE.match(text, name.end()):
            line, counted = line + text.count("\n", counted, name.start()), name.start()
            if "logical" not in text[max(0, counted - 12) : counted]:
                own = re.split(r'[\]}]|[,;] *["a-z]+ ?[:=]', value[1])[0]
                check_setting(f"line {line}", name[0], own, options)
    if found := _ODD_FIELD.search(text):
        require_binary(found, found[1] or "3")


def require_binary(found: re.Match[str], *orders: str | None) -> None:
    for order in orders:
        if order and order.strip() != "2":
            raise _other_field(line_at(found.string, found.start()), f"GF({order})")


def _other_field(place: str, field: str) -> InputError:
    return InputError(f"{place} gives the field {quoted(field)}: only qubit codes, over GF(2), are supported")
