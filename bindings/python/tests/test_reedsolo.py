import copy
import pickle
import random

import pytest
import reedsolo

from keyeq import reedsolo as ours

CODECS = [
    {},
    {"nsym": 1},
    {"nsym": 32},
    {"nsym": 7, "nsize": 26},
    {"nsym": 6, "nsize": 40, "fcr": 120, "prim": 0x187},
    {"nsym": 4, "nsize": 30, "fcr": -3, "prim": 0x11B, "generator": 3},
    {"nsym": 4, "c_exp": 3},
    {"nsym": 5, "c_exp": 4, "fcr": 1},
    {"nsym": 6, "c_exp": 6, "prim": 0x43, "nsize": 63},
    {"nsym": 8, "nsize": 256},
    {"nsym": 6, "nsize": 40, "c_exp": 12},
    {"nsym": 3, "nsize": 600, "generator": 3},
]


def outcome(call, *arguments, **options):
    try:
        return call(*arguments, **options)
    except (reedsolo.ReedSolomonError, ours.ReedSolomonError):
        return "refused"


def typed(value):
    return [typed(part) for part in value] if isinstance(value, tuple) else (type(value), value)


@pytest.mark.parametrize("options", CODECS, ids=str)
def test_it_gives_what_reedsolo_gives_but_for_false_successes(options):
    theirs, codec, rng = reedsolo.RSCodec(**options), ours.RSCodec(**options), random.Random(1)
    for name in [
        "nsym",
        "nsize",
        "fcr",
        "prim",
        "generator",
        "c_exp",
        "field_charac",
        "gf_log",
        "gf_exp",
        "gen",
    ]:
        assert typed(getattr(codec, name)) == typed(getattr(theirs, name)), name
    nsym, nsize, size, seen = codec.nsym, codec.nsize, codec.field_charac + 1, set()
    for _ in range(150):
        data = [rng.randrange(size) for _ in range(rng.randrange(rng.choice([nsize, 2 * nsize])))]
        word = codec.encode(data)
        assert typed(word) == typed(theirs.encode(data))
        places = rng.sample(range(len(word)), min(len(word), rng.randrange(nsym + 3)))
        for place in places:
            word[place] ^= rng.randrange(size)
        given = {
            "erase_pos": places[: rng.choice([0, rng.randrange(nsym + 2)])],
            "only_erasures": rng.random() < 0.1,
        }
        assert codec.check(word) == theirs.check(word)
        result, expected = outcome(codec.decode, word, **given), outcome(theirs.decode, word, **given)
        if result == "refused" and expected != "refused":
            assert is_beyond_the_radius(codec, word, expected[1], given["erase_pos"])
        else:
            assert typed(result) == typed(expected)
        seen.add(result == "refused")
    assert seen == {False, True}


def is_beyond_the_radius(codec, received, answer, erasures):
    loads = [0] * len(received)
    for place, (old, new) in enumerate(zip(received, answer)):
        loads[place // codec.nsize] += 1 if place in erasures else 2 * (old != new)
    return max(loads) > codec.nsym


def test_it_raises_where_reedsolo_reports_a_false_success():
    theirs, codec, rng, false_count = reedsolo.RSCodec(3), ours.RSCodec(3), random.Random(1), 0
    for _ in range(200):
        word = bytearray(rng.randbytes(255))
        answer = outcome(theirs.decode, word, erase_pos=[0, 1])
        false_count += answer != "refused" and is_beyond_the_radius(codec, word, answer[1], [0, 1])
        assert outcome(codec.decode, word, erase_pos=[0, 1]) in ("refused", answer)
        assert (outcome(codec.decode, word, erase_pos=[0, 1]) == "refused") == (
            answer == "refused" or len(answer[2]) > 2
        )
    assert false_count > 0
    # No encoder makes a chunk that is all parity.
    assert theirs.decode(bytes(3))[0] == b"" and outcome(codec.decode, bytes(3)) == "refused"


@pytest.mark.parametrize(
    "call",
    [
        "RSCodec(255)",
        "RSCodec(10, 10)",
        "RSCodec('10')",
        "RSCodec(None)",
        "RSCodec(10.5)",
        "RSCodec(colour=1)",
        "RSCodec().encode('text')",
        "RSCodec().encode(None)",
        "RSCodec().encode(5)",
        "RSCodec().encode([256])",
        "RSCodec().encode([-1])",
        "RSCodec().encode([1.5])",
        "RSCodec().encode(['a'])",
        "RSCodec().encode({1, 2})",
        "RSCodec().encode(iter([1]))",
        "RSCodec().encode(b'a', 4)",
        "RSCodec().decode('text')",
        "RSCodec().decode(None)",
        "RSCodec().decode(bytes(20), erase_pos=[20])",
        "RSCodec().decode(bytes(20), erase_pos=['a'])",
        "RSCodec().decode(bytes(20), erase_pos=3)",
        "RSCodec().decode(bytes(20), erase_pos=list(range(11)))",
        "RSCodec().check(None)",
        "RSCodec(4, c_exp=4, prim=0x13).encode(bytes(12))",
        "RSCodec(4, c_exp=4, prim=0x13).decode(bytes(16))",
        "RSCodec().maxerrata(errors=6)",
        "RSCodec().maxerrata(erasures=11)",
    ],
)
def test_it_fails_as_reedsolo_fails(call):
    reedsolo.init_tables()
    with pytest.raises((TypeError, ValueError, LookupError, reedsolo.ReedSolomonError)) as theirs:
        eval(call, vars(reedsolo))
    with pytest.raises(ours.ReedSolomonError if theirs.type is reedsolo.ReedSolomonError else theirs.type):
        eval(call, vars(ours))


@pytest.mark.parametrize(
    "call",
    [
        "RSCodec().encode(b'')",
        "RSCodec().decode(b'')",
        "RSCodec().encode(memoryview(b'abcdef')[::2])",
        "RSCodec().encode((1, True, 3))",
        "RSCodec().encode(range(200))",
        "RSCodec().decode(bytes(20), erase_pos=[255, 3])",
        "RSCodec().decode(bytes(20), erase_pos=b'\\2\\1')",
        "RSCodec().decode(bytes(20), 4)",
        "RSCodec().decode(bytes(20), 12)",
        "RSCodec(4, 20).decode(bytes(45), 2, [41, 3, 25, 1])",
        "RSCodec(4, 20, single_gen=False).encode(b'abc' * 9, 6)",
        "RSCodec(4, 20, single_gen=False).encode(b'abc' * 9, 2)",
        "RSCodec(4, c_exp=4, prim=0x13).encode([1, 2])",
        "RSCodec(4, c_exp=4).decode([200, 0, 0, 0, 0], erase_pos=[0])",
        "RSCodec(4, c_exp=9).encode('héllo')",
        "RSCodec(4, c_exp=9).encode(b'hello')",
        "[setattr(c, 'nsize', 20) or c.encode(b'abc' * 9) for c in [RSCodec(4)]]",
        "list(RSCodec().chunk(b'abcde', 2))",
        "[RSCodec(n).maxerrata(e, f, True) for n in (9, 10) for e in (None, -1, 0, 4) for f in (None, 0, 9)]",
    ],
)
def test_odd_calls_get_reedsolos_answers(call, capsys):
    reedsolo.init_tables()
    assert (typed(eval(call, vars(ours))), capsys.readouterr()) == (
        typed(eval(call, vars(reedsolo))),
        capsys.readouterr(),
    )


def test_a_field_that_is_none_is_refused():
    with pytest.raises(ValueError, match="not a primitive element"):
        ours.RSCodec(prim=0x11B)


def test_codecs_share_no_state_and_can_be_copied():
    narrow, wide = ours.RSCodec(4), ours.RSCodec(4, c_exp=16)
    word = narrow.encode(b"abc")
    assert list(wide.decode(wide.encode([65535, 1]))[0]) == [65535, 1]
    for codec in [narrow, copy.deepcopy(narrow), pickle.loads(pickle.dumps(narrow))]:
        assert codec.check(word) == [True] and typed(codec.decode(word)[0]) == typed(bytearray(b"abc"))
