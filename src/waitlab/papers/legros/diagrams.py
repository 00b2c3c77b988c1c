"""Figure 1, the two queues, and Figure 2, which is drawn from the phase chain's own list of transitions."""

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.typing import LineStyleType

from waitlab.models.mpw import MPW
from waitlab.models.mpw_phases import State
from waitlab.papers.graphs import Graph, Point
from waitlab.papers.plots import Data
from waitlab.papers.style import COLOURS

# By the type of transition in section 3: its rate, how far its arrow bends, and its look.
_TYPES: dict[int, tuple[str, float, str, LineStyleType]] = {
    1: (r"1. Arrival, $\lambda$", 0.0, "black", "-"),
    2: (r"2. A server falls idle, $(s + x)\mu$", 0.45, COLOURS[0], "-"),
    3: (r"3. A late customer starts, $s\mu$", 0.0, COLOURS[3], "-"),
    4: (r"4. An on-time customer starts, $s\mu q$", 0.3, COLOURS[0], "--"),
    5: (r"5. The next phase, $\gamma$", 0.0, COLOURS[2], "-"),
    6: (r"6. A customer becomes late, $\gamma q$", 0.0, COLOURS[1], ":"),
}
_SERVERS, _PHASES, _MOST_LATE = 2, 3, 2


def two_queues(figure: Figure, data: Data) -> None:
    sheet = Graph(figure, height=2.7, radius=0.2)
    axes = sheet.axes

    def arrow(start: Point, end: Point) -> None:
        axes.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": "black", "shrinkA": 0, "shrinkB": 0})

    for y, name, above in ((2.0, "Queue 1: on time", 0.38), (0.65, "Queue 2: late", -0.4)):
        axes.plot([1.3, 3.3, 3.3, 1.3], [y + 0.22, y + 0.22, y - 0.22, y - 0.22], color="black", linewidth=1)
        for place in range(1, 5):
            axes.add_patch(Rectangle((3.3 - 0.3 * place, y - 0.22), 0.3, 0.44, fc="#DCEBF5", ec="black", lw=0.7))
        sheet.text((2.3, y + above), name)
    arrow((0.35, 2.0), (1.4, 2.0))
    sheet.text((0.8, 2.16), r"$\lambda$")
    axes.plot([3.15, 3.15, 0.8, 0.8], [1.78, 1.2, 1.2, 0.65], color="black", linewidth=1)
    arrow((0.8, 0.65), (1.4, 0.65))
    sheet.text((1.95, 1.36), "if the wait reaches AWT")
    arrow((3.3, 2.0), (4.8, 1.5))
    sheet.text((4.15, 2.05), "served first")
    arrow((3.3, 0.65), (4.8, 1.15))
    sheet.text((4.1, 0.48), "if Queue 1\nis empty")
    axes.add_patch(Rectangle((4.8, 0.3), 0.7, 2.05, fill=False, linewidth=0.8))
    for y in (2.05, 1.55, 0.6):
        sheet.state((5.15, y), r"$\mu$")
    sheet.gap((5.15, 1.08), r"$\vdots$")
    sheet.text((5.15, 2.5), "$s$ servers")
    arrow((5.5, 1.325), (6.2, 1.325))


def phase_graph(figure: Figure, data: Data) -> None:
    graph = Graph(figure, height=5.4, radius=0.21)
    chain = MPW(arrival_rate=1, service_rate=1, servers=_SERVERS, acceptable_wait=1).phase_chain(_PHASES)
    moves = chain._transitions(_MOST_LATE)

    def place(state: State) -> Point:
        x, y = state
        return 2.15 + x * (1.3 if x > 0 else 0.9), 1.5 + 1.6 * y

    for x, y in dict.fromkeys(here for here, *_ in moves):
        graph.state(place((x, y)), f"${x},{y}$")
    for x in range(_PHASES + 1):
        left, top = place((x, _MOST_LATE))
        graph.gap((left, top + 0.45), r"$\vdots$")
    for here, there, kind, _ in moves:
        _, bend, colour, dashes = _TYPES[kind]
        graph.arrow(place(here), place(there), bend=bend, color=colour, linestyle=dashes)
    handles = [
        Line2D([], [], color=colour, linestyle=dashes, label=rate) for rate, _, colour, dashes in _TYPES.values()
    ]
    figure.legend(handles=handles, loc="lower center", ncols=2)
