"""The local searches of plants. To add one, write a `LocalSearch` and list it here."""

from operators.plant.searches.annealing import Annealing
from operators.plant.searches.flexible_tabu import FlexibleTabu
from operators.plant.searches.interface import LocalSearch
from operators.plant.searches.job_shop_tabu import JobShopTabu
from problems.plant.model import Plant

SEARCHES: list[type[LocalSearch]] = [JobShopTabu, FlexibleTabu, Annealing]  # The fewer rules, the faster.


def search_for(plant: Plant) -> type[LocalSearch]:
    """Return the first search that supports a plant, which therefore pays only for the rules that it uses."""
    return next(search for search in SEARCHES if search.supports(plant))
