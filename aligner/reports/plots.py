"""Histograms and damage profiles as inline SVG."""

import math
from collections import Counter

from aligner.io.pages.markup import box, svg, text
from aligner.reports.histograms import quantile

WIDTH, HEIGHT = 430, 190
LEFT, RIGHT, TOP, BOTTOM = 50, 22, 10, 24
MOST_BARS, FEWEST_BARS = 100, 8
SHOWN_SHARE = 0.995  # a thin tail is gathered in the last bar, or it would squeeze the rest


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20 and so on, or of their tenths, that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def percent_axis(highest: float) -> tuple[list[str], float]:
    """Its lines and labels, and the percentage at the top."""
    rise = round_step(highest / 5)
    lines, shapes = math.ceil(highest / rise), []
    for line in range(lines + 1):
        y = HEIGHT - BOTTOM - (HEIGHT - BOTTOM - TOP) * line / lines
        label = text(LEFT - 6, y + 4, f"{line * rise:g}%", "end")
        shapes += [box(LEFT, y, WIDTH - LEFT - RIGHT, 1, "var(--rule)"), label]
    return shapes, lines * rise


def damage_plot(description: str, c_to_t: list[float], g_to_a: list[float]) -> str:
    shapes, top = percent_axis(max(100 * max(*c_to_t, *g_to_a), 5))
    width, floor = (WIDTH - LEFT - RIGHT) / len(c_to_t), HEIGHT - BOTTOM
    for side, (shares, name, colour) in enumerate([(c_to_t, "C to T", "sure"), (g_to_a, "G to A", "lossy")]):
        for distance, share in enumerate(shares):
            left, height = LEFT + width * (distance + 0.44 * side), (floor - TOP) * 100 * share / top
            shapes.append(
                box(
                    left,
                    floor - height,
                    width * 0.44,
                    height,
                    f"var(--{colour})",
                    f"{name} at {distance + 1}: {share:.1%}",
                )
            )
    for place in 1, *range(5, len(c_to_t) + 1, 5):
        shapes.append(text(LEFT + width * (place - 0.56), HEIGHT - 6, str(place), "middle"))
    return svg(description, WIDTH, HEIGHT, shapes)


def histogram_plot(description: str, counts: dict[int, int], whole: int) -> str:
    """Heights are shares of `whole`."""
    last = max(quantile(counts, SHOWN_SHARE), FEWEST_BARS)
    step = max(int(round_step((last + 1) / MOST_BARS)), 1)
    beyond = last // step + 1
    bars: Counter[int] = Counter()
    for value, count in counts.items():
        bars[min(value // step, beyond)] += count
    width, floor = (WIDTH - LEFT - RIGHT) / (beyond + 1), HEIGHT - BOTTOM
    shapes, top = percent_axis(100 * max(bars.values()) / whole)
    for bar, count in sorted(bars.items()):
        height = (floor - TOP) * (100 * count / whole) / top
        span = " or more" if bar == beyond else f" to {(bar + 1) * step - 1:,}" if step > 1 else ""
        colour = "var(--lossy)" if bar == beyond else "var(--sure)"
        tip = f"{bar * step:,}{span}: {count:,}"
        shapes.append(box(LEFT + width * bar, floor - height, width * 0.88, height, colour, tip))
    for value in range(0, last + 1, max(int(round_step(last / 8)), 1)):
        shapes.append(text(LEFT + width * (value + 0.44) / step, HEIGHT - 6, f"{value:,}", "middle"))
    return svg(description, WIDTH, HEIGHT, shapes)
