"""The recorded IBM devices of `qiskit-ibm-runtime`. They are files in that package: no account, no network."""

import warnings
from difflib import get_close_matches
from functools import cache
from hashlib import sha256

from qiskit.providers import BackendV2
from qiskit.transpiler import Target

from qbat_exp.devices.error_rates import error_of, working_part
from qbat_exp.devices.topologies import TOPOLOGIES
from qbat_exp.errors import InputError


def short_name(name: str) -> str:
    """
    >>> {short_name(name) for name in ("Fez", "ibm_fez", "fake_fez", "FakeFez")}
    {'fez'}
    """
    return name.strip().lower().removeprefix("fake").removeprefix("ibm").lstrip("_-").removesuffix("v2")


@cache
def recorded_backend(name: str) -> BackendV2:
    known = _recorded(name)
    if (short := short_name(name)) not in known:
        close = "".join(f". Did you mean {match}?" for match in get_close_matches(short, [*known, *TOPOLOGIES], 1))
        raise InputError(f"topology.name={name} is no recorded device. They are {', '.join(sorted(known))}{close}")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return known[short]()


@cache
def working_target(name: str) -> Target:
    return working_part(recorded_backend(name).target)


@cache
def calibration_digest(name: str) -> str:
    """Of the gates and their error rates, which a later release of the package may record anew."""
    target = recorded_backend(name).target
    rates = sorted((gate, sites, error_of(target, gate, sites)) for gate in target for sites in target[gate] if sites)
    return sha256(repr(rates).encode()).hexdigest()


def _recorded(wanted: str) -> dict[str, type[BackendV2]]:
    try:
        from qiskit_ibm_runtime import fake_provider
    except ImportError:
        raise InputError(
            f"topology.name={wanted} is taken for a recorded device, and those need the extra ibm. "
            'Install it with: pip install "qbat_exp[ibm]", or in a checkout with: pip install -e ".[ibm]"'
        ) from None
    backends = (each for each in vars(fake_provider).values() if hasattr(each, "backend_name"))
    return {short_name(each.backend_name): each for each in backends}
