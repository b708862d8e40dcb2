"""Receiving a file, within the limit for its kind."""

import re
from collections.abc import AsyncIterable, AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from optdesign.app.draft import OWN_FOLDER, inside
from optdesign.inputs import limits
from optdesign.inputs.findings import quoted
from optdesign.study.errors import InputError

_MOST_BYTES = {".toml": limits.SETTINGS_BYTES, ".json": limits.EXPORT_BYTES}


class TooLarge(InputError):
    pass


@asynccontextmanager
async def received(folder: Path, name: str, chunks: AsyncIterable[bytes], stated_bytes: int) -> AsyncIterator[Path]:
    """The file, under `folder` and for as long as the block lasts. The size that the sender states is not trusted."""
    if not re.fullmatch(r'[^.~/\\:*?"<>|#\x00-\x1f][^/\\:*?"<>|\x00-\x1f]{0,150}', name):
        raise InputError(f"{quoted(name)} is not a plain file name. Rename the file.")
    _check_size(name, stated_bytes)
    (home := inside(folder, Path(OWN_FOLDER))).mkdir(exist_ok=True)
    with TemporaryDirectory(dir=home, prefix="upload-") as incoming:
        with (path := Path(incoming, name)).open("wb") as file:
            async for chunk in chunks:
                _check_size(name, file.tell() + len(chunk))
                file.write(chunk)
        yield path


def _check_size(name: str, size: int) -> None:
    if size > (most := _MOST_BYTES.get(Path(name).suffix.lower(), limits.TABLE_BYTES)):
        raise TooLarge(f"{quoted(name)} is larger than {most // limits.MEGABYTE:,} MB, which is the limit. Shorten it.")
