import errno
import json
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from problems import Convolution, Kronecker
from problems.files import LinearSystem, Picture
from semiconv.uploads.store import (
    MissingUpload,
    StoreFull,
    StoreUnwritable,
    UnreachableUpload,
    UploadInfo,
    UploadStore,
    content_hash,
    to_arrays,
)

DATA = Path(__file__).parent / "data"
SYMMETRIC = np.array([[2.0, 0.5], [0.5, 0.0]])
ITEMS = {
    "image": Picture(np.array([[0, 0.25, 0.5], [0.75, 1, 0]], np.float32), ("Grey ✓",)),
    "dense": LinearSystem(SYMMETRIC, np.array([1.0, 2]), np.array([4.0, -14]), ("A note.",)),
    "sparse": LinearSystem(sparse.csr_array([[1.0, 0], [0, 2], [3, 0]]), np.array([1.0, 2, 3]), None),
    "kronecker": LinearSystem(Kronecker(SYMMETRIC, np.eye(3)), np.arange(6.0), np.ones(6), (), "steps=5"),
    "colour": Picture(np.array([[0.25, 0.5]], np.float32), (), np.eye(3, dtype=np.float32)[None, :2], (10, 20)),
    "shaped": LinearSystem(np.tri(6, 4), np.arange(6.0), None, x_shape=(2, 2), b_shape=(2, 3)),
    "convolution": LinearSystem(Convolution([[0.25, 0.5, 0.25]], (1, 2), "reflective", 3), np.arange(6.0), None),
    "iterates": LinearSystem(SYMMETRIC, np.array([1.0, 2]), None, iterates=np.array([[1.0, 0], [2, -5], [4, -14]])),
    "some steps": LinearSystem(
        SYMMETRIC, np.array([1.0, 2]), None, iterates=np.eye(2), iterate_steps=np.array([5, 20])
    ),
}
INFO = {
    "image": UploadInfo("image", (2, 3), None, 4, False, False, ("Grey ✓",), ""),
    "dense": UploadInfo("dense", (2, 2), None, 3, True, True, ("A note.",), ""),
    "sparse": UploadInfo("sparse", (3, 2), None, 3, False, False, (), ""),
    "kronecker": UploadInfo(
        "kronecker", (6, 6), (3, 2), 9, True, True, (), "steps=5", data_shape=(3, 2), structure="kronecker"
    ),
    "colour": UploadInfo("image", (1, 2), None, 2, False, False, (), "", has_colour=True, original_shape=(10, 20)),
    "shaped": UploadInfo("dense", (6, 4), (2, 2), 18, False, False, (), "", data_shape=(2, 3)),
    "convolution": UploadInfo("convolution", (6, 6), (1, 2), 12, True, False, (), "", False, None, (1, 2), 3, "dct"),
    "iterates": UploadInfo("dense", (2, 2), None, 3, True, False, (), "", own_steps=3),
    "some steps": UploadInfo("dense", (2, 2), None, 3, True, False, (), "", own_steps=2, last_own_step=20),
}
KINDS = {1: list(ITEMS)[:4], 2: list(ITEMS)[:7], 3: list(ITEMS)[:8], 4: list(ITEMS)}


def contents(item):
    if isinstance(item, Picture):
        return item.pixels.dtype, item.pixels.tolist(), item.notes, np.array(item.colour).tolist(), item.original_shape
    entries = item.A @ np.eye(item.A.shape[1])
    x_true = None if item.x_true is None else item.x_true.tolist()
    return (
        type(item.A),
        entries.tolist(),
        item.b.tolist(),
        x_true,
        item.notes,
        item.settings,
        item.x_shape,
        item.b_shape,
        np.array(item.iterates).tolist(),
        np.array(item.iterate_steps).tolist(),
    )


@pytest.fixture
def store(tmp_path):
    return UploadStore(tmp_path / "data" / "uploads", quota=10**6)


@pytest.mark.parametrize("kind", ITEMS)
def test_an_upload_survives_a_restart(store, kind):
    upload_id = store.save(ITEMS[kind])
    restarted = UploadStore(store.directory, store.quota)
    assert contents(restarted.load(upload_id)) == contents(ITEMS[kind])
    assert restarted.describe(upload_id) == INFO[kind]


@pytest.mark.parametrize(("version", "kinds"), KINDS.items())
def test_files_of_every_version_load_whole_and_keep_their_ids(store, version, kinds):
    released = UploadStore(DATA / f"uploads-v{version}", quota=0)
    for kind in kinds:
        upload_id = store.save(ITEMS[kind])
        assert contents(released.load(upload_id)) == contents(ITEMS[kind])
        assert released.describe(upload_id) == INFO[kind]


def test_each_order_names_the_other_also_if_one_was_stored_before(store):
    first, second = ITEMS["shaped"], replace(ITEMS["shaped"], A=np.tri(6, 4, 1))
    upload_id = store.save(first)
    assert store.save(first, second) == store.save(first) == upload_id
    other_id = store.describe(upload_id).other_order
    assert [contents(store.load(each)) for each in (upload_id, other_id)] == [contents(first), contents(second)]
    assert store.describe(other_id).other_order == upload_id


def test_a_second_file_with_the_same_numbers_keeps_its_own_notes(store):
    upload_id, other_id = store.save(ITEMS["dense"]), store.save(ITEMS["image"])
    assert store.save_notes({upload_id: ("A note.",)}) is None
    notes_id = store.save_notes({upload_id: ("Mine.",)})
    assert [store.notes(upload_id, each) for each in (notes_id, None, "0" * 12)] == [("Mine.",), *[("A note.",)] * 2]
    assert store.notes(other_id, notes_id) == ("Grey ✓",)


def test_notes_of_version_4_open():
    released, upload_id = UploadStore(DATA / "uploads-v4", quota=0), content_hash(to_arrays(ITEMS["dense"]))
    (path,) = released.directory.glob("notes-*.npz")
    assert released.notes(upload_id, path.stem.removeprefix("notes-")) == ("Mine ✓",)


def test_the_id_depends_on_the_numbers_alone(store):
    item = ITEMS["dense"]
    upload_id = store.save(item)
    assert store.save(replace(item, A=np.asfortranarray(item.A), notes=())) == upload_id
    others = replace(item, x_true=None), replace(item, b=item.x_true, x_true=item.b), replace(item, A=2 * item.A)
    assert len({upload_id, *map(store.save, others)}) == 4


def test_a_full_store_refuses_new_data_and_keeps_the_old(store):
    upload_id = store.save(ITEMS["dense"])
    store.quota = store.used_bytes()
    with pytest.raises(StoreFull, match="no room"):
        store.save(ITEMS["sparse"])
    assert store.save(ITEMS["dense"]) == upload_id
    assert [path.stem for path in store.directory.glob("*.npz")] == [upload_id]


def test_servers_that_share_a_directory_keep_to_one_quota(store):
    def save(value):
        try:
            return UploadStore(store.directory, 150_000).save(Picture(np.full((100, 100), value, np.float32)))
        except StoreFull:
            return None

    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(save, np.linspace(0.1, 1, 8))) - {None}) == 3
    assert store.used_bytes() <= 150_000


@pytest.mark.parametrize("upload_id", ["0" * 32, "../" + "0" * 29, ""])
def test_an_unknown_id_is_missing(store, upload_id):
    for method in store.load, store.describe:
        with pytest.raises(MissingUpload, match=r"missing|names no upload"):
            method(upload_id)
    assert not store.directory.exists()


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-40],
        lambda data: data.replace(SYMMETRIC.tobytes(), (2 * SYMMETRIC).tobytes()),
        lambda data: data.replace(b"A note", b"A nose"),
    ],
)
def test_a_damaged_upload_says_so_and_is_repaired_even_when_full(store, damage):
    upload_id = store.save(ITEMS["dense"])
    path = store.path(upload_id)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(MissingUpload, match="damaged"):
        store.load(upload_id)
    store.quota = 0
    assert contents(store.load(store.save(ITEMS["dense"]))) == contents(ITEMS["dense"])


def test_a_newer_version_is_named_and_not_overwritten(store):
    upload_id = store.save(ITEMS["dense"])
    np.savez(store.path(upload_id), info=json.dumps({"version": 99}).encode())
    with pytest.raises(MissingUpload, match="newer release"):
        store.describe(upload_id)
    with pytest.raises(MissingUpload, match="newer release"):
        store.save(ITEMS["dense"])


def test_a_failed_write_leaves_nothing(store, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(StoreUnwritable, match="No space left"):
        store.save(ITEMS["dense"])
    assert {path.name for path in store.directory.iterdir()} <= {".lock"}


def test_a_directory_that_cannot_be_made(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StoreUnwritable, match="data directory"):
        UploadStore(tmp_path / "file" / "uploads", 10**6).save(ITEMS["dense"])


@pytest.mark.parametrize("number", [errno.EMFILE, errno.EIO, errno.EACCES])
def test_a_fault_of_the_system_is_not_called_damage(store, monkeypatch, number):
    upload_id = store.save(ITEMS["dense"])

    def fail(*arguments, **options):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(Path, "open", fail)
    for attempt in (lambda: store.load(upload_id)), (lambda: store.save(ITEMS["dense"])):
        with pytest.raises(UnreachableUpload, match=os.strerror(number)):
            attempt()


@pytest.mark.skipif(os.name != "posix", reason="needs file modes")
@pytest.mark.parametrize(
    ("mode", "lock", "upload"), [(0o2770, 0o660, 0o640), (0o777, 0o666, 0o644), (0o700, 0o600, 0o600)]
)
def test_whoever_may_use_the_data_directory_may_use_the_store(store, mode, lock, upload):
    store.directory.parent.mkdir()
    store.directory.parent.chmod(mode)
    umask = os.umask(0o077)
    try:
        path = store.path(store.save(ITEMS["dense"]))
        with store.lock():
            modes = [each.stat().st_mode & 0o7777 for each in (store.directory, store.directory / ".lock", path)]
    finally:
        os.umask(umask)
    assert modes == [mode, lock, upload]
