"""ohmflow behind NetworkX's functions: pass `backend="ohmflow"`, or `flow_func=ohmflow.networkx.flow_func`."""

from ._residual import flow_func

__all__ = ["flow_func"]
