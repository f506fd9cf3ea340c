"""A frozen, validated description of one run."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from qbat_exp.circuits.construction import BUILDERS
from qbat_exp.compiler.topologies import central_site, heavy_hex_size
from qbat_exp.errors import InputError
from qbat_exp.factors import FACTORS, MAX_M_NOAUX, parse_value

_CHOSEN_BY_BUILDER = {"m", "direction", "order", "synthesis", "predicate", "degree", "circuit_path"}


@dataclass(frozen=True, kw_only=True)
class Point:
    """One value for each factor. A factor that cannot affect the run becomes None, so equal runs are equal points.

    >>> Point(m=20, direction="r", synthesis="A1").order
    'desc'
    >>> Point(circuit="inc_rc", order="asc") == Point(circuit="inc_rc", order="desc")
    True
    """

    m: int | Any = 8
    circuit: str = "qbat"
    degree: int | Any = 6
    circuit_path: str | Any = None
    direction: str | Any = "L"
    order: str | Any = None
    """Unset means `given` under `synthesis="qiskit"`, the stock baseline, and `shared_first` otherwise."""
    synthesis: str | Any = "clean"
    predicate: int | None = None
    topology: str = "full"
    root: int | Any = None
    """Unset means the lowest-numbered site of least eccentricity."""
    distance: int | Any = 7
    topology_path: str | Any = None
    width: str | None = "common"
    layout: str | None = "sabre"
    pipeline: str | None = "paper"
    opt_level: int = 3
    seed: int | None = 11
    verify: str = "auto"
    device: str | Any = "cpu"

    def __post_init__(self) -> None:
        for key, factor in FACTORS.items():
            value = getattr(self, factor.field)
            # None is how an unused factor is kept, so `dataclasses.replace` hands it back here.
            self._set(factor.field, parse_value(key, getattr(Point, factor.field) if value is None else value))
        unused = self._unused_fields()
        for field in unused:
            self._set(field, None)
        if "order" not in unused:
            self._set("order", self._resolved_order())
        if self.topology == "heavy_hex":
            self._resolve_heavy_hex()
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
        if self.order is None or self.direction is None:
            return None
        return "shared_first" if (self.direction == "L") == (self.order == "asc") else "shared_last"

    @property
    def construction(self) -> "Point":
        """The point with every factor that its builder does not read at its default: equal for equal circuits."""
        uses = BUILDERS[self.circuit].uses
        fields = uses | {"root", "distance", "topology_path"} if "topology" in uses else uses
        return Point(circuit=self.circuit, **{field: getattr(self, field) for field in fields})

    @property
    def name(self) -> str:
        """What is built and where, then each other factor that is off its default.

        >>> Point(m=20, topology="line", opt_level=1).name
        'qbat m=20 L-asc clean line opt_level=1 seed=11'
        """
        subject = PurePath(self.circuit_path).name if self.circuit_path else f"{self.circuit} m={self.m}"
        device = PurePath(self.topology_path).name if self.topology_path else self.topology
        words = [subject, "-".join(filter(None, (self.direction, self.order))), self.synthesis, device]
        if self.topology == "heavy_hex" and self.root != central_site(self.distance):
            words.append(f"root={self.root}")
        for field in ("degree", "predicate", "distance", "width", "layout", "pipeline", "opt_level", "verify", "seed"):
            value = getattr(self, field)
            if value is not None and (field in ("degree", "seed") or value != getattr(Point, field)):
                words.append(f"{field}={value}")
        return " ".join(filter(None, words))

    def _set(self, field: str, value: Any) -> None:
        object.__setattr__(self, field, value)

    def _unused_fields(self) -> set[str]:
        uses = BUILDERS[self.circuit].uses
        unused = _CHOSEN_BY_BUILDER - uses
        if "topology" in uses:  # made for its device: nothing is left to place or route
            unused |= {"width", "layout", "pipeline", "seed"}
        if "m" not in uses or self.topology == "file":
            unused.add("width")
        if self.synthesis == "hoisted":
            unused.add("order")
        if self.topology != "heavy_hex":
            unused |= {"root", "distance"}
        if self.topology != "file":
            unused.add("topology_path")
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

    def _resolve_heavy_hex(self) -> None:
        if self.distance % 2 == 0:
            raise InputError(f"topology.distance={self.distance} is not valid: it takes an odd number from 3 to 25")
        if self.root is None:
            self._set("root", central_site(self.distance))
        if self.root >= heavy_hex_size(self.distance):
            raise InputError(
                f"topology.root={self.root} is not valid: at distance {self.distance} the sites are "
                f"0 to {heavy_hex_size(self.distance) - 1}"
            )

    def _check_combination(self) -> None:
        if self.circuit == "file" and self.circuit_path is None:
            raise InputError("circuit=file needs circuit.path, a QPY, OpenQASM, .real, .tfc or .qc file")
        if self.topology == "file" and self.topology_path is None:
            raise InputError("topology=file needs topology.path, an edge list in JSON or CSV")
        if self.predicate is not None and self.predicate > self.m:
            raise InputError(f"predicate={self.predicate} is not valid at m={self.m}: it takes 1 to m")
        if self.synthesis == "noaux" and (self.m or 0) > MAX_M_NOAUX:
            raise InputError(f"m={self.m} is not valid with synthesis=noaux, which takes m from 1 to {MAX_M_NOAUX}")
