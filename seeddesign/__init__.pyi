from .errors import SureseedError as SureseedError
from .seed import Seed as Seed
