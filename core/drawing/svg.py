"""Marks as SVG."""

from .marks import BUS, BUS_MARKS, CORRIDOR, CORRIDOR_MARKS, Look, combined

_DASHES = {"dashed": "5 3", "dotted": "2 3"}
_POLYGONS = {"diamond": ((0, -1), (1, 0), (0, 1), (-1, 0))}


def _stroke(colour: str, width: float, style: str) -> str:
    dashes = f' stroke-dasharray="{_DASHES[style]}"' if style in _DASHES else ""
    return f'stroke="{colour}" stroke-width="{width:g}"{dashes}'


def bus_symbol(look: Look, x: float, y: float, paper: str) -> str:
    r = look["width"] / 2
    if corners := _POLYGONS.get(look["shape"]):
        shape = (
            f'polygon points="{" ".join(f"{x + r * a:.1f},{y + r * b:.1f}" for a, b in corners)}"'
        )
    else:
        box = f'x="{x - r:.1f}" y="{y - r:.1f}" width="{2 * r:g}" height="{2 * r:g}"'
        shape = f'rect {box} rx="{r if look["shape"] == "ellipse" else 7:g}"'
    parts = []
    if look.get("underlay-opacity"):
        parts.append(
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{r + look["underlay-padding"]:g}" '
            f'fill="{look["underlay-color"]}" opacity="{look["underlay-opacity"]}"/>'
        )
    width, style = look["border-width"], look["border-style"]
    outline = _stroke(look["border-color"], width, style)
    parts.append(f'<{shape} fill="{look["background-color"]}" {outline}/>')
    if style == "double":
        parts.append(f'<{shape} fill="none" {_stroke(paper, width / 3, "solid")}/>')
    return "".join(parts)


def corridor_symbol(look: Look, a: complex, b: complex) -> str:
    """From the rim of one bus to the rim of the other."""
    stroke = _stroke(look["line-color"], look["width"], look["line-style"])
    parts = [f'<path d="M{a.real:.1f} {a.imag:.1f}L{b.real:.1f} {b.imag:.1f}" {stroke}/>']
    for end, tip, tail in (("target", b, a), ("source", a, b)):
        if f"{end}-arrow-shape" in look and tip != tail:
            along = (tip - tail) / abs(tip - tail)
            corners = (tip + 2 * along, tip - (8 + 5j) * along, tip - (8 - 5j) * along)
            points = " ".join(f"{p.real:.1f},{p.imag:.1f}" for p in corners)
            parts.append(f'<polygon points="{points}" fill="{look[f"{end}-arrow-color"]}"/>')
    return "".join(parts)


def swatch(mark: str, theme: str) -> str:
    """The legend's symbol for a mark, centred on the origin and 48 across."""
    if mark in CORRIDOR_MARKS:
        marks = [mark, "outward"] if mark == "measured" else [mark]
        return corridor_symbol(combined(CORRIDOR, CORRIDOR_MARKS, marks, theme), -22, 20)
    plain = combined(BUS, BUS_MARKS, [], theme)
    return bus_symbol(combined(BUS, BUS_MARKS, [mark], theme), 0, 0, plain["background-color"])
