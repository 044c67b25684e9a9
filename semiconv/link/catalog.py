"""The registry of problems: how each is built, which settings it takes, and what its card says."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import problems
from semiconv.link.kinds import Integer

SOLUTION_KEYS = ("solution", "drawing", "truth")
"""The settings that put another true solution in place of a problem's own."""
FIRST_KIND = r"\int K(s,t)\,x(t)\,dt = b(s)"
TOOLBOX = "Discretized as in P. C. Hansen's Regularization Tools."


@dataclass(frozen=True, kw_only=True)
class Entry:
    """A problem's entry in the registry.

    Attributes:
        title: A few words. With the key, they must fit the page's menu.
        about: One short sentence, for the sidebar.
        models: What it models.
        equation, kernel, truth: LaTeX: the equation in brief, what A is made from, and x_true. `problem_entry` fills in
            those that a link types.
        source: Where it comes from.
        build: Takes the settings named in `keys` as keyword arguments, except `SOLUTION_KEYS`.
        family: Where its shape and its decomposition come from: see `semiconv.runs.problem_info`.
        symmetric: Whether A is symmetric. Only the family "curve" reads this, and a typed kernel is tested instead.
        sizes: The values of n allowed.
        defaults: The settings whose defaults are its own.
    """

    title: str
    about: str
    models: str
    equation: str = FIRST_KIND
    kernel: str
    truth: str
    source: str = TOOLBOX
    build: Callable[..., problems.Problem] | None
    keys: tuple[str, ...] = ("n", *SOLUTION_KEYS)
    family: Literal["curve", "blur", "tomo", "upload"] = "curve"
    symmetric: bool = True
    sizes: Integer = field(default=Integer(8, 4096))
    defaults: Mapping[str, Any] = field(default_factory=dict)

    @property
    def details(self) -> str:
        """The LaTeX of the kernel above the solution."""
        return r"\begin{array}{l}" + r" \\ ".join(filter(None, (self.kernel, self.truth))) + r"\end{array}"

    @property
    def is_image(self) -> bool:
        """Whether it blurs the image that `image` names."""
        return self.family == "blur"


SHAW = Entry(
    title="light in a slit",
    about="Find the light that entered a slit from the light behind it.",
    models="Light arrives at a thin slit from the angle t with intensity x(t), and is measured behind it at the angle "
    "s. Diffraction spreads each ray over many angles, so fine detail is all but lost.",
    kernel=r"K = (\cos s + \cos t)^2 \left(\frac{\sin u}{u}\right)^2, \quad u = \pi(\sin s + \sin t)",
    truth=r"x(t) = 2e^{-6(t-0.8)^2} + e^{-2(t+0.5)^2}, \quad |s|, |t| \le \pi/2",
    source=f"C. B. Shaw (1972). {TOOLBOX}",
    build=problems.shaw,
)
FOXGOOD = Entry(
    title="distances",
    about="Recover a straight line from a weighted sum of distances.",
    models="A test equation with no physical story. Its kernel is smooth but for a kink at s = t = 0. Only the first "
    "few singular values rise above the noise, and the turn comes within a few steps.",
    kernel=r"K = \sqrt{s^2 + t^2}",
    truth=r"x(t) = t, \quad 0 \le s, t \le 1",
    source=f"L. Fox and E. T. Goodwin (1953). {TOOLBOX}",
    build=problems.foxgood,
)
GRAVITY = Entry(
    title="a buried mass",
    about="Find a buried mass from its pull at the surface.",
    models="A layer of mass with density x(t) lies at depth d, and its vertical pull b(s) is measured along the "
    "surface. Each reading feels the whole layer, so quick changes in density nearly cancel.",
    kernel=r"K = d\,(d^2 + (s-t)^2)^{-3/2}, \quad d = 0.25",
    truth=r"x(t) = \sin \pi t + \frac{1}{2} \sin 2\pi t, \quad 0 \le s, t \le 1",
    build=problems.gravity,
)
PHILLIPS = Entry(
    title="a convolution",
    about="Undo the smoothing of a signal by a cosine bump.",
    models="An instrument averages a signal over a window shaped like one bump of a cosine. The singular values fall "
    "only as a power of their index, so more of them are of use than on shaw or gravity.",
    equation=r"\int \varphi(s-t)\,x(t)\,dt = b(s)",
    kernel=r"\varphi(u) = 1 + \cos \frac{\pi u}{3} \text{ for } |u| < 3, \text{ else } 0",
    truth=r"x(t) = \varphi(t), \quad |s|, |t| \le 6",
    source=f"D. L. Phillips (1962). {TOOLBOX}",
    build=problems.phillips,
)
DERIV2 = Entry(
    title="second derivative",
    about="Differentiate noisy data twice.",
    models="K is Green's function of the second derivative, so x = b″: the load on a string, from how it sags. "
    "Differentiating twice multiplies a wave of noise by the square of its frequency.",
    kernel=r"K = \min(s,t)\,(\max(s,t) - 1)",
    truth=r"x(t) = t, \quad 0 \le s, t \le 1",
    build=problems.deriv2,
)
BAART = Entry(
    title="not symmetric",
    about="Recover a sine through a smooth kernel that is not symmetric.",
    models="A test equation whose singular values fall extremely fast. A is square but not symmetric, so GMRES and "
    "RRGMRES take the places of MINRES and MR-II.",
    kernel=r"K = e^{s \cos t}, \quad 0 \le s \le \pi/2",
    truth=r"x(t) = \sin t, \quad 0 \le t \le \pi",
    source=f"M. L. Baart (1982). {TOOLBOX}",
    build=problems.baart,
    symmetric=False,
    defaults={"methods": ("lsqr", "gmres", "rrgmres", "tsvd")},
)
HEAT = Entry(
    title="heat in a wall",
    about="Find a wall's surface temperature from a sensor inside it.",
    models="The surface of a thick wall has the temperature x(t), and a sensor inside records b(s). Heat arrives late "
    "and smoothed, so A is lower triangular and far from symmetric. A larger κ conducts faster and loses less.",
    equation=r"\int_0^s k(s-t)\,x(t)\,dt = b(s)",
    kernel=r"k(t) = \frac{t^{-3/2}}{2\kappa\sqrt{\pi}}\,e^{-1/(4\kappa^2 t)}, \quad 0 < t \le 1",
    truth=r"x(t) \text{ is one pulse, at its height at } t = 0.125",
    build=problems.heat,
    keys=("n", "kappa", *SOLUTION_KEYS),
    symmetric=False,
    defaults={"methods": ("lsqr", "hybrid-lsqr", "gmres", "tsvd"), "steps": 50},
)
BLUR = Entry(
    title="image deblurring",
    about="Recover a sharp image from a blurred one.",
    models="Each pixel's light is spread over its neighbours by the point spread function P. Near an edge the blur "
    "also reads pixels outside the picture, and the boundary says what those are taken to be.",
    equation=r"B_{rc} = \sum P_{ij}\,X_{r-i,\,c-j}",
    kernel=r"P_{ij} = \frac{1}{2\pi\sigma^2}\,e^{-(i^2+j^2)/(2\sigma^2)} \text{ for } |i|, |j| < \text{band}",
    truth=r"x \text{ is the image } X \text{, stacked by columns}",
    source="After blur in P. C. Hansen's Regularization Tools, and IR Tools by Gazzola, Hansen and Nagy.",
    build=problems.blur,
    keys=(
        *("n", "image", "blurred", "colour"),
        *("psf", "band", "sigma", "radius", "length", "angle", "boundary", "mismatch"),
    ),
    family="blur",
    sizes=Integer(16, 1024),
    defaults={"n": 256, "noise": 5e-3},
)
TOMO = Entry(
    title="X-ray tomography",
    about="Reconstruct a slice of a head from X-rays at many angles.",
    models="Parallel X-rays cross a slice of a head at each angle, and each measures the density summed along its "
    "path. The data, laid out by ray and angle, are the sinogram. A is sparse, and in general not square.",
    equation=r"\int_{\text{ray } i} x\,d\ell = b_i",
    kernel=r"A_{ij} = \text{the length of ray } i \text{ in pixel } j",
    truth=r"x \text{ is the Shepp-Logan phantom}",
    source="L. A. Shepp and B. F. Logan (1974). Discretized as in AIR Tools II by Hansen and Jørgensen.",
    build=problems.tomo,
    keys=("n", "angles", "mismatch"),
    family="tomo",
    sizes=Integer(16, 128),
    defaults={"n": 64, "noise": 5e-2, "methods": ("lsqr", "hybrid-lsqr", "kaczmarz")},
)
SPECTRUM = Entry(
    title="your own decay",
    about="Choose how fast the singular values and the data fall.",
    models="A made-up symmetric matrix whose eigenvectors are sine waves. The rate α sets how ill-posed it is, and "
    "the Picard exponent β how smooth its solution is.",
    equation=r"A = V \Lambda V^T",
    kernel=r"|\lambda_j| = \sigma_j = e^{-\alpha j} \text{ or } j^{-\alpha}, \quad v_j \propto \sin j\pi t",
    truth=r"x = \sum \sigma_j^{\beta}\,v_j",
    source="The Picard model of Huang and Jia, arXiv:1503.03936.",
    build=problems.spectrum,
    keys=("n", "decay", "alpha", "beta", "definite", *SOLUTION_KEYS),
)
KERNEL = Entry(
    title="your own formula",
    about="Type a kernel, or start from one of six.",
    models="Any first-kind integral equation on the interval from 0 to 1. A formula has numbers, s, t, p, pi, the "
    "operators + - * / ^, and abs, sqrt, exp, log, sin, cos, tan, sinh, cosh, tanh, min and max. A comparison such as "
    "t<s is 1 or 0, and ½ where its sides are equal. It is shown in square brackets.",
    equation=r"\int_0^1 K(s,t)\,x(t)\,dt = b(s)",
    kernel="",
    truth="",
    source="Discretized by the midpoint rule.",
    build=problems.kernel,
    keys=("n", "kernel", "p", "mismatch", *SOLUTION_KEYS),
    defaults={"n": 256, "noise": 1e-2, "steps": 50},
)
UPLOAD = Entry(
    title="your matrix",
    about="Solve a system of your own.",
    models="Your own A, with b or x or both. Errors need the true x; without it, a stopping rule picks the step.",
    equation=r"Ax \approx b",
    kernel=r"\min_x \|b - Ax\|",
    truth="",
    source="Your own data.",
    build=None,
    keys=("upload", *SOLUTION_KEYS),
    family="upload",
    defaults={"noise": 0.0},
)

PROBLEMS = {
    "shaw": SHAW,
    "foxgood": FOXGOOD,
    "gravity": GRAVITY,
    "phillips": PHILLIPS,
    "deriv2": DERIV2,
    "baart": BAART,
    "heat": HEAT,
    "blur": BLUR,
    "tomo": TOMO,
    "spectrum": SPECTRUM,
    "kernel": KERNEL,
    "upload": UPLOAD,
}
