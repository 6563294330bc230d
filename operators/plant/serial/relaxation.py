"""A plant with crews, tools and materials in plenty, for the searches that know only machines."""

from copy import copy

import numpy as np

from problems.plant.costs import Pricing
from problems.plant.model import Plant
from problems.plant.timing.calendars import Calendar
from problems.plant.timing.numbered import Numbered


def relaxed(plant: Plant) -> Plant:
    """Return a plant that has each plan of this one, and more.

    An operation that can do without a machine becomes a wait. Any other keeps its quickest mode on each machine.
    """
    full, numbered, easier = plant.numbered, copy(plant.numbered), copy(plant)
    machineless = np.bincount(full.operation, full.machine == full.no_machine).astype(np.bool_)
    machine = np.where(machineless[full.operation], full.no_machine, full.machine)
    ranked = np.lexsort((full.duration, machine, full.operation))
    kept = ranked[np.diff((full.operation * len(full.calendars) + machine)[ranked], prepend=-1) != 0]
    numbered.operation, numbered.machine = full.operation[kept], machine[kept]
    numbered.duration = full.duration[kept] * ~machineless[numbered.operation]
    numbered.first_mode = np.searchsorted(numbered.operation, np.arange(plant.size + 1))
    numbered.wait = full.wait + full.shortest() * machineless
    numbered.earliest = np.maximum(full.earliest, _supplied(full))
    numbered.calendars = _attended(full)
    numbered.resourced, numbered.full_modes, numbered.constraints = None, [], []
    easier.numbered, easier.pricing = numbered, Pricing(plant.terms, numbered, plant.pricing.counts_changes)
    return easier


def _supplied(plant: Numbered) -> np.ndarray:
    """Return when each operation could have its materials, if no other took any."""
    assert plant.resourced
    stocks, soonest = plant.resourced.stocks, np.zeros(len(plant.operation), np.int64)
    for at, mode in ((at, mode) for at, mode in enumerate(plant.full_modes) if mode.takes):
        soonest[at] = max(stocks[material].covers(amount) for material, amount in mode.takes)
    return np.minimum.reduceat(soonest, plant.first_mode[:-1])


def _attended(plant: Numbered) -> list[Calendar]:
    """Return the machines' calendars. Where all work on one goes by a narrower one, it is that."""
    used: list[set[Calendar]] = [set() for _ in plant.calendars]
    for machine, demand in {(mode.machine, mode.demand) for mode in plant.full_modes if mode.duration}:
        used[machine].add(demand.calendar)
    return [own.pop() if len(own) == 1 else usual for own, usual in zip(used, plant.calendars, strict=True)]
