"""Which space searches a plant."""

from operators.plant.searches import searches_for
from operators.plant.serial_space import SerialSpace
from operators.plant.space import PlantSpace
from operators.space import Space
from problems.plant.model import Plant


def space_for(plant: Plant) -> type[Space]:
    return searches_for(plant)[0].own_space or (SerialSpace if plant.numbered.constraints else PlantSpace)
