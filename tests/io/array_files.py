"""Files of arrays, written by the libraries that labs use."""

import io

import h5py
import numpy as np
import scipy.io


def saved(save, *arguments, **options):
    save(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


def npy(array):
    return saved(np.save, array)


def npz(**arrays):
    return saved(np.savez, **arrays)


def mat(*, compressed=True, **variables):
    return saved(scipy.io.savemat, variables, do_compression=compressed)


def hdf5(fill=None, *, header=b"", **datasets):
    """`fill` is given the open file."""
    with h5py.File(stream := io.BytesIO(), "w", userblock_size=512 * bool(header)) as file:
        file.update(datasets)
        if fill:
            fill(file)
    return header + stream.getvalue()[len(header) :]


def cells(*entries):
    array = np.empty(len(entries), object)
    for index, entry in enumerate(entries):
        array[index] = entry
    return array
