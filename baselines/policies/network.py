"""A policy's network, run in compiled code between the plant's steps."""

from typing import NamedTuple

import numpy as np

from mgenv.envs.actions import LEVELS, decode, mask_actions
from mgenv.envs.configuration import CONTINUOUS, DISCRETE
from mgenv.envs.observation import clip_observations, observe
from mgenv.plant import Memory, Site, step_and_record
from mgenv.support.compiling import compiled_allocating


class Network(NamedTuple):
    """A multilayer perceptron. Each layer is its weights, input by input, and then its biases."""

    numbers: np.ndarray
    widths: np.ndarray
    tanh: bool  # between layers; or else ReLU
    squashed: bool  # whether a continuous action is the tanh of the output
    masked: bool  # whether choices that the equipment forbids are passed over


@compiled_allocating
def evaluate(network: Network, values: np.ndarray) -> np.ndarray:
    """The outputs for the inputs in `values[0]`. The two rows take turns to hold a layer."""
    at, layers = 0, len(network.widths) - 1
    for layer in range(layers):
        count, width = network.widths[layer], network.widths[layer + 1]
        inputs, outputs = values[layer % 2][:count], values[1 - layer % 2][:width]
        _apply_layer(network.numbers[at : at + (count + 1) * width], inputs, outputs)
        for unit in range(width if layer < layers - 1 else 0):
            value = outputs[unit]
            outputs[unit] = np.tanh(value) if network.tanh else max(value, np.float32(0))
        at += (count + 1) * width
    return values[layers % 2][: network.widths[layers]]


@compiled_allocating
def _apply_layer(numbers: np.ndarray, inputs: np.ndarray, outputs: np.ndarray) -> None:
    """Four inputs at a time. For layers this small, a call to BLAS takes longer."""
    count, width = len(inputs), len(outputs)
    biases = numbers[count * width :]
    for unit in range(width):
        outputs[unit] = biases[unit]
    for at in range(0, count - 3, 4):
        a, b, c, d = inputs[at], inputs[at + 1], inputs[at + 2], inputs[at + 3]
        by_a, by_b = numbers[at * width :], numbers[(at + 1) * width :]
        by_c, by_d = numbers[(at + 2) * width :], numbers[(at + 3) * width :]
        for unit in range(width):
            outputs[unit] += (a * by_a[unit] + b * by_b[unit]) + (c * by_c[unit] + d * by_d[unit])
    for at in range(count - count % 4, count):
        a, by_a = inputs[at], numbers[at * width :]
        for unit in range(width):
            outputs[unit] += a * by_a[unit]


@compiled_allocating
def choose(
    network: Network, kind: int, outputs: np.ndarray, allowed: np.ndarray, action: np.ndarray
) -> None:
    """The likeliest action."""
    choices = len(outputs) if kind == DISCRETE else LEVELS
    for part in range(len(action)):
        if kind == CONTINUOUS:
            action[part] = np.tanh(outputs[part]) if network.squashed else outputs[part]
            continue
        first, best = part * choices, -np.inf
        for choice in range(choices):
            if allowed[first + choice] and outputs[first + choice] > best:
                action[part], best = choice, outputs[first + choice]


@compiled_allocating
def drive(
    site: Site,
    outlook: np.ndarray,
    workspaces: np.ndarray,
    network: Network,
    memory: Memory,
    scratch: tuple[np.ndarray, np.ndarray, np.ndarray],
    steps: int,
) -> None:
    """Observe, choose and step. `scratch` holds the layers' values, the mask and the action."""
    (values, allowed, action), workspace, state = scratch, workspaces[0], memory.states[0]
    plant, kind = site.plant[0], workspace.config.actions
    for _ in range(steps):
        observe(site, outlook[state.row], workspace.config, state, values[0])
        clip_observations(values[:1])
        if network.masked:
            mask_actions(plant, kind, state, allowed)
        choose(network, kind, evaluate(network, values), allowed, action)
        decode(plant, kind, state, action, workspace.setpoints)
        step_and_record(site, memory, workspace.setpoints)
