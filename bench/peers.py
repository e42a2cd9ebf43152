"""The codecs that sruar is compared with, each on one thread."""

import importlib
import lzma
import shutil
import subprocess
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

import numpy as np
from measure import Cells, Region, plane_axes


def chunk_shape(shape: tuple[int, ...]) -> tuple[int, ...]:
    """32x256x256 for stacks of planes, 1024x1024 for one plane, and a million cells for a line."""
    plane = plane_axes(shape)
    side = 256 if plane.start else 1024 if len(plane) == 2 else 1 << 20
    stack = [1] * (plane.start - 1) + [32] * bool(plane.start)
    return tuple(map(min, [*stack, *[side] * (len(shape) - plane.start)], shape))


class Peer(ABC):
    """`like` has the shape and type of the array, which a bare codec does not record."""

    module = "numpy"
    settings: str

    def __init__(self, like: Cells) -> None:
        self.like = like
        self.library: Any = importlib.import_module(self.module)

    @staticmethod
    def takes(cells: Cells) -> bool:
        return cells.dtype.kind in "biufc"

    @abstractmethod
    def write(self, cells: Cells, path: Path) -> None: ...

    @abstractmethod
    def read(self, path: Path) -> Cells: ...


class Store(Peer):
    """A peer that can read a region alone."""

    @abstractmethod
    def read_region(self, path: Path, region: Region) -> Cells: ...

    def read(self, path: Path) -> Cells:
        return self.read_region(path, (slice(None),) * self.like.ndim)


class GrowingStore(Store):
    @abstractmethod
    def append(self, frames: Cells, path: Path) -> None: ...


class Hdf5(GrowingStore):
    module = "h5py"
    settings = "shuffle, gzip 4"

    def write(self, cells: Cells, path: Path) -> None:
        with self.library.File(path, "w") as file:
            file.create_dataset(
                "cells",
                data=cells,
                chunks=chunk_shape(self.like.shape),
                maxshape=(None, *cells.shape[1:]),
                shuffle=True,
                compression="gzip",
                compression_opts=4,
            )

    def read_region(self, path: Path, region: Region) -> Cells:
        with self.library.File(path) as file:
            return np.asarray(file["cells"][region])

    def append(self, frames: Cells, path: Path) -> None:
        with self.library.File(path, "a") as file:
            stored = file["cells"]
            stored.resize(len(stored) + len(frames), axis=0)
            stored[-len(frames) :] = frames


class Zarr(GrowingStore):
    module = "zarr"
    settings = "Blosc zstd 5, shuffle of bytes, or of bits for bool"

    def __init__(self, like: Cells) -> None:
        super().__init__(like)
        self.library.config.set({"threading.max_workers": 1, "async.concurrency": 1})

    def write(self, cells: Cells, path: Path) -> None:
        shuffle = "bitshuffle" if cells.dtype == bool else "shuffle"
        codec = self.library.codecs.BloscCodec(cname="zstd", clevel=5, shuffle=shuffle)
        stored = self.library.create_array(
            path,
            shape=cells.shape,
            dtype=cells.dtype,
            chunks=chunk_shape(self.like.shape),
            compressors=codec,
            # Zarr would drop a chunk of -0.0 as equal to its fill value.
            config={"write_empty_chunks": cells.dtype.kind in "fc"},
        )
        stored[...] = cells

    def read_region(self, path: Path, region: Region) -> Cells:
        return np.asarray(self.library.open_array(path, mode="r")[region])

    def append(self, frames: Cells, path: Path) -> None:
        self.library.open_array(path, mode="a").append(frames)


class Blosc2(Store):
    module = "blosc2"
    settings = "zstd 5, shuffle and bytedelta"

    def write(self, cells: Cells, path: Path) -> None:
        blosc2 = self.library
        cparams = blosc2.CParams(
            codec=blosc2.Codec.ZSTD,
            clevel=5,
            filters=[blosc2.Filter.SHUFFLE, blosc2.Filter.BYTEDELTA],
            filters_meta=[0, cells.itemsize],
            typesize=cells.itemsize,
            nthreads=1,
        )
        blosc2.asarray(cells, chunks=chunk_shape(cells.shape), cparams=cparams, urlpath=str(path))

    def read_region(self, path: Path, region: Region) -> Cells:
        dparams = self.library.DParams(nthreads=1)
        return np.asarray(self.library.open(str(path), mode="r", dparams=dparams)[region])


class ImageCodec(Peer):
    """Codes planes of unsigned samples; signed ones are shifted."""

    module = "imagecodecs"

    @staticmethod
    def takes(cells: Cells) -> bool:
        return cells.dtype.kind in "iu" and cells.itemsize <= 2 and cells.ndim >= 2

    def _flip_sign(self, cells: Cells) -> Cells:
        samples = cells.view(f"u{cells.itemsize}")
        sign = samples.dtype.type(1 << (8 * cells.itemsize - 1))
        return np.asarray(samples ^ sign) if self.like.dtype.kind == "i" else samples

    def to_planes(self, cells: Cells) -> Cells:
        return self._flip_sign(cells).reshape(-1, *cells.shape[plane_axes(cells.shape).start :])

    def from_planes(self, planes: Cells) -> Cells:
        return self._flip_sign(planes).view(self.like.dtype).reshape(self.like.shape)


class JpegXl(ImageCodec):
    settings = "lossless, effort 7, all planes as one image"

    def write(self, cells: Cells, path: Path) -> None:
        planes = self.to_planes(cells)
        image = planes.reshape(-1, *planes.shape[2:])
        path.write_bytes(self.library.jpegxl_encode(image, lossless=True, effort=7, numthreads=1))

    def read(self, path: Path) -> Cells:
        return self.from_planes(self.library.jpegxl_decode(path.read_bytes(), numthreads=1))


class JpegLs(ImageCodec):
    settings = "lossless, plane by plane"

    def write(self, cells: Cells, path: Path) -> None:
        with path.open("wb") as file:
            for plane in self.to_planes(cells):
                code = self.library.jpegls_encode(plane, out=2 * plane.nbytes + 1024)
                file.write(len(code).to_bytes(4, "little") + code)

    def read(self, path: Path) -> Cells:
        planes = []
        with path.open("rb") as file:
            while length := file.read(4):
                code = file.read(int.from_bytes(length, "little"))
                planes.append(self.library.jpegls_decode(code))
        return self.from_planes(np.stack(planes))


class Crackle(Peer):
    module = "crackle"
    settings = "Markov order 5; for integers of which four in five equal their neighbour"

    @staticmethod
    def takes(cells: Cells) -> bool:
        if cells.dtype.kind not in "iu" or cells.ndim not in (2, 3) or cells.shape[-1] < 2:
            return False
        return bool(np.mean(cells[..., 1:] == cells[..., :-1]) >= 0.8)

    # Crackle's fastest axis is its first.
    def write(self, cells: Cells, path: Path) -> None:
        labels = cells.view(f"u{cells.itemsize}").T
        path.write_bytes(self.library.compress(labels, markov_model_order=5, parallel=1))

    def read(self, path: Path) -> Cells:
        labels: Cells = self.library.decompress(path.read_bytes(), parallel=1)
        return labels.T.reshape(self.like.shape).view(self.like.dtype)


class Pcodec(Peer):
    module = "pcodec"
    settings = "level 8; for numbers of two bytes or more"

    @staticmethod
    def takes(cells: Cells) -> bool:
        return cells.dtype.kind in "iuf" and 2 <= cells.itemsize <= 8

    def write(self, cells: Cells, path: Path) -> None:
        config = self.library.ChunkConfig(compression_level=8)
        path.write_bytes(self.library.standalone.simple_compress(cells.ravel(), config))

    def read(self, path: Path) -> Cells:
        cells: Cells = self.library.standalone.simple_decompress(path.read_bytes())
        return cells.reshape(self.like.shape)


class Xz(Peer):
    settings = "-6, on the cells as they are"

    @staticmethod
    def takes(cells: Cells) -> bool:
        return True

    def write(self, cells: Cells, path: Path) -> None:
        path.write_bytes(lzma.compress(cells.ravel().view(np.uint8).data, preset=6))

    def read(self, path: Path) -> Cells:
        data = lzma.decompress(path.read_bytes())
        return np.frombuffer(data, self.like.dtype).reshape(self.like.shape)


class Jbig(Peer):
    settings = "jbigkit, sequential, all planes as one image"

    def __init__(self, like: Cells) -> None:
        super().__init__(like)
        if not shutil.which("pbmtojbg"):
            raise ImportError("pbmtojbg is missing; it is in Debian's jbigkit-bin")

    @staticmethod
    def takes(cells: Cells) -> bool:
        return cells.dtype.kind == "b" and cells.ndim >= 2

    def write(self, cells: Cells, path: Path) -> None:
        rows = np.packbits(cells.reshape(-1, cells.shape[-1]), axis=1)
        image = f"P4\n{cells.shape[-1]} {len(rows)}\n".encode() + rows.tobytes()
        subprocess.run(["pbmtojbg", "-q", "-", path], input=image, check=True)

    def read(self, path: Path) -> Cells:
        image = subprocess.run(["jbgtopbm", path], stdout=subprocess.PIPE, check=True).stdout
        width = self.like.shape[-1]
        shape = self.like.size // width, -(-width // 8)
        rows = np.frombuffer(image[-shape[0] * shape[1] :], np.uint8).reshape(shape)
        return np.unpackbits(rows, axis=1, count=width).view(bool).reshape(self.like.shape)


PEERS: dict[str, type[Peer]] = {
    "hdf5_gzip": Hdf5,
    "zarr": Zarr,
    "blosc2": Blosc2,
    "jpeg_xl": JpegXl,
    "jpeg_ls": JpegLs,
    "crackle": Crackle,
    "pcodec": Pcodec,
    "xz": Xz,
    "jbig": Jbig,
}
