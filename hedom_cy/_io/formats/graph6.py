"""graph6 and sparse6, through NetworkX."""

import re

from hedom_cy._errors import InputError, brief, import_extra
from hedom_cy._io.objects.libraries import from_networkx
from hedom_cy._io.source import Text
from hedom_cy._limits import require_size
from hedom_cy._model import Edges

# NetworkX needs several times what the core does for a vertex.
NETWORKX_OVERHEAD = 10


def read(text: Text) -> Edges:
    words = text.document().encode().split()
    if len(words) != 1:
        raise InputError(f"the file holds {len(words)} graphs; keep the line that you mean")
    line = re.sub(rb"^>>\w+<<", b"", words[0])
    name = "sparse6" if line.startswith(b":") else "graph6"
    networkx = import_extra("networkx", "networkx", f"reading {name}")
    try:
        digits = [byte - 63 for byte in line.removeprefix(b":")[:8]]
        size = digits[:1] if digits[0] < 63 else digits[1:4] if digits[1] < 63 else digits[2:8]
        n = sum(digit << 6 * k for k, digit in enumerate(reversed(size)))
        require_size(NETWORKX_OVERHEAD * n, 0)
        parsed = getattr(networkx, f"from_{name}_bytes")(line)
    except (MemoryError, InputError):
        raise
    except Exception as error:  # NetworkX lets through whatever its parsers raise
        raise InputError(f"not valid {name}: {brief(error)}") from None
    text.findings.format = name
    return from_networkx(parsed, (), ())
