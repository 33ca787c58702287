"""Refusing an ONNX graph that could read files, run foreign code, or loop for ever.

The device has no `onnx` package, so this walks the protobuf itself.
"""

from collections.abc import Iterator

_STANDARD_DOMAINS = (b"", b"ai.onnx", b"ai.onnx.ml")
_LOOPS = (b"Loop", b"Scan")
# For each message of onnx.proto that can lead to a node or a tensor: field number to message.
_CHILDREN = {
    "model": {7: "graph"},
    "graph": {1: "node", 5: "tensor", 15: "sparse"},
    "node": {5: "attribute"},
    "attribute": {5: "tensor", 6: "graph", 10: "tensor", 11: "graph", 22: "sparse", 23: "sparse"},
    "sparse": {1: "tensor", 2: "tensor"},
    "tensor": {},
}
_FIXED_WIDTHS = {1: 8, 5: 4}  # by wire type
_NOT_ONNX = "It is not an ONNX graph."


def check_graph(content: bytes | memoryview, message: str = "model") -> None:
    """Raise ValueError if the graph has external data, a custom operator or a loop.

    `message` is the protobuf type of `content`, for the recursion.
    """
    for number, value in _fields(memoryview(content)):
        # TensorProto's fields 13 and 14 are external_data and data_location.
        if message == "tensor" and (number == 13 or (number == 14 and value)):
            raise ValueError("It keeps weights in external data. Save it as one file.")
        if isinstance(value, int):
            continue
        place = message, number
        # ModelProto's field 25 is functions. NodeProto's 7 is domain, and its 4 is op_type.
        if place == ("model", 25) or (place == ("node", 7) and value not in _STANDARD_DOMAINS):
            raise ValueError("It has a custom operator. Export it with standard operators only.")
        if place == ("node", 4) and value in _LOOPS:
            raise ValueError("It has a loop, which could freeze the speller. Export it unrolled.")
        if child := _CHILDREN[message].get(number):
            check_graph(value, child)


def _fields(content: memoryview) -> Iterator[tuple[int, int | memoryview]]:
    """The number and value of each varint or length-delimited field of a protobuf message."""
    position = 0
    while position < len(content):
        tag, position = _varint(content, position)
        number = tag >> 3
        wire_type = tag & 7
        if tag >> 32:  # a parser that keeps 32 bits would see another field
            raise ValueError(_NOT_ONNX)
        if wire_type in _FIXED_WIDTHS:
            position += _FIXED_WIDTHS[wire_type]
            continue
        value, position = _varint(content, position)
        if wire_type == 0:
            yield number, value
        elif wire_type == 2 and position + value <= len(content):
            yield number, content[position : position + value]
            position += value
        else:
            raise ValueError(_NOT_ONNX)


def _varint(content: memoryview, position: int) -> tuple[int, int]:
    value = 0
    for place, byte in enumerate(content[position : position + 10]):
        value |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            return value, position + place + 1
    raise ValueError(_NOT_ONNX)
