"""The list of all methods. Links and the page name them in this order."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from solvers.core.method import Method
from solvers.methods.hybrid import hybrid_of
from solvers.methods.own import OWN


def method_in(file: str) -> Any:
    """Return the `METHOD` of a file in this folder."""
    return import_module(f"solvers.methods.{file}").METHOD


BUILT_IN: dict[str, Method] = {
    method.key: method
    for method in (
        method_in("minres"),
        method_in("mr2"),
        method_in("lsqr"),
        method_in("cg"),
        method_in("gmres"),
        method_in("rrgmres"),
        hybrid_of(method_in("minres")),
        hybrid_of(method_in("mr2")),
        hybrid_of(method_in("lsqr")),
        hybrid_of(method_in("gmres")),
        hybrid_of(method_in("rrgmres")),
        method_in("landweber"),
        method_in("cimmino"),
        method_in("kaczmarz"),
        method_in("fista"),
        method_in("total_variation"),
        method_in("tsvd"),
        method_in("tikhonov"),
    )
}
OWN_KEYS = ("own", *(f"own{number}" for number in range(2, 7)))
"""The keys of a user's own methods. An upload has one, and `semiconv.show` may name several."""
METHODS = {key: replace(OWN, key=key) for key in OWN_KEYS} | BUILT_IN
ALIASES = {"cgls": "lsqr", "hybrid-cgls": "hybrid-lsqr"}
PAPER_METHODS = ("minres", "mr2", "lsqr", "hybrid-minres", "hybrid-mr2", "hybrid-lsqr", "tsvd")
