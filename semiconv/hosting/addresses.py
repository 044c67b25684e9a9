"""The addresses at which others can open this server. They are read from the interfaces, and no packet is sent."""

import os
import platform
import re
import socket
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_address
from pathlib import Path
from typing import Literal

import psutil

from semiconv.config import Config

CONTAINER_MARKS = (Path("/.dockerenv"), Path("/run/.containerenv"))
CONTAINER_VARIABLES = ("container", "KUBERNETES_SERVICE_HOST")
INTERNAL = re.compile(
    r"docker|br-[0-9a-f]{12}|veth|virbr|lx[cd]br|cni|podman|vmnet|vboxnet|VMware|VirtualBox|vEthernet \((WSL|Default)"
)
"""The names of interfaces that lead only to this computer's own containers and virtual machines."""
UNLIKELY = re.compile(r"u?tun|tap|wg|ppp|zt|tailscale|bridge", re.IGNORECASE)
"""The names of interfaces that are listed last. They are mostly VPNs, which few people in the room are on."""
WSL_NEEDS = (
    "Under WSL 2 that works only with networkingMode=mirrored in .wslconfig, and with the port open in Windows's "
    "firewall. Or forward the port from Windows, and set SEMICONV_PUBLIC_URL to Windows's address."
)


@dataclass(frozen=True)
class Reach:
    """Who can open the server, and at which addresses, the best first."""

    reach: Literal["public", "network", "container", "computer"]
    addresses: tuple[str, ...] = ()

    @property
    def caveat(self) -> str:
        """What else must be done before others can use the addresses, if anything is known to be."""
        return WSL_NEEDS if self.reach == "network" and in_wsl() else ""

    def advice(self, port: int, prefix: str) -> str:
        if self.addresses:
            return "\n".join(filter(None, [f"Others can open it at {' or '.join(self.addresses)}", self.caveat]))
        if self.reach == "container":
            return (
                "In a container, semiconv cannot see the address that others use. To have it in copied links, "
                f"set it: docker run -e SEMICONV_PUBLIC_URL={address('YOUR-HOST', port, prefix)} ..."
            )
        return "Only this computer can open it. With --host 0.0.0.0, so can others on any network that it joins."


def address(host: str, port: int, prefix: str) -> str:
    in_url = f"[{host}]" if ":" in host else host
    return f"http://{in_url}:{port}{prefix}"


def as_ip(host: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(host.strip("[]"))
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    """Whether a browser that asks for this host stays on its own computer."""
    ip = as_ip(host)
    return ip.is_loopback or ip.is_unspecified if ip else f".{host}".endswith(".localhost")


def in_container() -> bool:
    return any(map(Path.exists, CONTAINER_MARKS)) or any(map(os.environ.get, CONTAINER_VARIABLES))


def in_wsl() -> bool:
    return "microsoft" in platform.release().lower() or "WSL_DISTRO_NAME" in os.environ


def interface_addresses(family: socket.AddressFamily) -> list[str]:
    """Return this computer's addresses that others may be able to use, the likeliest first."""
    try:
        states, entries = psutil.net_if_stats(), psutil.net_if_addrs()
    except OSError:  # some sandboxes forbid the question
        return []
    names = [name for name in entries if name in states and states[name].isup and not INTERNAL.match(name)]
    names.sort(key=lambda name: bool(UNLIKELY.match(name)))
    by_interface = [[ip_address(each.address) for each in entries[name] if each.family == family] for name in names]
    # The loopback interface may have other addresses too, as 10.255.255.254 under WSL.
    ips = [ip for own in by_interface if not any(ip.is_loopback for ip in own) for ip in own]
    return [str(ip) for ip in dict.fromkeys(ips) if not ip.is_link_local]


def find_reach(config: Config, host: str, port: int) -> Reach:
    """Return who can open a server that listens on `host`, which is an IP address if it is known."""
    if config.public_url:
        return Reach("public", (config.public_url,))
    ip = as_ip(host)
    if ip is None or ip.is_loopback:
        return Reach("computer")
    if in_container():
        return Reach("container")
    family = socket.AF_INET if ip.version == 4 else socket.AF_INET6
    hosts = interface_addresses(family) if ip.is_unspecified else [str(ip)]
    return Reach("network" if hosts else "computer", tuple(address(each, port, config.url_prefix) for each in hosts))
