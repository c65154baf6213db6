from .errors import SureseedError as SureseedError
from .forms import format_seeds as format_seeds
from .notation import parse_seeds as parse_seeds
from .seed import Seed as Seed

__version__: str
