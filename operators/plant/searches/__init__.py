"""The local searches of plants. To add one, write a `LocalSearch` and list it here."""

from operators.plant.searches.annealing import Annealing
from operators.plant.searches.bottleneck.blocks import Blocks
from operators.plant.searches.bottleneck.strings import Strings
from operators.plant.searches.dispatch import RuleSearch
from operators.plant.searches.flexible_tabu import FlexibleTabu
from operators.plant.searches.interface import LocalSearch
from operators.plant.searches.job_order import JobOrder
from operators.plant.searches.job_shop_tabu import JobShopTabu
from operators.plant.searches.projects import Projects
from operators.plant.searches.serial import SerialAnnealing
from operators.plant.searches.sweeps import Sweeping
from operators.plant.searches.workers import Workers
from problems.plant.model import Plant

SEARCHES: list[type[LocalSearch]] = [
    JobShopTabu,
    FlexibleTabu,
    Annealing,
    Sweeping,
    JobOrder,
    Strings,
    Blocks,
    Workers,
    Projects,
    SerialAnnealing,
    RuleSearch,
]


def searches_for(plant: Plant) -> list[type[LocalSearch]]:
    """Return the searches that support a plant. The first is taken where there is no time to try them."""
    return [search for search in SEARCHES if search.supports(plant)]
