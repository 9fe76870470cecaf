"""What tells a cache of compiled things that their source has changed."""

import hashlib
from pathlib import Path


def source_stamp(*patterns: str) -> int:
    """A digest of these source files of `market`.

    numba's cache notices changes only in a function's own file and in what it closes over, so a function
    that calls into other files closes over their stamp.
    """
    found = [sorted(Path(__file__).parents[2].glob(pattern)) for pattern in patterns]
    if not all(found):
        raise FileNotFoundError(f"no source file matches one of {patterns}")
    files = [path for paths in found for path in paths]
    return int(hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:12], 16)
