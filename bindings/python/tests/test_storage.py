import errno
import multiprocessing
import pickle
import random
import sys
from pathlib import Path

import pytest

import keyeq

DATA = random.Random(1).randbytes(300_000)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder/file").write_bytes(DATA)
    return tmp_path / "folder/file"


def guard(kind, file):
    if kind is keyeq.Sidecar:
        kind(file).protect(redundancy=10)
        return kind(str(file))
    guarded = kind(file.parent.parent / "all.par2" if kind is keyeq.Par2 else file.parent.parent / "all")
    guarded.protect([file] if kind is keyeq.Par2 else file.parent, redundancy=10)
    return guarded


@pytest.mark.parametrize("kind", [keyeq.Sidecar, keyeq.RecoverySet, keyeq.Par2])
def test_a_file_is_mended_or_left_alone(kind, file, tmp_path):
    guarded = guard(kind, file)
    assert guarded.verify()
    damaged = DATA[:5000] + bytes(3000) + DATA[8000:]
    file.write_bytes(damaged)
    report = guarded.verify()
    (own,) = [own for own in report.files if own.path == file]
    assert not report and (report.condition, report.parity_condition) == ("repairable", "intact")
    assert report.verified and 0 < report.margin_used < 1
    assert any(5000 in span and 7999 in span for span in own.damaged)

    assert guarded.repair(output=tmp_path / "out") and file.read_bytes() == damaged
    copy = tmp_path / ("out/folder/file" if kind is keyeq.RecoverySet else "out")
    assert copy.read_bytes() == DATA
    with pytest.raises(keyeq.FileError if kind is keyeq.RecoverySet else FileExistsError):
        guarded.repair(output=tmp_path / "out")
    (own,) = [own for own in guarded.repair().files if own.path == file]
    assert (own.condition, file.read_bytes(), own.backup.read_bytes()) == ("repaired", DATA, damaged)
    # A repair would find these copies.
    own.backup.unlink()
    copy.unlink()

    file.write_bytes(DATA[:150_000])
    with pytest.raises(keyeq.UnrepairableError, match="file is beyond repair") as caught:
        guarded.repair()
    assert pickle.loads(pickle.dumps(caught.value)).report.condition == "unrepairable"
    assert file.read_bytes() == DATA[:150_000]


def test_a_refusal_names_its_cause(file):
    with pytest.raises(FileNotFoundError) as caught:
        keyeq.Sidecar(file.with_name("none")).protect()
    assert (caught.value.errno, caught.value.filename) == (errno.ENOENT, str(file.with_name("none")))
    with pytest.raises(keyeq.FileError, match="no sidecar"):
        keyeq.Sidecar(file).verify()
    with pytest.raises(keyeq.ParameterError):
        keyeq.Sidecar(file).protect(redundancy=float("nan"))
    with pytest.raises(keyeq.ParameterError):
        keyeq.Par2(file).protect(file, slice_size=3)
    sidecar = guard(keyeq.Sidecar, file)
    file.write_bytes(b"edited")
    with pytest.raises(keyeq.FileError, match="does not match"):
        sidecar.protect()
    sidecar.protect(force=True)
    assert sidecar.verify()


def is_sound(path):
    return bool(keyeq.Sidecar(path).verify())


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_a_forked_child_can_work_on_files(file):
    assert guard(keyeq.Sidecar, file).verify()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(is_sound, [file]).get(60)


def test_shards_are_located_rebuilt_and_recognized():
    code = pickle.loads(pickle.dumps(keyeq.ShardCode(4, 4, "zfec", solver="mills")))
    data = [DATA[start : start + 5000] for start in range(0, 20_000, 5000)]
    shards = data + code.encode(data)
    damaged = [None, bytearray(shards[1]), *map(memoryview, shards[2:])]
    damaged[1][7] ^= 1
    assert code.verify(shards) and not code.verify([shards[0], *damaged[1:]])
    expected = keyeq.RepairedShards(
        shards=shards, missing=[0], corrupt={1: [range(7, 8)]}, margin=1, joint=False
    )
    assert code.repair(damaged) == expected and damaged[1] != shards[1]
    assert keyeq.ShardCode.recognize(damaged, 4, 4) == ["zfec"]
    with pytest.raises(keyeq.ShardsError) as caught:
        code.repair([None] * 5 + shards[5:])
    assert caught.value.missing == 5
    with pytest.raises(keyeq.InputError) as caught:
        code.repair([*shards[:7], b"short"])
    assert (caught.value.position, caught.value.value, caught.value.maximum) == (7, 5, 5000)


def test_shard_files_are_split_mended_and_joined(file, tmp_path):
    code, folder = keyeq.ShardCode(4, 3), tmp_path / "shards"
    keyeq.ShardFiles.split(file, folder, code)
    paths = sorted(folder.glob("file.0*"))
    for files in [keyeq.ShardFiles(folder), keyeq.ShardFiles.bare(paths, code)]:
        paths[1].unlink()
        assert [own.missing for own in files.verify().files] == [False, True] + [False] * 5
        assert files.repair().condition == "repaired" and files.verify()
    (tmp_path / "joined").write_bytes(b"precious")
    with pytest.raises(FileExistsError):
        keyeq.ShardFiles(folder).join(tmp_path / "joined")
    list(map(Path.unlink, paths[:3]))
    assert not files.verify().verified and keyeq.ShardFiles(folder).repair().verified
    keyeq.ShardFiles(folder).join(tmp_path / "joined", force=True)
    assert (tmp_path / "joined").read_bytes() == DATA
    list(map(Path.unlink, paths[:4]))
    with pytest.raises(keyeq.UnrepairableError):
        keyeq.ShardFiles(folder).join(tmp_path / "lost")
    assert not (tmp_path / "lost").exists()


def test_stale_par2_volumes_give_a_warning(tmp_path):
    file, index = tmp_path / "f", tmp_path / "f.par2"
    file.write_bytes(DATA)
    keyeq.Par2(index).protect([file])
    index.unlink()
    file.write_bytes(DATA[::-1])
    with pytest.warns(UserWarning, match="stale volumes"):
        keyeq.Par2(index).protect([file], redundancy=1)


def test_256_open_files_are_enough(tmp_path):
    resource = pytest.importorskip("resource")
    files = [tmp_path / str(number) for number in range(250)]
    for number, file in enumerate(files):
        file.write_bytes(DATA[number:][:1000])
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, limits[1]))
    try:
        par2 = keyeq.Par2(tmp_path / "set.par2")
        par2.protect(files, redundancy=100)
        for file in files:
            file.write_bytes(b"!" + file.read_bytes()[1:])
        par2.repair()
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert all(file.read_bytes() == DATA[number:][:1000] for number, file in enumerate(files))
