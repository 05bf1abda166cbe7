"""Paints what a model draws."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from calflab import _core

Shape = tuple[str, int, list[float]]

_WIDTH, _HEIGHT = 640, 480
_FINENESS = 2  # Pillow smooths no edges, so it paints a larger picture first.
_BODY, _DETAIL, _TOLERANCE = range(3)
_COLOURS = ("#0072b2", "#1b2b34", "#bfe3cf", "#8a8f98")


def _corners(shapes: list[Shape]) -> NDArray[np.float64]:
    flat = [[n[0] - n[2], n[1] - n[2], n[0] + n[2], n[1] + n[2]] if kind == "circle" else n
            for kind, _, n in shapes]
    return np.concatenate(flat).reshape(-1, 2)


class Picture:
    """The view holds the start and the target, and grows to hold whatever it has shown."""

    def __init__(self, loop: _core.Loop) -> None:
        self._loop = loop
        about = loop.describe()
        self._target = np.array(about["target"])
        self._way = np.abs(about["start"] - self._target) + about["start_spread"]
        corners = _corners(self._shapes(about["start"]) + self._shapes(about["target"]))
        self._low, self._high = corners.min(axis=0), corners.max(axis=0)

    def _shapes(self, state: list[float]) -> list[Shape]:
        """A model with no drawing is a point in the plane of its first two states."""
        if shapes := self._loop.shapes(state):
            return [shape for shape in shapes if shape[2] and np.isfinite(shape[2]).all()]
        x, y = [*(state - self._target) / np.where(self._way > 0, self._way, 1), 0][:2]
        return [("circle", _TOLERANCE, [0, 0, 0.08]), ("circle", _BODY, [x, y, 0.04])]

    def of(self, state: list[float]) -> NDArray[np.uint8]:
        self._target = np.array(self._loop.target())
        shapes = self._shapes(state)
        corners = _corners(shapes)
        self._low = np.minimum(self._low, corners.min(axis=0))
        self._high = np.maximum(self._high, corners.max(axis=0))
        size = np.array([_WIDTH, _HEIGHT]) * _FINENESS
        zoom = 0.9 / max(*(self._high - self._low) / size, 1e-300)
        image = Image.new("RGB", (size[0], size[1]), "white")
        draw = ImageDraw.Draw(image)
        for shape in shapes:
            kind, ink, _ = shape
            points = (_corners([shape]) - (self._low + self._high) / 2) * [zoom, -zoom] + size / 2
            if kind == "circle":
                draw.ellipse([*points.min(axis=0), *points.max(axis=0)], _COLOURS[ink])
            elif kind == "polygon" and len(points) > 2:
                draw.polygon(points.ravel().tolist(), _COLOURS[ink])
            else:
                draw.line(points.ravel().tolist(), _COLOURS[ink], width=3 * _FINENESS)
        return np.array(image.reduce(_FINENESS))
