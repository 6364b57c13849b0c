"""GIF and MP4."""

import math
from collections.abc import Iterator
from contextlib import closing
from numbers import Real
from pathlib import Path

from PIL import Image, ImageColor

from ..errors import InputError
from ..formats.files import PathName, replacing
from ..model.clock import format_time
from ..model.result import Result
from .canvas import paler
from .layout import HOLD, INK, MUTED, PLAN, SERIES, Results, Window, one_scenario, require_valid, shortened, time_window
from .marks import Hold, holds
from .painter import HEIGHT, WIDTH, Painter
from .scene import scene_of

FRAME_RATES = {".gif": 12.5, ".mp4": 25.0}
LONGEST = {".gif": 60, ".mp4": 3600}  # seconds; a GIF is held in memory until it is written
PAUSE = 1.5  # seconds on the last frame


def write_video(results: Results, path: PathName, *, window: Window = "disturbed", seconds: float = 10) -> None:
    """Write a GIF or MP4 in which the diagram grows and the trains move along the line.

    Parameters
    ----------
    results
        A `Result`, a list of them or a dict of them by label, all of one scenario. Several play side by side.
    path
        The file, whose ending gives the format.
    window
        `"disturbed"`, `"all"`, or the first and last minute to show.
    seconds
        How long it takes to play the window.
    """
    ending, named = Path(path).suffix.lower(), one_scenario(results)
    if ending not in FRAME_RATES:
        raise InputError(f"{path}: a video's name must end in .gif or .mp4")
    if not (isinstance(seconds, Real) and 0 < seconds <= LONGEST[ending]):
        raise InputError(f"a {ending} video lasts more than 0 and at most {LONGEST[ending]} seconds, not {seconds!r}")
    require_valid(named)
    film, rate = _Film(named, time_window(list(named.values()), window)), FRAME_RATES[ending]
    with replacing(path) as partial:
        partial.touch()  # FFmpeg would report a folder that cannot be written as a broken pipe.
        (_write_gif if ending == ".gif" else _write_mp4)(film, partial, max(2, round(seconds * rate)), rate)


class _Film:
    def __init__(self, named: dict[str, Result], window: tuple[float, float]) -> None:
        self.window = window
        self._painter = Painter(next(iter(named.values())).instance)
        self._panels = [(_title(label, r), scene_of(r, 0), holds(r)) for label, r in named.items()]
        self._columns = 2 if len(named) == 4 else min(len(named), 3)
        self.size = WIDTH * self._columns, HEIGHT * math.ceil(len(named) / self._columns)

    def frames(self, count: int) -> Iterator[Image.Image]:
        first, last = self.window
        for n in range(count):
            now, frame = first + (last - first) * n / (count - 1), Image.new("RGB", self.size, "white")
            for place, (title, scene, held) in enumerate(self._panels):
                panel = self._painter.paint(scene._replace(now=now), self.window, title, self._caption(held, now), held)
                frame.paste(panel, (place % self._columns * WIDTH, place // self._columns * HEIGHT))
            yield frame

    def _caption(self, held: list[Hold], now: float) -> str:
        instance = self._painter.instance
        return "   ".join(
            f"{shortened(instance.trains[hold.train].name)} held at {shortened(instance.stations[hold.station].name)}"
            f" since {format_time(hold.start)}."
            for hold in [hold for hold in held if hold.start <= now < hold.end][:4]
        )


def _title(label: str, result: Result) -> str:
    return f"{shortened(result.instance.name)}: {shortened(label)}" + ", online" * (result.information == "online")


def _write_mp4(film: _Film, path: Path, count: int, rate: float) -> None:
    import imageio_ffmpeg

    settings = ["-crf", "20", "-preset", "veryfast", "-tune", "animation", "-movflags", "+faststart"]
    writer = imageio_ffmpeg.write_frames(str(path), film.size, fps=rate, quality=None, output_params=settings)
    with closing(writer):
        writer.send(None)
        for frame in film.frames(count):
            writer.send(frame.tobytes())
        for _ in range(round(PAUSE * rate)):
            writer.send(frame.tobytes())


def _write_gif(film: _Film, path: Path, count: int, rate: float) -> None:
    """One palette serves every frame, so that nothing flickers and each frame stores only what changed."""
    palette = Image.new("P", (1, 1))
    palette.putpalette(_palette())
    frames = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in film.frames(count))
    durations = [1000 / rate] * (count - 1) + [1000 * PAUSE]
    next(frames).save(path, save_all=True, append_images=frames, duration=durations, loop=0)


def _palette() -> list[int]:
    """Each colour that a frame uses, in steps towards white for the edges of lines and letters."""
    shades = [paler(colour, step / 8) for colour in (*SERIES, HOLD, MUTED, PLAN, INK) for step in range(1, 9)]
    return [part for shade in ("white", *shades) for part in ImageColor.getrgb(shade)]
