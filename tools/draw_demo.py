"""Draw the demo world's run with the default planner as an animated GIF, for the README.

.venv/bin/python tools/draw_demo.py [FILE]
"""

import argparse
from collections.abc import Iterator
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from PIL import Image

from khepera_nav.experiments.run import run_in_process
from khepera_nav.geometry import Vectors
from khepera_nav.nodes.parameters import DEFAULT_WORLD
from khepera_nav.nodes.setup import resolve_setup
from khepera_nav.report import colours
from khepera_nav.report.charts import chart, literal
from khepera_nav.report.record import Run
from khepera_nav.report.track import Track, ray_ends, seen_ranges
from khepera_nav.world.loading import load_world

PICTURE = Path(__file__).parents[1] / "docs" / "pictures" / "demo.gif"
MOST_FRAMES = 120
FRAME_MS = 80
LAST_FRAME_MS = 2000
NO_DITHER: Any = 0  # the Pillow of Ubuntu 22.04 has no Image.Dither


def as_pairs(points: Vectors) -> Any:
    return np.stack([points.real, points.imag], axis=-1)


def draw_frames(run: Run) -> Iterator[Image.Image]:
    track, ranges, times = Track.of(run.trace), seen_ranges(run), run.trace.numbers("t")
    ray_starts = ray_ends(run, track, np.zeros_like(ranges))
    ray_tips = ray_ends(run, track, np.nan_to_num(ranges, nan=run.robot.ir.max_range))
    is_hit, corners = np.isfinite(ranges), np.array(run.robot.body.corners)
    steps = as_pairs(np.column_stack([track.points[:-1], track.points[1:]]))
    palette = colours.BehaviourColours(track.behaviours)
    with chart(height=4.8, width=7.6) as figure:
        canvas: Any = FigureCanvasAgg(figure)
        axes: Any = figure.add_axes((0.1, 0.1, 0.88, 0.83))
        axes.set(xlabel="x (m)", ylabel="y (m)")
        axes.set_aspect("equal", adjustable="datalim")
        outlines = [np.array(obstacle.shape().exterior.coords) for obstacle in run.world.obstacles]
        axes.add_collection(PolyCollection(outlines, facecolors=colours.OBSTACLE, edgecolors=colours.OBSTACLE_EDGE))
        axes.update_datalim(as_pairs(ray_tips.ravel()))
        axes.plot(*run.world.goal[:2], "o", color=colours.INK, markerfacecolor="none", markersize=9)
        axes.annotate("goal", run.world.goal[:2], xytext=(0, 17), textcoords="offset points", ha="center")
        legend = {literal(word): Line2D([], [], color=colour, linewidth=3) for word, colour in palette.legend}
        figure.legend(legend.values(), legend.keys(), loc="upper right", ncol=len(legend))
        path = LineCollection([], colors=list(map(palette.of, track.behaviours)), linewidths=2, capstyle="round")
        rays = LineCollection([], linewidths=0.9)
        body = PolyCollection([], facecolors="white", edgecolors=colours.INK, zorder=3)
        (hits,) = axes.plot([], [], ".", color=colours.INK, markersize=2)
        clock = figure.text(0.1, 0.953, "")
        moving = [hits, *(axes.add_collection(part, autolim=False) for part in (path, rays, body)), clock]
        canvas.draw()
        background = canvas.copy_from_bbox(figure.bbox)
        last = len(times) - 1
        for row in [*range(0, last, ceil(len(times) / MOST_FRAMES)), last]:
            path.set_segments(steps[:row])
            rays.set_segments(as_pairs(np.column_stack([ray_starts[row], ray_tips[row]])))
            rays.set_color([colours.RAY if hit else colours.OBSTACLE_EDGE for hit in is_hit[row]])
            body.set_verts([as_pairs(track.points[row] + corners * np.exp(1j * track.headings[row]))])
            hits.set_data(*as_pairs(ray_tips[: row + 1][is_hit[: row + 1]]).T)
            clock.set_text(f"{times[row]:.1f} s" + (f": {run.outcome}" if row == last else ""))
            canvas.restore_region(background)
            for artist in moving:
                figure.draw_artist(artist)
            yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def save_gif(frames: list[Image.Image], path: Path) -> None:
    """With one palette and no dithering, a frame holds only what changed."""
    palette = Image.fromarray(np.vstack([np.asarray(frame) for frame in frames[::-10]])).quantize(255)
    # Pillow matches colours only roughly, and would turn the white ground grey.
    palette.putpalette([255 if level > 248 else level for level in palette.getpalette() or ()])
    first, *rest = (frame.quantize(palette=palette, dither=NO_DITHER) for frame in frames)
    path.parent.mkdir(parents=True, exist_ok=True)
    first.save(
        path, "GIF", save_all=True, append_images=rest, duration=[FRAME_MS] * len(rest) + [LAST_FRAME_MS], loop=0
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", nargs="?", type=Path, default=PICTURE)
    path, setup = parser.parse_args().file, resolve_setup()
    run = run_in_process(DEFAULT_WORLD, load_world(DEFAULT_WORLD, setup.robot), setup.run_config())
    save_gif(list(draw_frames(run)), path)
    print(f"{path}: {path.stat().st_size // 1000} kB; {setup.planner}: {run.outcome}")


if __name__ == "__main__":
    main()
