"""Calls from one routine's machine code to another's, by its address.

A routine is compiled together with those that it names. One that takes an address instead serves
any callee: so the solver's loop is compiled once, and not again for each model and criterion.

This uses private parts of numba. If they change, there are no addresses, and callers use Python.
"""

import functools
import hashlib
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

Result = TypeVar("Result")


class Address(NamedTuple):
    """Where some machine code starts, and a hash of the types that it takes and returns."""

    pointer: int
    fingerprint: int


def call_at(address: Address, args: tuple[Any, ...], like: Result) -> Result:
    """Call the machine code at `address`, whose result has the type of `like`.

    Only machine code can make this call. It raises `TypeError` if the types are not the callee's.
    """
    raise NotImplementedError("An address can be called only from machine code.")


def address_in(dispatcher: Any, args: tuple[Any, ...]) -> Address:
    """The address of the code that numba has already run for these arguments."""
    import numba

    compiled = dispatcher.overloads[tuple(map(numba.typeof, args))]
    pointer = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    if not pointer:
        raise LookupError("numba knows the machine code by another name.")
    return Address(pointer, _fingerprint(compiled.signature.args, compiled.signature.return_type))


def _fingerprint(argument_types: Sequence[object], result_type: object) -> int:
    text = " ".join(map(str, [*argument_types, result_type]))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:7], "little")


@functools.cache
def compiled_call_at() -> object:
    """What numba compiles in place of `call_at`."""
    from numba.extending import intrinsic

    def typed(_: object, address: Any, args: Any, like: Any) -> tuple[object, object]:
        return like(address, args, like), _write_call

    return intrinsic(typed)


def _write_call(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> object:
    """Write the instructions that check the types, make the call and pass on its error."""
    from numba.core import cgutils

    convention = context.call_conv
    argument_types = tuple(signature.args[1])
    result_type = signature.return_type
    pointer, fingerprint = cgutils.unpack_tuple(builder, values[0])

    expected = fingerprint.type(_fingerprint(argument_types, result_type))
    with cgutils.if_unlikely(builder, builder.icmp_signed("!=", fingerprint, expected)):
        convention.return_user_exc(builder, TypeError, ("The callee takes other types.",))

    function_type = convention.get_function_type(result_type, argument_types)
    callee = builder.inttoptr(pointer, function_type.as_pointer())
    args = cgutils.unpack_tuple(builder, values[1])
    status, result = convention.call_function(builder, callee, result_type, argument_types, args)
    with cgutils.if_unlikely(builder, status.is_error):
        convention.return_status_propagate(builder, status)
    return result
