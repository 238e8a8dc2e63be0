"""Arrays on their way to and from Agent.Average, with one copy each way."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._messages import message

# The daemon's limit. Far beyond it, gRPC would refuse the message before the daemon could explain.
_LARGEST_BYTES = 500_000_000
_SINGLE: np.dtype[Any] = np.dtype("<f4")
_DOUBLE: np.dtype[Any] = np.dtype("<f8")


def numbers_of(value: Any) -> NDArray[Any]:
    """Any real numbers as an array, without a copy if they are one already."""
    torch = sys.modules.get("torch")  # Whoever has a tensor has imported it.
    if torch is not None and isinstance(value, torch.Tensor):
        value = value.detach().cpu()
        value = (value.float() if value.dtype == torch.bfloat16 else value).numpy()
    if isinstance(value, np.ma.MaskedArray) and value.mask.any():
        raise InputError("the array has masked cells; fill them first")
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" and not any(x is None or isinstance(x, str) for x in array.flat):
            array = array.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"this is not an array of numbers: {error}") from None
    if array.dtype.kind not in "biuf" or array.dtype.itemsize > 8:
        shown = repr(value) if array.ndim == 0 else f"an array of {array.dtype}"
        raise InputError(f"give real numbers of at most 64 bits, not {shown}")
    return array


def outgoing(value: Any) -> tuple[NDArray[Any], Callable[[NDArray[Any]], Any]]:
    """The array as it travels, and a function that makes its mean resemble `value`."""
    array = numbers_of(value)
    floats = array.dtype.kind == "f"
    travels = _SINGLE if floats and array.itemsize <= 4 else _DOUBLE
    if array.size * travels.itemsize > _LARGEST_BYTES:
        raise InputError(f"an array may take up to 500 MB, and {travels.name} of shape "
                         f"{array.shape} takes more; split it over several steps")

    def restore(mean: NDArray[Any]) -> Any:
        # This copy makes it writable and aligned.
        mean = mean.astype(array.dtype if floats else float)
        torch = sys.modules.get("torch")
        if torch is not None and isinstance(value, torch.Tensor):
            return torch.from_numpy(mean).to(value.device, value.dtype if floats else torch.float64)
        if isinstance(value, np.ndarray) or mean.ndim > 0:
            return mean
        return mean[()] if isinstance(value, np.generic) else mean.item()

    return np.asarray(array, travels, order="C"), restore


def encode(array: NDArray[Any], weight: float, timeout: float | None, id: int) -> bytes:
    """An AverageRequest. Protobuf would copy `data` three times, so that field is added here."""
    request = message("AverageRequest")(type="FLOAT32" if array.itemsize == 4 else "FLOAT64",
                                        shape=array.shape, weight=weight, timeout_seconds=timeout,
                                        id=id)
    return b"".join((request.SerializeToString(), _head(request, array.nbytes), array.ravel().data))


def decode(reply: bytes, sent: NDArray[Any]) -> tuple[NDArray[Any], Any]:
    """The mean as a view of an AverageReply's bytes, and the reply's other fields."""
    kind = message("AverageReply")
    head = _head(kind, sent.nbytes)
    start = len(reply) - sent.nbytes
    # The daemon puts `data` last, where it can be left out of the parsing.
    if start >= 0 and reply.endswith(head, 0, start):
        rest = kind.FromString(reply[:start - len(head)])
        return np.frombuffer(reply, sent.dtype, sent.size, start).reshape(sent.shape), rest
    rest = kind.FromString(reply)
    return np.frombuffer(rest.data, sent.dtype).reshape(sent.shape), rest


def _head(kind: Any, size: int) -> bytes:
    """What stands before the bytes of the field `data`: its tag, and its length as a varint."""
    head = [kind.DATA_FIELD_NUMBER << 3 | 2]
    while size > 127:
        head.append(size & 127 | 128)
        size >>= 7
    return bytes([*head, size])
