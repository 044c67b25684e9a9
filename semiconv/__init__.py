"""See where an iterative method turns, from a script or a notebook.

    page = semiconv.show(A, b, x_true=x, iterates={"My CGLS": xs}, methods="lsqr,tsvd")
    result = semiconv.solve(A, b, "lsqr", x_true=x)
    problem = semiconv.problems.shaw(256)

These three are imported when they are first used. The sub-packages are the dashboard's cached layer, and are internal.
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import problems
    from layouts.notebook.page import show
    from solvers import solve

__version__ = "0.4.0"
__all__ = ["problems", "show", "solve"]

_NEEDS = {"problems": ["problems"], "show": ["solvers", "problems", "layouts"], "solve": ["solvers"]}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'semiconv' has no attribute {name!r}")
    for package in _NEEDS[name]:
        _check_is_ours(package)
    if name == "problems":
        return import_module("problems")
    return getattr(import_module("solvers" if name == "solve" else "layouts.notebook.page"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def _check_is_ours(package: str) -> None:
    """Raise ImportError if a module of the user's, which Python finds first, has the name of one of our packages."""
    spec = find_spec(package)
    if spec is None:
        return
    found = Path(next(iter(spec.submodule_search_locations or ()), spec.origin or package))
    if found.resolve() != Path(__file__).resolve().parents[1] / package:
        raise ImportError(
            f"{found} hides semiconv's own package “{package}”. Rename it, say to my_{found.name}, and start Python "
            "or the notebook's kernel again.",
            name=package,
            path=str(found),
        )
