"""A model's weights and its optimisers' moments, as plain arrays."""

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any

import numpy as np
import torch


def arrays_of(model: Any) -> dict[str, np.ndarray]:
    """All that training needs to go on, but for a replay buffer, which fills again."""
    arrays = {f"policy/{name}": value for name, value in model.policy.state_dict().items()}
    for name, optimiser in _optimisers(model):
        for parameter, moments in optimiser.state_dict()["state"].items():
            arrays |= {f"{name}/{parameter}/{key}": value for key, value in moments.items()}
    if getattr(model, "log_ent_coef", None) is not None:
        arrays["log_ent_coef"] = model.log_ent_coef
    return {name: value.detach().numpy() for name, value in arrays.items()}


def restore(model: Any, arrays: Mapping[str, np.ndarray]) -> None:
    """Put `arrays_of` a model into a new one of the same recipe."""
    model.policy.load_state_dict(_under("policy", arrays))
    for name, optimiser in _optimisers(model):
        state: dict[int, dict[str, torch.Tensor]] = {}
        for path, value in _under(name, arrays).items():
            parameter, key = path.split("/")
            state.setdefault(int(parameter), {})[key] = value
        optimiser.load_state_dict(optimiser.state_dict() | {"state": state})
    if "log_ent_coef" in arrays:
        model.log_ent_coef.data = torch.tensor(arrays["log_ent_coef"])


def _optimisers(model: Any) -> Iterator[tuple[str, torch.optim.Optimizer]]:
    for name in ("policy.optimizer", "actor.optimizer", "critic.optimizer", "ent_coef_optimizer"):
        found = reduce(lambda owner, part: getattr(owner, part, None), name.split("."), model)
        if found is not None:
            yield name, found


def _under(prefix: str, arrays: Mapping[str, np.ndarray]) -> dict[str, torch.Tensor]:
    return {
        name.removeprefix(f"{prefix}/"): torch.tensor(value)
        for name, value in arrays.items()
        if name.startswith(f"{prefix}/")
    }
