"""Graph clustering by flow and synchronisation, on SIMD threads or a GPU."""

from typing import TYPE_CHECKING, Any

try:
    from entrain._core import version as _version
except ImportError as error:
    raise ImportError(
        f"Entrain's compiled module can't be loaded: {error}. It needs the system's C++, compression and XML"
        " libraries; on Debian or Ubuntu: apt-get install libstdc++6 zlib1g libzstd1 libexpat1"
        " liblzma5 libbz2-1.0 libssl3"
    ) from error

from entrain._api import cluster, devices, score
from entrain._errors import EntrainWarning, Error, InputError, ResourceError
from entrain._result import Result

if TYPE_CHECKING:
    from entrain._estimator import GraphClustering as GraphClustering

__version__ = _version()
# Without GraphClustering, so that `import *` doesn't need scikit-learn.
__all__ = ["EntrainWarning", "Error", "InputError", "ResourceError", "Result", "cluster", "devices", "score"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name != "GraphClustering":
            raise AttributeError(f"module 'entrain' has no attribute {name!r}")
        from entrain._estimator import GraphClustering

        return GraphClustering
