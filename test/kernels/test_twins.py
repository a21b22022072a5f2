"""Each compiled kernel against its NumPy twin, on the arguments that real steps give it."""

import copy
import itertools
from collections import defaultdict

import numpy as np
import pytest
from scenes import KINDS, follow_laser, needs_compiled, scene, tracker, using

from tfot_ros.core import kernels
from tfot_ros.core.kernels import tables

pytestmark = [needs_compiled, pytest.mark.filterwarnings("ignore::RuntimeWarning")]
# Those of tables take objects, and have tests of their own.
NAMES = [name for name, twin in kernels.TWINS.items() if twin.__module__ != tables.__name__]
EACH = pytest.mark.parametrize("name", NAMES)
REFUSALS = (TypeError, ValueError, IndexError, AttributeError)


@pytest.fixture(scope="module")
def calls():
    found, counts = defaultdict(list), defaultdict(itertools.count)

    def recording(name):
        def record(*arguments):
            if next(counts[name]) % 7 == 0:
                found[name].append(copy.deepcopy(arguments))
            return kernels.COMPILED[name](*arguments)

        return record

    with using({name: recording(name) for name in NAMES}):
        for kind, (axes, order) in itertools.product(KINDS, [(2, 1), (3, 1), (2, 0), (3, 2)]):
            estimator = tracker(kind, axes, order)
            for scan in scene(kind, axes, 30):
                scan.feed(estimator)
        follow_laser()
    return found


def leaves(value):
    if isinstance(value, list | tuple):
        return [leaf for each in value for leaf in leaves(each)]
    return [np.asarray(np.nan if value is None else value)]


def greatest(value):
    return max(np.abs(leaf[np.isfinite(leaf)] * 1.0).max(initial=0) for leaf in leaves([value, 0]))


def assert_same(found, expected, rounding=0.0):
    for one, other in zip(leaves(found), leaves(expected), strict=True):
        assert (one.shape, one.dtype) == (other.shape, other.dtype)
        np.testing.assert_allclose(one, other, rtol=1e-7, atol=1e-11 * greatest(other) + rounding)


def some(calls, name, count):
    return calls[name][:: max(len(calls[name]) // count, 1)]


def variants(arguments, change):
    """The arguments with each array in turn changed."""
    for place, each in enumerate(arguments):
        if isinstance(each, np.ndarray):
            for changed in change(each):
                yield [*arguments[:place], changed, *arguments[place + 1 :]]


@EACH
def test_it_gives_what_its_twin_gives_and_changes_no_argument(calls, name):
    assert calls[name]
    for arguments in some(calls, name, 150):
        before = copy.deepcopy(arguments)
        # A vague prior's variance cancels in a correction, and leaves its last digits behind.
        rounding = 1e-15 * greatest(arguments[1]) if name == "correct" else 0.0
        assert_same(kernels.COMPILED[name](*arguments), kernels.TWINS[name](*arguments), rounding)
        for now, then in zip(leaves(arguments), leaves(before), strict=True):
            np.testing.assert_array_equal(now, then)


@EACH
def test_the_layout_of_an_array_makes_no_difference(calls, name):
    def layouts(array):
        unaligned = np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1)
        yield unaligned.reshape(array.shape)
        yield np.asfortranarray(array)
        yield array.repeat(2, axis=0)[::-2][::-1]
        yield array.astype(array.dtype.newbyteorder())

    for arguments in some(calls, name, 4):
        expected = kernels.COMPILED[name](*arguments)
        for changed in variants(arguments, layouts):
            assert_same(kernels.COMPILED[name](*changed), expected)


@EACH
def test_any_shape_or_value_is_answered_or_refused(calls, name):
    """It must come back at all. Under ``make sanitize``, it must also stay within its arrays."""
    rng = np.random.default_rng(0)

    def spoilt(array):
        for axis, length in itertools.product(range(array.ndim), (0, 1, 5, 19)):
            yield np.resize(array, (*array.shape[:axis], length, *array.shape[axis + 1 :]))
        yield from (array[None], array.ravel()[:1].reshape(-1), None, "text", array + 1j)
        values = [np.nan, np.inf, -np.inf, 1e300, 0, -1] if array.dtype == float else [-1, 2**62]
        for value in values:
            yield np.where(rng.random(array.shape) < 0.3, value, array)

    def resized(arguments, old, new):
        """So that the arrays still agree with each other."""
        for each in arguments:
            is_array = isinstance(each, np.ndarray)
            yield (
                np.resize(each, [new if n == old else n for n in each.shape]) if is_array else each
            )

    refused = 0
    for arguments in some(calls, name, 2)[:2]:
        tries = list(variants(arguments, spoilt))
        lengths = {n for each in arguments if isinstance(each, np.ndarray) for n in each.shape}
        tries += [[*resized(arguments, old, new)] for old in lengths for new in (0, 1, 3, 4, 19)]
        for place, value in itertools.product(range(len(arguments)), (0, -1, 2**62, np.nan, [])):
            tries.append([*arguments[:place], value, *arguments[place + 1 :]])
        for changed in tries:
            try:
                kernels.COMPILED[name](*changed)
            except REFUSALS:
                refused += 1
    assert refused


@pytest.mark.parametrize("axes", [2, 3])
def test_the_same_covariances_are_usable(axes):
    rng = np.random.default_rng(0)
    frames = np.linalg.svd(rng.normal(size=(2000, 3, 3)))[0]
    variances = 10 ** rng.uniform(-12, 0, (2000, 1, 3)) * rng.choice([1, 1, 1, 1, -1], (2000, 1, 3))
    given = frames * variances @ frames.swapaxes(1, 2)
    given[::7, 0, 1] *= 1.01
    given[::11, 1, 1] = np.nan
    arguments = given, frames[0, :axes], 1e30, 1e-20, 1e8
    expected = kernels.TWINS["usable_covariances"](*arguments)
    assert 300 < len(expected[0]) < 1500
    assert_same(kernels.COMPILED["usable_covariances"](*arguments), expected)


def test_a_refusal_names_the_array_and_both_shapes():
    with pytest.raises(ValueError, match=r"weights must have shape \(2, 12\), not \(3, 12\)"):
        kernels.COMPILED["average"](np.zeros((2, 12, 4)), np.zeros((3, 12)))


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [((np.ones(2),), "it takes 2 arguments"), ((np.ones((2, 2)), 0.0), "argument 1 has the wrong")],
)
def test_a_wrong_call_is_refused(arguments, complaint):
    with pytest.raises(TypeError, match=complaint):
        kernels.COMPILED["split"](*arguments)


@pytest.mark.parametrize(
    ("name", "place"),
    [("overlaps", 1), ("overlaps", 2), ("overlaps", 3), ("box_covariances", 0), ("wobbles", 0),
     ("wobbles", 1), ("predict_sizes", 0), ("size_ratios", 0), ("size_ratios", 2),
     ("correct_sizes", 0), ("correct_sizes", 3), ("running_means", 0), ("running_means", 1),
     ("nearest", 1), ("in_order", 0), ("best_pairs", 0), ("are_sound", 0), ("greatest", 0),
     ("split", 0), ("within", 0), ("interpolated", 0), ("finite_mean", 0), ("start_sizes", 0),
     ("sides", 0), ("looming", 0), ("likeliest", 1), ("expectations", 0), ("background", 0)],
)  # fmt: skip
def test_what_is_unknown_is_treated_alike(calls, name, place):
    rng = np.random.default_rng(1)
    for arguments in copy.deepcopy(some(calls, name, 30)):
        arguments[place][rng.random(arguments[place].shape) < 0.2] = np.nan
        assert_same(kernels.COMPILED[name](*arguments), kernels.TWINS[name](*arguments))
