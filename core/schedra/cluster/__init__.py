"""A search on the workers of a Dask cluster."""

from schedra.errors import InputError

try:
    from schedra.cluster.leader import solve
except ImportError as error:
    if (error.name or "dask").partition(".")[0] not in ("cloudpickle", "dask", "distributed"):
        raise
    raise InputError("a cluster needs Dask, which the extra 'cluster' brings: pip install 'schedra[cluster]'") from None

__all__ = ["solve"]
