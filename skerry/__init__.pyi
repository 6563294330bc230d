# The public names. Type checkers read this file, and so does `skerry/__init__.py`, to import each on first use.

from cluster.campaigns.execution import CampaignProgress as CampaignProgress
from cluster.run.progress import IslandProgress as IslandProgress
from cluster.run.progress import Progress as Progress
from cluster.run.result import Result as Result
from cluster.storage.control import status as status
from cluster.storage.control import stop as stop
from islands.algorithm import Algorithm as Algorithm
from islands.parameters import Parameters as Parameters
from islands.parameters import parameter as parameter
from islands.registry import register as register
from operators.capabilities import BackJumps as BackJumps
from operators.capabilities import CriticalBlocks as CriticalBlocks
from operators.capabilities import DisjunctiveGraph as DisjunctiveGraph
from operators.capabilities import LargeNeighbourhood as LargeNeighbourhood
from operators.capabilities import Mixture as Mixture
from operators.capabilities import PreferenceLists as PreferenceLists
from operators.capabilities import Proofs as Proofs
from operators.capabilities import Sequences as Sequences
from operators.capabilities import Trails as Trails
from operators.space import Space as Space
from operators.space import Walk as Walk
from problems.delivery.model import ProductionDelivery as ProductionDelivery
from problems.errors import InputError as InputError
from problems.errors import RunError as RunError
from problems.errors import SkerryError as SkerryError
from problems.errors import SkerryWarning as SkerryWarning
from problems.permutation import Permutation as Permutation
from problems.problem import Answer as Answer
from problems.problem import Problem as Problem
from problems.problem import Solution as Solution
from problems.problem import Verdict as Verdict
from problems.readers import read as read
from problems.routing.model import Routing as Routing
from problems.shop.generators import random_job_shop as random_job_shop
from problems.shop.model import JobShop as JobShop
from problems.shop.model import OpenShop as OpenShop
from skerry import charts as charts
from skerry.api import check as check
from skerry.api import resume as resume
from skerry.api import solve as solve
from skerry.campaigns.results import Campaign as Campaign
from skerry.campaigns.running import campaign as campaign
from skerry.reports import report as report

__version__: str
