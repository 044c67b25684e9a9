"""The description of a method: what it needs, what it can do, and what its card says."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

Need = Literal["square", "symmetric", "svd", "rows", "iterates"]
NEEDS_ARRAY = "This listing needs A as a dense array."
"""The note on a listing that takes no sparse matrix or operator."""


@dataclass(frozen=True, kw_only=True)
class Card:
    """What the page says about a method.

    Attributes:
        formula: Its definition, in LaTeX.
        about, cost, source: Plain text.
        listing: The method in NumPy alone, for students to copy. Its last function takes (A, b, steps) and yields
            x_1, x_2, … A test runs it against the real solver.
        marked: The part of the listing to highlight.
        listing_note: What to say above the listing.
        see_also: The key of a method whose listing the reader should open next.
    """

    formula: str
    about: str
    cost: str
    source: str
    listing: str = ""
    marked: str = ""
    listing_note: str = ""
    see_also: str | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Method:
    """An entry of the registry. A subclass adds the functions that run it.

    Only `solvers.engine` looks at the subclass. All other code asks for the attributes below, or asks
    `unavailable_reason` for a quantity.

    Attributes:
        key: Its name in links and in `solve`.
        label: Its name on the page.
        family: The heading that it is listed under.
        needs: What it asks of A, or of the upload.
        takes: The names of its `Options`, besides `steps`.
        products: The function that counts the products with A or Aᵀ in k steps, if it works by such products.
        has_step_limit: Whether its steps are limited, by the memory for a basis or by A's rank.
        can_run_long: Whether it makes as many steps as it is asked for, in bounded memory.
        can_rerun: Whether it can be run on other data.
        is_reference: Whether the others are judged against its best, which is known over all values of its parameter.
        adds_one_term_per_step: Whether step k lets in only k singular vectors, where an image needs thousands.
        has_lcurve: Whether its L-curve can have a corner. It cannot if the method keeps another norm than ‖x‖ small.
        mixes_singular_vectors: Whether it works on the entries of x, so that x is no filtered SVD expansion.
        has_momentum: Whether earlier steps carry it on. Its error then has false minima, and turns late.
        turns_twice: Whether on a curve its error may rise after the first steps, and fall again much later.
        overshoots: Whether its first filter factors swing about 1, which makes its error zigzag.
        error_falls_steadily: Whether its error falls at each step on exact data, so that noise may be blamed for a
            large rise. For a method that needs a square A, this is sure only if A is symmetric and semidefinite.
        error_levels_off: Whether it regularizes each step, so that its error need never turn.
    """

    key: str
    label: str
    family: str
    card: Card
    needs: tuple[Need, ...] = ()
    takes: tuple[str, ...] = ()
    products: Callable[[Any], Any] | None = None
    has_step_limit: bool = True
    can_run_long: bool = False
    can_rerun: bool = True
    is_reference: bool = False
    adds_one_term_per_step: bool = False
    has_lcurve: bool = True
    mixes_singular_vectors: bool = False
    has_momentum: bool = False
    turns_twice: bool = False
    overshoots: bool = False
    error_falls_steadily: bool = False
    error_levels_off: bool = False

    def __repr__(self) -> str:
        """Return the key alone, as this stands for the method in the key of a task."""
        return f"Method({self.key!r})"

    @property
    def pure(self) -> str:
        """The key of a hybrid's pure method, and any other method's own."""
        return self.key

    @property
    def space(self) -> str | None:
        """A name that it shares with the methods that build the same Krylov basis, or None if it builds none."""
        return None
