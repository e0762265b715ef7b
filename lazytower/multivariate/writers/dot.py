"""The linearized graph in Graphviz's language."""

import shutil
import subprocess
from collections.abc import Collection

from ...printing import text, without_controls
from ..linearised import Vertex, formula


def _quoted(*lines: str) -> str:
    """Graphviz reads backslash escapes and HTML entities even inside quotes."""

    def escaped(line: str) -> str:
        line = without_controls(line)
        return line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")

    return '"' + "\\n".join(map(escaped, lines)) + '"'


def to_dot(vertices: dict[int, Vertex], outputs: Collection[int]) -> str:
    lines = [
        "digraph trace {",
        "    rankdir=LR;",
        "    node [fontsize=11];",
        "    edge [fontsize=10];",
    ]
    for i, vertex in vertices.items():
        definition = " = ".join(filter(None, [vertex.name, formula(vertex, vertices)]))
        shape = "box" if i <= 0 else "box, peripheries=2" if i in outputs else "ellipse"
        lines.append(f'    "{i}" [label={_quoted(definition, text(vertex.value))}, shape={shape}];')
    for i, vertex in vertices.items():
        lines += (
            f'    "{j}" -> "{i}" [label={_quoted(text(w))}];' for j, w in vertex.weights.items()
        )
    return "\n".join([*lines, "}", ""])


def to_svg(dot: str) -> str | None:
    """None where Graphviz is missing or fails."""
    program = shutil.which("dot")
    if program is None:
        return None
    try:
        drawn = subprocess.run(
            [program, "-Tsvg"], input=dot.encode(), capture_output=True, timeout=20, check=True
        )
    except (OSError, subprocess.SubprocessError):
        return None
    return drawn.stdout.decode()
