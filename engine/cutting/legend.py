"""The line at the foot of a page: its number, a scale bar, and what each kind of line means."""

from .drawing import Line, Page

HEIGHT = 1.9  # mm, of the capitals
_LETTER = 0.72 * HEIGHT  # a generous mean advance
_SAMPLE, _SPACE = 10.5, 4.0
_BARS = (100, 50, 20, 10)  # mm
_MEANINGS = {
    "cut": "cut",
    "mountain": "mountain",
    "valley": "valley",
    "flat": "stays flat",
    "mountain_perforation": "mountain",
    "valley_perforation": "valley",
    "mitres": "mitre",
}


def add_legend(page: Page, start: complex, heading: str, remark: str, *, samples: bool) -> None:
    """Write the legend rightwards from `start`, shrunk on a narrow page. The bar keeps its length."""
    used = {line.layer for line in page.lines if samples}
    words = Page(0, 0)
    words.write(heading, 0, HEIGHT)
    x = _LETTER * len(heading) + _SPACE
    for layer, meaning in _MEANINGS.items():
        if layer in used:
            words.lines.append(Line("legend", [x, x + _SAMPLE], look=layer))
            words.write(meaning, x + _SAMPLE + 1.5, HEIGHT)
            x += _SAMPLE + _LETTER * len(meaning) + _SPACE
    if remark:
        words.write(remark, x, HEIGHT)
        x += _LETTER * len(remark) + _SPACE

    width = page.width - 2 * start.real
    bar = next((bar for bar in _BARS if bar <= width / 4), 0)
    caption = f"{bar} mm" if bar else ""
    words.write(caption, x, HEIGHT)
    scale = min(1.0, (width - bar) / (x + _LETTER * len(caption) + 3))
    page.add(words.lines, [label for label in words.labels if label.text], scale, start)
    if bar:
        left, tick = start + scale * (x + _LETTER * len(caption) + 3), 0.5j * HEIGHT
        page.lines.append(Line("legend", [left, left + bar]))
        for step in range(0, bar + 1, 10):
            page.lines.append(Line("legend", [left + step - tick * (step % bar == 0), left + step + tick]))
