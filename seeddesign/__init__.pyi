from .errors import SureseedError as SureseedError
from .notation import parse_seeds as parse_seeds
from .seed import Seed as Seed
