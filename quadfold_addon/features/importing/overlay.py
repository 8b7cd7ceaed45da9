"""Draw lines and points over the viewport."""

from typing import Any


def stroke(kind: str, corners: Any, colour: tuple[float, ...], width: float) -> None:
    """Draw "LINES" between pairs of `corners`, or "POINTS" at them, `width` pixels wide."""
    import gpu
    from gpu_extras.batch import batch_for_shader

    shader: Any = gpu.shader.from_builtin(
        "POLYLINE_UNIFORM_COLOR" if kind == "LINES" else "POINT_UNIFORM_COLOR"
    )
    shader.uniform_float("color", colour)
    if kind == "LINES":
        shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])  # type: ignore[index]
        shader.uniform_float("lineWidth", width)
    else:
        gpu.state.point_size_set(width)
    batch_for_shader(shader, kind, {"pos": corners}).draw(shader)
    gpu.state.point_size_set(1.0)
