"""Qiskit's entry point for ``transpile(circuit, init_method="shared_controls")``."""

from collections.abc import Iterable

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PassManager, PassManagerConfig, TransformationPass
from qiskit.transpiler.preset_passmanagers.builtin_plugins import DefaultInitPassManager
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin


class SharedControlsPlugin(PassManagerStagePlugin):
    """Share controls on the circuit's idle qubits, then run the default init stage.

    With ``qubits_initially_zero=False`` no qubit is known to be clean, and this is the default init stage alone.
    """

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager | None:
        config = pass_manager_config
        default = DefaultInitPassManager().pass_manager(config, optimization_level)
        # What the device runs natively, or the user has chosen a synthesis for, stays in one piece.
        keep = set(config.basis_gates or ())
        if config.target is not None:
            keep.update(config.target.operation_names)
        if config.hls_config is not None:
            keep.update(config.hls_config.methods)
        if not config.qubits_initially_zero or "mcx" in keep:
            return default
        stage = PassManager([ShareControls(tuple(sorted(keep)), optimization_level or 0)])
        return stage if default is None else stage + default


class ShareControls(TransformationPass):
    """Takes as clean the qubits that nothing but barriers touches."""

    def __init__(self, keep: Iterable[str], level: int) -> None:
        super().__init__()
        self._keep = frozenset(keep)
        self._level = level

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        from qbat_exp.sharing.rewrite import share_on_idle_qubits

        idle = set(dag.idle_wires(ignore=["barrier"]))
        circuit = dag_to_circuit(dag, copy_operations=False)
        indices = [index for index, qubit in enumerate(circuit.qubits) if qubit in idle]
        shared = share_on_idle_qubits(circuit, indices, self._keep, self._level)
        return dag if shared is circuit else circuit_to_dag(shared, copy_operations=False)
