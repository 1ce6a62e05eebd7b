"""What every section of a case has in common."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a number, not true or false")
    return value


Number = Annotated[float, Field(), BeforeValidator(_not_a_switch)]
NonNegative = Annotated[float, Field(ge=0), BeforeValidator(_not_a_switch)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_not_a_switch)]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_not_a_switch)]
PositiveShare = Annotated[float, Field(gt=0, le=1), BeforeValidator(_not_a_switch)]
Count = Annotated[int, Field(ge=0), BeforeValidator(_not_a_switch)]


class Section(BaseModel):
    """Frozen, closed to unknown keys, and documented by the docstring under each key."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    def _require_order(self, *keys: str) -> None:
        values = [getattr(self, key) for key in keys]
        if values != sorted(values):
            found = ", ".join(f"{key} = {getattr(self, key):g}" for key in keys)
            raise ValueError(f"expected {' ≤ '.join(keys)}, found {found}")
