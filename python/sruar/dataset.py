"""`to_sruar`, which needs xarray only once it is called."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

from . import archive
from .errors import UsageError

if TYPE_CHECKING:
    import xarray as xr


def to_sruar(
    dataset: "xr.Dataset | xr.DataArray",
    path: str | os.PathLike[str],
    append_dim: str | None = None,
    *,
    encoding: Mapping[str, Mapping[str, Any]] | None = None,
    level: Literal["fast", "default", "best"] = "default",
    parity: float | None = None,
    message: str | None = None,
) -> None:
    """Creates the archive if it is missing and appends to it otherwise, in one commit.

    Variables with `append_dim` grow, and the others must equal the stored ones. A variable whose
    type, scale, offset, fill value or units differ raises MismatchError; times are converted to
    the stored units where that is exact. Dask arrays are coded on their workers.

    Args:
        encoding: for each variable, xarray's CF keys in place of its own; also `tile` and `level`.
        level: for new arrays.
        parity: the percentage of parity from this commit on.
    """
    import xarray as xr

    from ._dataset import DatasetWriter

    if isinstance(dataset, xr.DataArray):
        if dataset.name is None:
            raise UsageError("a DataArray needs a name to be stored")
        dataset = dataset.to_dataset()
    with (
        archive.open(path, "a") as opened,
        opened.transaction(message, parity=parity),
        opened._session.main() as handle,
    ):
        DatasetWriter(opened, handle, append_dim, encoding or {}, level).write(dataset)
