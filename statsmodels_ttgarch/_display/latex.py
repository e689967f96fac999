"""Text, figures and the names of parameters in LaTeX. None of it needs a package."""

import re

_ESCAPES = str.maketrans(
    {
        **{symbol: "\\" + symbol for symbol in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row, these would be read as part of the line break before it.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)
_GREEK = "alpha beta gamma delta eta theta kappa lambda mu nu rho tau phi psi omega"
_SYMBOLS = {
    **{letter: "\\" + letter for letter in _GREEK.split()},
    "Const": "c",
    "d": "d",
    "lam": r"\lambda",
    "ma": r"\vartheta",
    "sigma2": r"\sigma^2",
}
_NAME = re.compile(r"(?P<stem>\w+)(\[(?P<subscript>[A-Za-z0-9:]+)\])?")


def text(words: str) -> str:
    """The words, with nothing in them that LaTeX would take for a command."""
    return " ".join(words.splitlines()).translate(_ESCAPES)


def symbol(name: str) -> str | None:
    """The usual symbol of a parameter that we named, such as "alpha[1]", if it has one."""
    parts = _NAME.fullmatch(name)
    if parts is None or parts["stem"] not in _SYMBOLS:
        return None
    letter = _SYMBOLS[parts["stem"]]
    subscript = parts["subscript"]
    if subscript is None:
        return f"${letter}$"
    if subscript.isalpha():
        subscript = rf"\mathrm{{{subscript}}}"
    return f"${letter}_{{{subscript}}}$"


def figure(shown: str) -> str:
    """A formatted number, with a true minus sign and powers of ten."""
    if shown in ("-", "nan"):
        return "--"
    digits, _, exponent = shown.replace("inf", r"\infty").partition("e")
    if exponent:
        return rf"${digits}{{\times}}10^{{{int(exponent)}}}$"
    return shown if shown[0].isdigit() else f"${digits}$"
