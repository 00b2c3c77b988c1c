"""Draw Figure 1."""

from matplotlib.figure import Figure

from waitlab.papers.plots import Data
from waitlab.papers.style import WIDTH, series_style


def draw_path(figure: Figure, data: Data, cutoff: float) -> None:
    """Both paths, with the cutoff, the passage times and the arrivals marked."""
    axes = figure.add_subplot()
    axes.axvline(cutoff, color="0.45", linewidth=0.8, linestyle=":")
    axes.annotate(
        "$u$", (cutoff, 1), (0, 3), xycoords=("data", "axes fraction"), textcoords="offset points", ha="center"
    )
    for index, (series, passage) in enumerate((("Y(t)", "$T_x$"), ("x + X(t)", r"$\tau_x$"))):
        path = data.where(series=series)
        times, levels = path.column("x"), path.column("y")
        style = series_style(index, marker="none")
        axes.plot(times, levels, **style, label=f"${series}$", linewidth=1.3 if index else 2.2)
        if not levels[-1]:
            axes.plot(times[-1], 0, "o", color=style["color"], markersize=5, clip_on=False, zorder=4)
            offset = (5 + 16 * index * (times[-1] == data.where(series="Y(t)").column("x")[-1]), 6)
            axes.annotate(passage, (times[-1], 0), offset, textcoords="offset points", color=style["color"], size=13)
    axes.annotate("$x$", (0, levels[0]), (6, 3), textcoords="offset points", size=13)
    arrivals = data.where(series="arrivals").column("x")
    axes.plot(arrivals, 0 * arrivals, "x", color="black", clip_on=False, zorder=4, label="Class 1 arrivals")
    axes.set(xlabel="Time $t$", ylabel="Work ahead")
    axes.set_xlim(0, 1.1 * max(data.column("x").max(), cutoff))
    axes.set_ylim(0, 1.12 * data.column("y").max())
    figure.legend(loc="outside lower center", ncols=3)
    figure.set_size_inches(WIDTH, 3.5)
