"""The values that one parameter can take."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real as RealNumber
from typing import Any, Self, cast

from aad.errors import InputError, brief, unknown
from aad.space.expressions import Expression, evaluate, names_in, render


@dataclass(frozen=True)
class _Explained:
    """`meaning` is a phrase for `aad components` and `aad describe`."""

    meaning: str = field(default="", kw_only=True, compare=False, repr=False)


@dataclass(frozen=True)
class Numeric(_Explained):
    """An inclusive range. A bound may be an expression of other parameters."""

    low: Any
    high: Any
    default: Any = None
    log: bool = False

    def __post_init__(self) -> None:
        for end, bound in (("low", self.low), ("high", self.high)):
            if not isinstance(bound, tuple):
                number = self._number(bound)
                object.__setattr__(self, end, bound if type(bound) in (int, float) else number)
        if self.has_formula:
            return
        if self.low > self.high:
            raise InputError(f"the lower bound {self.low} is above the upper bound {self.high}")
        if self.log and self.low <= 0:
            raise InputError(f"a log scale needs a lower bound above 0, not {self.low}")
        object.__setattr__(self, "default", self.from_unit(0.5) if self.default is None else self.parse(self.default))

    @property
    def has_formula(self) -> bool:
        """Whether a bound depends on other parameters."""
        return isinstance(self.low, tuple) or isinstance(self.high, tuple)

    @property
    def depends_on(self) -> set[str]:
        """The parameters that the bounds depend on."""
        return set().union(*(names_in(bound) for bound in (self.low, self.high) if isinstance(bound, tuple)))

    @property
    def fixed(self) -> bool:
        """Whether there is only one value."""
        return not self.has_formula and bool(self.low == self.high)

    def given(self, values: Mapping[str, Any]) -> Self | None:
        """Resolve dependent bounds. None means that an input is inactive; an empty range raises."""
        if not self.has_formula:
            return self
        low, high = (evaluate(b, values) if isinstance(b, tuple) else b for b in (self.low, self.high))
        if low is None or high is None:
            return None
        return replace(self, low=self._bound(low), high=self._bound(high), default=None)

    def parse(self, value: Any) -> Any:
        """Return a user's value in this domain's type, or say why it is outside."""
        number = self._number(_spelt_number(value) if isinstance(value, str) else value)
        if not self.low <= number <= self.high:
            raise InputError(f"{brief(value)} is outside {self.low} to {self.high}")
        return number

    def describe(self) -> str:
        """Return the range in words."""
        low, high = (render(b) if isinstance(b, tuple) else f"{b:.15g}" for b in (self.low, self.high))
        return f"{type(self).__name__.lower()} {low} to {high}{' (log)' if self.log else ''}"

    def outline(self) -> dict[str, Any]:
        """Return what a report needs to draw this domain."""
        return {"log": self.log}

    def to_unit(self, value: float) -> float:
        """Place a value on the scale from 0 to 1 on which it is sampled."""
        low, high, point = self.low, self.high + self._width(), value + self._width() / 2
        if self.log:
            low, high, point = math.log(low), math.log(high), math.log(point)
        return float((point - low) / (high - low)) if high > low else 0.5

    def from_unit(self, share: float) -> Any:
        """Return the value at a place on that scale."""
        low, high = self.low, self.high + self._width()
        point = low * (high / low) ** share if self.log else low + (high - low) * share
        return self.nearest(point)

    def nearest(self, point: float) -> Any:
        """Round a number as this domain does, and keep it inside."""
        return self._number(min(max(self._round(point), self.low), self.high))

    def _number(self, value: Any) -> Any:
        if isinstance(value, bool) or not isinstance(value, RealNumber) or not -1e300 < cast(float, value) < 1e300:
            raise InputError(f"{brief(value)} is not a finite number")
        return float(value)

    def _bound(self, value: float) -> Any:
        return self._number(value)

    def _width(self) -> int:
        return 0

    def _round(self, point: float) -> Any:
        return point


def _spelt_number(text: str) -> Any:
    try:
        return float(text)
    except ValueError:
        return text


@dataclass(frozen=True)
class Real(Numeric):
    """A real number from `low` to `high`, sampled on a log scale if `log`, and rounded to `digits` if given.

    It has the methods of `aad.space.Numeric`. `meaning` is a phrase for `aad components` and `aad describe`.
    """

    digits: int | None = None

    def _bound(self, value: float) -> float:
        return float(self._number(value) if self.digits is None else round(self._number(value), self.digits))

    def _round(self, point: float) -> float:
        if self.digits is not None:
            return round(float(point), self.digits) + 0.0
        # Six significant digits keep configurations readable, where the range is wide enough for them.
        is_wide = self.high - self.low > 0.01 * max(abs(self.low), abs(self.high))
        return float(f"{point:.6g}") if is_wide else float(point)


@dataclass(frozen=True)
class Integer(Numeric):
    """A whole number from `low` to `high`, both included, sampled on a log scale if `log`; otherwise like `Real`."""

    def _number(self, value: Any) -> int:
        if not super()._number(value).is_integer():
            raise InputError(f"{brief(value)} is not a whole number")
        return int(value)

    def _bound(self, value: float) -> int:
        return int(super()._number(value))

    def _width(self) -> int:
        return 1

    def _round(self, point: float) -> int:
        return math.floor(point)


def is_same(one: Any, other: Any) -> bool:
    """Compare values of any kind, arrays too."""
    if one is other or getattr(one, "shape", ()) != getattr(other, "shape", ()):
        return one is other
    try:
        equal = one == other
        return bool(equal.all() if getattr(one, "shape", ()) else equal)
    except (TypeError, ValueError):
        return False


def _has_repeats(values: Sequence[Any]) -> bool:
    try:
        return len(set(values)) < len(values)
    except TypeError:  # Lists, dicts and arrays have no hash.
        return any(is_same(one, other) for one, other in itertools.combinations(values, 2))


@dataclass(frozen=True)
class Discrete(_Explained):
    """A list of values; the default is the first unless given."""

    values: Sequence[Any]
    default: Any = None

    def __post_init__(self) -> None:
        if not isinstance(self.values, Iterable):
            raise InputError(f"the values must be a list, not {brief(self.values)}")
        # The order of a set differs from process to process.
        listed = sorted(self.values, key=repr) if isinstance(self.values, set | frozenset) else self.values
        object.__setattr__(self, "values", tuple(listed))
        if not self.values:
            raise InputError("no values are given")
        if _has_repeats(self.values):
            first = next(one for one, other in itertools.combinations(self.values, 2) if is_same(one, other))
            raise InputError(f"the value {brief(first)} is listed twice, or is equal to another")
        object.__setattr__(self, "default", self.values[0] if self.default is None else self.parse(self.default))

    @property
    def depends_on(self) -> set[str]:
        return set()

    @property
    def fixed(self) -> bool:
        return len(self.values) == 1

    def given(self, values: Mapping[str, Any]) -> Self:
        return self

    def parse(self, value: Any) -> Any:
        """Return the listed value that a user means, whatever the letter case, or say that there is none."""
        for known in self.values:
            if is_same(known, value):
                return known
        alike = [known for known in self.values if str(known).casefold() == str(value).strip().casefold()]
        if len(alike) != 1:
            raise InputError(unknown("value", value, self.values))
        return alike[0]

    def describe(self) -> str:
        return (" < " if isinstance(self, Ordinal) else ", ").join(map(str, self.values))

    def outline(self) -> dict[str, Any]:
        return {"values": list(self.values)}

    def to_unit(self, value: Any) -> float:
        return (self.values.index(value) + 0.5) / len(self.values)

    def from_unit(self, share: float) -> Any:
        return self.values[min(int(share * len(self.values)), len(self.values) - 1)]


class Categorical(Discrete):
    """One of `values`, which have no order."""


class Ordinal(Discrete):
    """One of `values`, in which neighbours are alike."""


Domain = Numeric | Discrete
"""The values that a parameter can take: a `Real`, an `Integer`, a `Categorical` or an `Ordinal`."""


@dataclass(frozen=True)
class Parameter:
    """A named domain in a `Space`, active only where its condition holds."""

    name: str
    domain: Domain
    condition: Expression | None = None

    @property
    def depends_on(self) -> set[str]:
        return names_in(self.condition) | self.domain.depends_on

    def domain_given(self, values: Mapping[str, Any]) -> Domain | None:
        """Return the domain that the values so far leave, or None if the parameter is inactive."""
        if self.condition is not None and not evaluate(self.condition, values):
            return None
        return self.domain.given(values)
