"""plot.py <REPORT >SVG: draws size against speed from encode_bench's first table."""

import itertools
import math
import re
import sys
from typing import Iterator, NamedTuple

WIDTH, HEIGHT = 800, 720
LEFT, RIGHT, TOP, BOTTOM = 70, WIDTH - 20, 20, HEIGHT - 55
COLOURS = {"gdtool": "#d55e00", "filtered": "#cc79a7", "reference": "#009e73",
           "libdeflate": "#0072b2", "zstd": "#777777"}
LEGENDS = {"filtered": "gdtool --filter"}
ROW = re.compile(rf"({'|'.join(COLOURS)}) +(\d+) +\d+ +([\d.]+) +([\d.]+)")


class Point(NamedTuple):
    tool: str
    level: int
    percent: float
    speed: float


class Axes:
    """Speed runs to the right on a logarithmic scale, and size runs up."""

    def __init__(self, points: list[Point]) -> None:
        self.slowest = min(point.speed for point in points) / 1.3
        self.fastest = max(point.speed for point in points) * 1.3
        self.smallest = math.floor(min(point.percent for point in points) - 0.2)
        self.largest = math.ceil(max(point.percent for point in points) + 0.2)

    def x(self, speed: float) -> float:
        share = math.log(speed / self.slowest) / math.log(self.fastest / self.slowest)
        return round(LEFT + share * (RIGHT - LEFT), 1)

    def y(self, percent: float) -> float:
        share = (percent - self.smallest) / (self.largest - self.smallest)
        return round(BOTTOM - share * (BOTTOM - TOP), 1)


def text(x: float, y: float, words: object, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}"{more}>{words}</text>'


def draw_grid(axes: Axes) -> Iterator[str]:
    for speed in (digit * 10**power for power in range(5) for digit in (1, 2, 5)):
        if axes.slowest <= speed <= axes.fastest:
            yield f'<path d="M{axes.x(speed)} {TOP}V{BOTTOM}" stroke="#e4e4e4"/>'
            yield text(axes.x(speed), BOTTOM + 18, speed)
    for percent in range(axes.smallest, axes.largest + 1):
        yield f'<path d="M{LEFT} {axes.y(percent)}H{RIGHT}" stroke="#e4e4e4"/>'
        yield text(LEFT - 8, axes.y(percent) + 4, f"{percent}%", "end")
    yield text((LEFT + RIGHT) / 2, HEIGHT - 14, "Compression speed on one thread, MB/s")
    yield text(-(TOP + BOTTOM) / 2, 20, "Compressed size", more=' transform="rotate(-90)"')


def draw_tool(axes: Axes, tool: str, points: list[Point], legend_y: int) -> Iterator[str]:
    colour = COLOURS[tool]
    places = [(axes.x(point.speed), axes.y(point.percent)) for point in points]
    line = " ".join(f"{x},{y}" for x, y in places)
    stroke = f'fill="none" stroke="{colour}" stroke-width="{3 if tool == "gdtool" else 1.5}"'
    label_dx, label_dy = (7, 15) if tool == "gdtool" else (-7, -6)
    yield f'<g fill="{colour}">'
    yield f'<polyline points="{line}" {stroke}/>'
    labelled = (math.inf, math.inf)
    for point, (x, y) in zip(points, places):
        yield f'<circle cx="{x}" cy="{y}" r="3.5"/>'
        if math.dist(labelled, (x, y)) >= 9:  # or the labels would overlap
            labelled = (x, y)
            yield text(x + label_dx, y + label_dy, point.level, more=' font-size="11"')
    yield f'<path d="M{LEFT + 20} {legend_y}h30" {stroke}/>'
    yield text(LEFT + 58, legend_y + 4, LEGENDS.get(tool, tool), "start")
    yield "</g>"


def main() -> None:
    matches = itertools.dropwhile(lambda row: not row, map(ROW.match, sys.stdin.readlines()))
    rows = filter(None, itertools.takewhile(bool, matches))
    points = [Point(row[1], int(row[2]), float(row[3]), float(row[4])) for row in rows]
    if not points:
        sys.exit("plot.py: standard input has no table from encode_bench")
    axes = Axes(points)
    print(f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}"'
          f' viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13">')
    print("<title>Compressed size against speed, by tool and level</title>")
    print(f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>', *draw_grid(axes), sep="\n")
    for rank, tool in enumerate(dict.fromkeys(point.tool for point in points)):
        own = [point for point in points if point.tool == tool]
        print(*draw_tool(axes, tool, own, TOP + 20 + 20 * rank), sep="\n")
    print("</svg>")


if __name__ == "__main__":
    main()
