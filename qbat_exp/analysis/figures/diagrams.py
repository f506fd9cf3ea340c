"""Figures 1 and 2, drawn from the BAT rules and the cascades themselves."""

from matplotlib.figure import Figure

from qbat_exp.circuits.bat import leftmost_zero, qbat_cascade, rightmost_zero

from ..selection import Runs
from .style import BLACK, BLUE, GREY, VERMILION, panels

_M = 3


def transitions(_: Runs) -> Figure:
    figure, axes = panels(1, 2.0, rows=2)
    rules = {"Leftmost-zero rule (L)": leftmost_zero, "Rightmost-zero rule (R)": rightmost_zero}
    arrow = {"arrowstyle": "-|>", "color": GREY, "shrinkA": 0, "shrinkB": 0}
    for panel, (title, rule) in zip(axes, rules.items(), strict=True):
        state: tuple[int, ...] = (0,) * _M
        for step in range(2**_M + 1):
            following = rule(state)
            for place, (bit, becomes) in enumerate(zip(state, following, strict=True)):
                colour = BLACK if bit == becomes or step == 2**_M else BLUE if becomes else VERMILION
                look = {"color": colour, "weight": "bold" if colour == BLUE else "normal", "size": 12}
                panel.text(step + 0.15 * (place - 1), 0, bit, ha="center", va="center", **look)
                if colour == VERMILION:
                    panel.hlines(-0.25, step + 0.15 * place - 0.21, step + 0.15 * place - 0.09, color=colour)
            if step < 2**_M:
                panel.annotate("", (step + 0.7, 0.05), (step + 0.3, 0.05), arrowprops=arrow)
            state = following
        panel.set(xlim=(-0.35, 2**_M + 0.35), ylim=(-1, 0.8))
        panel.set_title(title, loc="left")
        panel.set_axis_off()
    figure.supxlabel("Bold: the zero that the next step sets. Underlined: the ones that it clears.")
    return figure


def cascades(_: Runs) -> Figure:
    figure, axes = panels(2, 1.8, width=6)
    for panel, direction in zip(axes, "LR", strict=True):
        circuit = qbat_cascade(_M, direction)
        for wire in range(_M):
            panel.hlines(wire, -0.6, _M - 0.4, color=BLACK, linewidth=0.8)
            panel.text(-0.7, wire, f"x{'₁₂₃'[wire]}", ha="right", va="center", size=10)
        for column, gate in enumerate(circuit.data):
            *controls, target = wires = [circuit.find_bit(qubit).index for qubit in gate.qubits]
            panel.vlines(column, min(wires), max(wires), color=BLUE, linewidth=1.4)
            panel.plot([column] * len(controls), controls, "o", color=BLUE, markersize=7)
            look = {"color": BLUE, "markersize": 15, "markeredgewidth": 1.4}
            panel.plot(column, target, "o" if controls else "s", markerfacecolor="white", **look)
            if controls:
                panel.plot(column, target, "+", **look)
            else:
                panel.text(column, target, "X", ha="center", va="center_baseline", color=BLUE, size=10)
        name = "Leftmost" if direction == "L" else "Rightmost"
        panel.set(xlim=(-1.1, _M - 0.2), ylim=(_M - 0.6, -0.5), title=f"{name}-zero successor ({direction})")
        panel.set_axis_off()
    return figure
