"""A frozen, validated description of one run."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from qbat_exp.circuits import BUILDERS
from qbat_exp.circuits.bat import orientation
from qbat_exp.devices.topologies import central_site, heavy_hex_size
from qbat_exp.errors import InputError
from qbat_exp.experiment.factors import FACTORS, MAX_M_NOAUX, MEASURING, Factors, parse_value

_CHOSEN_BY_BUILDER = {factor for builder in BUILDERS.values() for factor in builder.uses} - {"topology"}
_NAMED_FIRST = (
    "m",
    "circuit",
    "circuit_path",
    "direction",
    "order",
    "synthesis",
    "topology",
    "root",
    "topology_path",
    "topology_name",
)


class CannotMeasure(InputError):
    """`uncompute=measure` was asked of a circuit that has no carry to measure."""


@dataclass(frozen=True, kw_only=True)
class Point(Factors):
    """One value for each factor. A factor that cannot affect the run becomes None, so equal runs are equal points.

    >>> Point(m=20, direction="r", synthesis="A1").order
    'desc'
    >>> Point(circuit="inc_rc", order="asc") == Point(circuit="inc_rc", order="desc")
    True
    """

    def __post_init__(self) -> None:
        for key, factor in FACTORS.items():
            value = getattr(self, factor.field)
            # None is how an unused factor is kept, so `dataclasses.replace` hands it back here.
            self._set(factor.field, parse_value(key, factor.default if value is None else value))
        unused = self._unused_fields()
        if self.uncompute == "measure" and "uncompute" in unused:
            subject = f"circuit={self.circuit}" if "synthesis" in unused else f"synthesis={self.synthesis}"
            raise CannotMeasure(f"uncompute=measure is not valid with {subject}: it is for {MEASURING}")
        for field in unused:
            self._set(field, None)
        if "order" not in unused:
            self._set("order", self._resolved_order())
        if self.distance is not None:
            self._resolve_heavy_hex(self.distance)
        self._check_combination()

    @classmethod
    def from_factors(cls, factors: Mapping[str, Any]) -> "Point":
        """A point from values keyed as on the command line, such as `topology.root`."""
        return cls(**{FACTORS[key].field: value for key, value in factors.items()})

    @property
    def factors(self) -> dict[str, Any]:
        """Every factor that applies, by its key."""
        values = {key: getattr(self, factor.field) for key, factor in FACTORS.items()}
        return {key: value for key, value in values.items() if value is not None}

    @property
    def orientation(self) -> str | None:
        """Which end of a cascade's controls `order` puts first."""
        return orientation(self.direction, self.order) if self.direction and self.order else None

    @property
    def params(self) -> dict[str, Any]:
        """What a run stores of its point."""
        return self.factors | ({"orientation": self.orientation} if self.orientation else {})

    @property
    def construction(self) -> "Point":
        """The point with every factor that its builder does not read at its default: equal for equal circuits."""
        uses = BUILDERS[self.circuit].uses
        fields = uses | {"root", "distance", "topology_path", "topology_name"} if "topology" in uses else uses
        return Point(circuit=self.circuit, **{field: getattr(self, field) for field in fields})

    @property
    def name(self) -> str:
        """What is built and where, then each other factor that is off its default.

        >>> Point(m=20, topology="line", opt_level=1).name
        'qbat m=20 L-asc clean line opt_level=1 seed=11'
        """
        subject = PurePath(self.circuit_path).name if self.circuit_path else f"{self.circuit} m={self.m}"
        device = PurePath(self.topology_path).name if self.topology_path else self.topology_name or self.topology
        words = [subject, "-".join(filter(None, (self.direction, self.order))), self.synthesis, device]
        if self.distance and self.root != central_site(self.distance):
            words.append(f"root={self.root}")
        rest = [factor for factor in FACTORS.values() if factor.field not in (*_NAMED_FIRST, "device")]
        for factor in sorted(rest, key=lambda factor: factor.field == "seed"):
            value = getattr(self, factor.field)
            if value is not None and (factor.field in ("degree", "seed") or value != factor.default):
                words.append(f"{factor.field}={value}")
        return " ".join(filter(None, words))

    def _set(self, field: str, value: Any) -> None:
        object.__setattr__(self, field, value)

    def _unused_fields(self) -> set[str]:
        uses = BUILDERS[self.circuit].uses
        unused = _CHOSEN_BY_BUILDER - uses
        if "topology" in uses:  # made for its device: nothing is left to place or route
            unused |= {"width", "layout", "pipeline", "seed"}
        if "m" not in uses or self.topology in ("file", "backend"):
            unused.add("width")
        if self.layout == "beam":  # it cancels first in any case
            unused.add("pipeline")
        if self.synthesis == "hoisted":
            unused.add("order")
        # Stored points have no such factor, and keep their identities if the default is none.
        if self.uncompute == "unitary" or ("synthesis" in uses and self.synthesis != "hoisted"):
            unused.add("uncompute")
        if self.topology != "heavy_hex":
            unused |= {"root", "distance"}
        if self.topology != "file":
            unused.add("topology_path")
        if self.topology != "backend":
            unused.add("topology_name")
        if self.verify != "statevector":
            unused.add("device")
        return unused

    def _resolved_order(self) -> str:
        order = self.order or ("given" if self.synthesis == "qiskit" else "shared_first")
        if self.direction is None or order in ("asc", "desc"):
            return order
        if order == "given":  # the paper's algorithms list controls in ascending order
            return "asc"
        return "asc" if (order == "shared_first") == (self.direction == "L") else "desc"

    def _resolve_heavy_hex(self, distance: int) -> None:
        if distance % 2 == 0:
            raise InputError(f"topology.distance={distance} is not valid: it takes an odd number from 3 to 25")
        if self.root is None:
            self._set("root", central_site(distance))
        elif self.root >= heavy_hex_size(distance):
            raise InputError(
                f"topology.root={self.root} is not valid: at distance {distance} the sites are "
                f"0 to {heavy_hex_size(distance) - 1}"
            )

    def _check_combination(self) -> None:
        if self.circuit == "file" and self.circuit_path is None:
            raise InputError("circuit=file needs circuit.path, a QPY, OpenQASM, .real, .tfc or .qc file")
        if self.topology == "file" and self.topology_path is None:
            raise InputError("topology=file needs topology.path, an edge list in JSON or CSV")
        if self.uncompute and self.verify == "statevector":
            raise InputError(
                "verify=statevector cannot check uncompute=measure, since one simulation follows only one outcome of "
                "each measurement. verify=auto covers them all"
            )
        if self.predicate is not None and self.predicate > (self.m or 0):
            raise InputError(f"predicate={self.predicate} is not valid at m={self.m}: it takes 1 to m")
        if self.synthesis == "noaux" and (self.m or 0) > MAX_M_NOAUX:
            raise InputError(f"m={self.m} is not valid with synthesis=noaux, which takes m from 1 to {MAX_M_NOAUX}")
