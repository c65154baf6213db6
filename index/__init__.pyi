from .indexes import Index as Index
from .opening import open_index as open_index
from .opening import verify_index as verify_index
from .reference import Reference as Reference
from .sequences import exact_signatures as exact_signatures
from .sizes import default_size_cap as default_size_cap
from .sizes import library_bytes as library_bytes
from .sizes import reference_bytes as reference_bytes
