"""Names the points of a plot so that the names cover neither each other nor a point."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

MARKER_PIXELS = 5
# The offset in points, and how the text is aligned to it, from the best place to the worst.
PLACES = (
    ((5, 2), "left", "bottom"),
    ((-5, 2), "right", "bottom"),
    ((5, -2), "left", "top"),
    ((-5, -2), "right", "top"),
    ((0, -6), "center", "top"),
    ((0, 6), "center", "bottom"),
)


def label_points(axes: Axes, points: Mapping[str, tuple[float, float]]) -> None:
    """The figure must have its final layout. A name with no free place takes the last one."""
    centres = (axes.transData.transform(point) for point in points.values())
    taken = [Bbox([centre - MARKER_PIXELS, centre + MARKER_PIXELS]) for centre in centres]
    for name, point in points.items():
        text = axes.annotate(name, point, (0, 0), textcoords="offset points", in_layout=False)
        for offset, across, up in PLACES:
            text.set(position=offset, horizontalalignment=across, verticalalignment=up)
            box = text.get_window_extent()
            inside = axes.bbox.containsx(box.x0) and axes.bbox.containsx(box.x1)
            if inside and not box.count_overlaps(taken):
                break
        taken.append(box)
