"""What a sweep is measured against: the same two `transpile` calls a point, and no verification.

python benchmarks/baselines.py bare m=4,5 seed=1,2     a serial loop that keeps nothing
python benchmarks/baselines.py -m +m=4,5 +seed=1,2     a stock Hydra multirun that logs with MLflow's fluent API
"""

import logging
import os
import sys
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qiskit import QuantumCircuit, qpy

from qbat_exp import Point, build
from qbat_exp.experiment.building import device_for
from qbat_exp.experiment.runner import compile_pair
from qbat_exp.tracking.client import OFFLINE


def compile_point(factors: dict[str, Any]) -> tuple[QuantumCircuit, QuantumCircuit, QuantumCircuit]:
    point = Point(**factors)
    built = build(point)
    return built.circuit, *compile_pair(point, built, device_for(point, built.circuit.num_qubits))


def bare_loop(arguments: list[str]) -> None:
    axes = {key: values.split(",") for key, _, values in (argument.partition("=") for argument in arguments)}
    for values in product(*axes.values()):
        compile_point(dict(zip(axes, values, strict=True)))


def plain_job(config: Any) -> None:
    import mlflow

    logging.getLogger("qiskit").setLevel(logging.WARNING)
    mlflow.set_tracking_uri("sqlite:///mlflow.db")
    logical, unoptimised, compiled = compile_point(dict(config))
    with mlflow.start_run(), TemporaryDirectory() as folder:
        mlflow.log_params(dict(config))
        for suffix, circuit in (("_pre", unoptimised), ("", compiled)):
            mlflow.log_metrics({f"cx{suffix}": circuit.count_ops()["cx"], f"depth{suffix}": circuit.depth()})
        for name, circuit in (("logical", logical), ("compiled", compiled)):
            with Path(folder, f"{name}.qpy").open("wb") as file:
                qpy.dump(circuit, file)
        mlflow.log_artifacts(folder)


if __name__ == "__main__":
    if sys.argv[1] == "bare":
        bare_loop(sys.argv[2:])
    else:
        import hydra

        os.environ.update(OFFLINE)
        hydra.main(version_base="1.3")(plain_job)()
