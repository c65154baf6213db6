from .io.output.alignments import Alignment as Alignment
from .io.output.settings import Output as Output
from .pipeline.cluster import ClusterExecutor as ClusterExecutor
from .pipeline.settings import ReadFiles as ReadFiles
from .pipeline.settings import Workers as Workers
