"""Kleene's times beside its peers', as a dot plot on a logarithmic axis."""

import math

LEFT, DECADE, ROW, TOP = 200, 150, 34, 46
OURS, THEIRS, INK = "#2456c9", "#8a6100", "#1c2330"


def svg(rows: list[tuple[str, float, str, float]]) -> str:
    """Each row has a workload, our seconds, a peer, and its seconds."""

    def x(seconds: float) -> float:
        return round(LEFT + DECADE * (math.log10(seconds) + 2), 1)

    def text(at: float, y: float, words: str, anchor: str, colour: str = INK) -> str:
        return f'<text x="{at}" y="{y + 4}" text-anchor="{anchor}" fill="{colour}">{words}</text>'

    bottom = TOP + ROW * len(rows)
    parts = [text(12, 18, "Wall time, loading included (logarithmic; further left is faster)", "start")]
    for tick in (0.01, 0.1, 1, 10, 100):
        parts.append(f'<path d="M{x(tick)} {TOP}V{bottom}" stroke="#e3e6ec"/>')
        parts.append(text(x(tick), bottom + 14, f"{tick} s", "middle"))
    for index, (name, ours, peer, theirs) in enumerate(rows):
        y = TOP + ROW * (index + 0.5)
        parts += [
            text(12, y, name, "start"),
            f'<path d="M{x(ours)} {y}H{x(theirs)}" stroke="#b8bfcb" stroke-width="2"/>',
            f'<circle cx="{x(ours)}" cy="{y}" r="6" fill="{OURS}"/>',
            f'<rect x="{x(theirs) - 5}" y="{y - 5}" width="10" height="10" fill="{THEIRS}"/>',
            text(x(ours) - 11, y, f"Kleene {ours:.2f} s", "end", OURS),
            text(x(theirs) + 11, y, f"{peer} {theirs:.1f} s", "start", THEIRS),
        ]
    size = f'width="{LEFT + 4 * DECADE + 70}" height="{bottom + 34}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">'
    return "\n".join([head, f'<rect {size} fill="#fff"/>', *parts, "</svg>\n"])
