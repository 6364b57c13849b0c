"""Writing a video as GIF or MP4."""

import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from numbers import Real
from pathlib import Path
from typing import IO

from PIL import Image, ImageColor

from ...errors import InputError, located
from ...formats.files import PathName, replacing
from ..content.palette import paler
from ..content.results import Results, one_scenario, require_valid
from ..content.window import Window, time_window
from .film import Film

FRAME_RATES = {".gif": 12.5, ".mp4": 25.0}
LONGEST = {".gif": 60, ".mp4": 3600}  # seconds; a GIF is held in memory until it is written
PAUSE = 1.5  # seconds on the last frame
GIF_SHADES = 12  # of each colour, towards white, for the edges of lines and letters


def write_video(results: Results, path: PathName, *, window: Window = "disturbed", seconds: float = 10) -> None:
    """Write a GIF or MP4 in which the diagram grows and the trains move along the line.

    Parameters
    ----------
    results
        A `Result`, a list of them or a dict of them by label, all of one scenario. Several play side by side.
    path
        The file, whose ending gives the format. If writing fails, a file that was there is left as it was.
    window
        `"disturbed"`, `"all"`, or the first and last minute to show.
    seconds
        How long it takes to play the window.
    """
    named = one_scenario(results)
    ending = Path(path).suffix.lower()
    if ending not in FRAME_RATES:
        raise InputError(f"{path}: a video's name must end in .gif or .mp4")
    if not (isinstance(seconds, Real) and 0 < seconds <= LONGEST[ending]):
        raise InputError(f"a {ending} video lasts more than 0 and at most {LONGEST[ending]} seconds, not {seconds!r}")
    require_valid(named)

    film = Film(named, time_window(list(named.values()), window))
    rate = FRAME_RATES[ending]
    count = max(2, round(seconds * rate))
    with replacing(path) as partial, located(path):
        partial.touch()  # A folder that cannot be written is reported now, and not after every frame is drawn.
        if ending == ".gif":
            _write_gif(film, partial, count, rate)
        else:
            _write_mp4(film, partial, count, rate)


def _write_gif(film: Film, path: Path, count: int, rate: float) -> None:
    """One palette serves every frame, so that nothing flickers and each frame stores only what changed."""
    shades = [paler(colour, step / GIF_SHADES) for colour in film.colours() for step in range(1, GIF_SHADES + 1)]
    palette = Image.new("P", (1, 1))
    palette.putpalette([part for shade in ("white", *shades) for part in ImageColor.getrgb(shade)])
    frames = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in film.frames(count))
    milliseconds = [1000 / rate] * (count - 1) + [1000 * PAUSE]
    next(frames).save(path, save_all=True, append_images=frames, duration=milliseconds, loop=0)


def _write_mp4(film: Film, path: Path, count: int, rate: float) -> None:
    width, height = film.size
    reading = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", f"{width}x{height}", "-r", str(rate), "-i", "-"]
    coding = ["-vcodec", "libx264", "-pix_fmt", "yuv420p", "-crf", "20", "-preset", "veryfast", "-tune", "animation"]
    writing = ["-movflags", "+faststart", "-y", str(path)]
    _run_ffmpeg([*reading, *coding, *writing], _pixels_with_a_pause(film.frames(count), round(PAUSE * rate)))
    if path.stat().st_size == 0:
        raise InputError("cannot be written: FFmpeg wrote nothing")


def _pixels_with_a_pause(frames: Iterable[Image.Image], repeats: int) -> Iterator[bytes]:
    pixels = b""
    for frame in frames:
        pixels = frame.tobytes()
        yield pixels
    for _ in range(repeats):
        yield pixels


def _run_ffmpeg(arguments: list[str], frames: Iterable[bytes]) -> None:
    """We run it ourselves, because imageio-ffmpeg's own writer never looks at how FFmpeg ended."""
    with tempfile.TemporaryFile() as log:  # A pipe could fill up while we are still sending frames.
        process = _start_ffmpeg(arguments, log)
        took_every_frame = False
        assert process.stdin is not None
        try:
            with suppress(OSError), process.stdin:  # The pipe breaks if FFmpeg stops early. Its log says why.
                process.stdin.writelines(frames)
                took_every_frame = True
        finally:
            status = process.wait()
        log.seek(0)
        complaints = log.read().decode(errors="replace").strip().splitlines()

    # On a full disk, some versions complain and yet end with status 0.
    has_complained = any("error" in line.lower() for line in complaints)
    if status != 0 or has_complained or not took_every_frame:
        cause = complaints[-1] if complaints else f"it stopped with status {status}"
        raise InputError(f"cannot be written: FFmpeg failed: {cause}")


def _start_ffmpeg(arguments: list[str], log: IO[bytes]) -> subprocess.Popen[bytes]:
    import imageio_ffmpeg

    try:
        command = [imageio_ffmpeg.get_ffmpeg_exe(), "-loglevel", "error", *arguments]
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=log)
    except (OSError, RuntimeError) as error:
        raise InputError(f"cannot be written: FFmpeg could not be started ({error}); a .gif needs none") from None
