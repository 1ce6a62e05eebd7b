"""The reserve table: the battery headroom that time-domain runs show to be needed."""

from mgenv.plant.parameters import Plant
from mgenv.series import SiteSeries


def fill_table(plant: Plant, series: SiteSeries) -> None:
    """Fill `plant.reserve_table_kw` and `plant.table_loss_kw`."""
    raise NotImplementedError
