"""Drawings of surfaces, paths of functions and meshes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ._mesh import Floats, Mesh, outer_sides

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RATIO = "inverse mean ratio"
_EDGES: dict[str, Any] = {"edgecolors": "white", "linewidths": 0.15}


def draw_surface(figure: "Figure", v: Floats, *, mesh: Mesh, label: str) -> None:
    _surface(figure.add_subplot(projection="3d"), mesh, v, label)


def draw_pass(figure: "Figure", mesh: Mesh, path: Floats, energies: Floats) -> None:
    """The energy along a path, and the function at its highest breakpoint."""
    top = 1 + energies[1:-1].argmax()
    profile = figure.add_subplot(1, 2, 1)
    profile.plot(energies, marker=".")
    profile.plot(top, energies[top], "o")
    profile.set(xlabel="breakpoint", ylabel="energy")
    profile.locator_params(axis="x", integer=True)
    surface = figure.add_subplot(1, 2, 2, projection="3d")
    _surface(surface, mesh, path[top], "u")
    surface.set_title(f"breakpoint {top}")


def draw_quality(figure: "Figure", mesh: Mesh, before: Floats, after: Floats) -> None:
    """A mesh coloured by the ratios `after`, and how they and those `before` are distributed."""
    if mesh.dimension == 2:
        axes = figure.add_subplot(1, 2, 1, aspect="equal", xlabel="x", ylabel="y")
        x, y = mesh.points.T
        colours = axes.tripcolor(x, y, after, triangles=mesh.elements, antialiased=True, **_EDGES)
    else:
        axes = figure.add_subplot(1, 2, 1, projection="3d", xlabel="x", ylabel="y", zlabel="z")
        colours = _cutaway(axes, mesh, after)
    figure.colorbar(colours, ax=axes, label=_RATIO, location="bottom", shrink=0.8)

    distribution = figure.add_subplot(1, 2, 2, xlabel=_RATIO, ylabel="elements at least this bad")
    for label, ratios in (("start", before), ("solution", after)):
        distribution.semilogy(np.sort(ratios), np.arange(ratios.size, 0, -1), label=label)
    distribution.legend()


def _surface(axes: Any, mesh: Mesh, heights: Floats, label: str) -> None:
    axes.plot_trisurf(
        *mesh.points.T, heights, triangles=mesh.elements, cmap="viridis", antialiased=False
    )
    axes.set(xlabel="x", ylabel="y", zlabel=label)
    axes.set_box_aspect(None, zoom=0.85)
    axes.locator_params(nbins=4)


def _cutaway(axes: Any, mesh: Mesh, ratios: Floats) -> Any:
    """The lower half of the tetrahedra, since only inner nodes move."""
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

    heights = mesh.points[mesh.elements, 2].mean(axis=1)
    kept = np.flatnonzero(heights <= np.median(heights))
    faces, owners = outer_sides(mesh.elements[kept])
    solid = Poly3DCollection(mesh.points[faces], array=ratios[kept[owners]], **_EDGES)
    axes.add_collection3d(solid)
    axes.auto_scale_xyz(*mesh.points.T)
    axes.set_box_aspect(np.ptp(mesh.points, axis=0), zoom=0.9)
    axes.locator_params(nbins=3)
    axes.set_title("lower half")
    return solid
