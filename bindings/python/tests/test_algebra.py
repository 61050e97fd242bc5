import json
import random
from fractions import Fraction
from html.parser import HTMLParser

import numpy as np
import pytest
import reedsolo

import keyeq
import keyeq.reedsolo


def test_identify_takes_bytes_files_text_and_words(tmp_path):
    theirs, rng = reedsolo.RSCodec(10, 40, fcr=1, prim=0x12D), random.Random(1)
    words = [theirs.encode(rng.randbytes(30)) for _ in range(12)]
    (tmp_path / "dump").write_bytes(b"".join(words))
    text = "\n".join(word.hex() for word in words)
    for samples in [b"".join(words), tmp_path / "dump", text, words, np.array(words), map(list, words)]:
        finding = keyeq.identify(samples)
        assert finding.code == keyeq.Code("rs:40,30,fcr=1,poly=0x12d")
        assert (finding.intact, finding.failed) == (12, 0) and finding.log10_chance < -200
    assert eval(finding.libraries["reedsolo"], vars(keyeq.reedsolo)).check(words[0]) == [True]
    with pytest.raises(keyeq.NotFoundError) as caught:
        keyeq.identify(bytes(1000))
    assert caught.value.advice
    with pytest.raises(keyeq.InputError, match="pathlib.Path"):
        keyeq.identify("dump.bin")


@pytest.mark.parametrize("solver", [None, "berlekamp-massey", "euclid", "mills"])
def test_recurrences_are_exact(solver):
    fibonacci = keyeq.recurrence([0, 1, 1, 2, 3, 5], solver=solver)
    assert (fibonacci.taps, fibonacci.unique, fibonacci.term(10)) == ([1, 1], True, 55)
    assert keyeq.recurrence([Fraction(-2, 3) ** i for i in range(4)], solver=solver).taps == [Fraction(-2, 3)]
    assert keyeq.recurrence(np.array([1, -2, 4]), modulus=7, solver=solver).taps == [5]
    assert not keyeq.recurrence([0, 0, 1], solver=solver).unique


def test_recurrences_pass_pythons_limit_on_digits_and_refuse_floats():
    ratio = -(10**5000)
    assert keyeq.recurrence([1, ratio]).term(3) == ratio**3
    assert keyeq.recurrence([1, 3], modulus=101).term(10**18) == pow(3, 10**18, 101)
    with pytest.raises(TypeError, match="float"):
        keyeq.recurrence([0.1, 0.2])
    with pytest.raises(keyeq.InputError):
        keyeq.recurrence([1, 3]).term(10**18)
    with pytest.raises(keyeq.InputError):
        keyeq.recurrence([Fraction(1, 7)], modulus=7)


def reply_of(code, case):
    try:
        return code.decode_symbols(case.received, case.erasures).word
    except keyeq.UncorrectableError:
        return None


@pytest.mark.parametrize("name", ["rs:15,9,m=4", "bch:m=5,t=2", "rs:12,8,interleave=2"])
def test_the_oracle_agrees_with_the_decoder(name):
    code, oracle, aims = keyeq.Code(name), keyeq.Oracle(name), set()
    for case in keyeq.cases(code, 200, shortening=True):
        assert oracle.judge(case, reply_of(code, case)) == "right"
        assert oracle.answer(case.received, case.erasures) == reply_of(code, case)
        aims.add(case.aim)
    assert {"boundary", "past_boundary"} <= aims


def test_a_faulty_decoder_is_caught_and_its_case_shrunk():
    timid, oracle = keyeq.Code("rs:20,10", max_errors=2), keyeq.Oracle("rs:20,10")

    def fails(case):
        return oracle.judge(case, reply_of(timid, case)) == "missed"

    case = next(filter(fails, keyeq.cases("rs:20,10", erasures=False)))
    assert eval(repr(case), vars(keyeq)) == case
    assert sorted(oracle.shrink(case, fails).received) == [0] * 17 + [1] * 3
    replies = [case.received, [0] * 20, [1], "text", [-1] * 20]
    assert [oracle.judge(case, reply) for reply in replies] == ["not_a_codeword", "wrong_codeword"] + [
        "malformed"
    ] * 3
    with pytest.raises(ZeroDivisionError):
        oracle.shrink(case, lambda _: 1 / 0)


def test_a_lesson_is_one_frame_in_a_notebook_and_its_text_stays_text():
    lesson, tags = keyeq.explain("rs:40,30", message='"></iframe><script>x', errors=2), []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)["srcdoc"]))
    parser.feed(lesson._repr_html_())
    assert tags == [("iframe", lesson.html)] and "<script>x" not in lesson.html
    assert lesson.decoded and "Chien" in str(lesson) and json.loads(lesson.json)
    assert not keyeq.explain(keyeq.Code("rs:7,3", solver="mills"), [9, 0, 0, 0, 0, 0, 9], [1]).decoded
