"""Who can open the server. The interfaces are made up, and nothing connects to them."""

import platform
import socket
from types import SimpleNamespace

import psutil
import pytest

from semiconv.config import from_environment
from semiconv.hosting import addresses
from semiconv.hosting.addresses import Reach, find_reach

INTERFACES = {
    "lo": ["127.0.0.1", "10.255.255.254", "::1"],
    "docker0": ["172.17.0.1"],
    "vEthernet (WSL)": ["172.20.0.1"],
    "utun3": ["10.8.0.2"],
    "unplugged": ["192.0.2.9"],
    "no-lease": ["169.254.3.4"],
    "wlan0": ["192.0.2.5", "fe80::1%wlan0", "2001:db8::5"],
}


@pytest.fixture(autouse=True)
def laptop(monkeypatch):
    def entry(address):
        return SimpleNamespace(address=address, family=socket.AF_INET6 if ":" in address else socket.AF_INET)

    present = dict(INTERFACES)
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: {name: [*map(entry, each)] for name, each in present.items()})
    monkeypatch.setattr(psutil, "net_if_stats", lambda: {n: SimpleNamespace(isup=n != "unplugged") for n in present})
    monkeypatch.setattr(addresses, "CONTAINER_MARKS", ())
    monkeypatch.setattr(platform, "release", lambda: "6.1.0")
    for name in *addresses.CONTAINER_VARIABLES, "WSL_DISTRO_NAME":
        monkeypatch.delenv(name, raising=False)
    return present


def configured(**settings):
    return from_environment({f"SEMICONV_{name}": value for name, value in settings.items()})


@pytest.mark.parametrize(
    ("host", "expected"),
    [
        ("127.0.0.1", Reach("computer")),
        ("::1", Reach("computer")),
        ("0.0.0.0", Reach("network", ("http://192.0.2.5:81/a/", "http://10.8.0.2:81/a/"))),
        ("::", Reach("network", ("http://[2001:db8::5]:81/a/",))),
        ("10.8.0.2", Reach("network", ("http://10.8.0.2:81/a/",))),
    ],
)
def test_only_addresses_that_others_can_use_are_given(host, expected):
    assert find_reach(configured(URL_PREFIX="a"), host, 81) == expected
    assert all(address in expected.advice(81, "/a/") for address in expected.addresses)


def test_wsl_says_what_it_needs(monkeypatch, client):
    assert "WSL" not in find_reach(configured(), "0.0.0.0", 8050).advice(8050, "/")
    monkeypatch.setattr(platform, "release", lambda: "5.15.153.1-microsoft-standard-WSL2")
    assert "networkingMode=mirrored" in find_reach(configured(), "0.0.0.0", 8050).advice(8050, "/")
    listening = {"SERVER_NAME": "0.0.0.0", "SERVER_PORT": "8050"}
    assert "mirrored" in client.get("/reach.json", environ_overrides=listening).json["caveat"]


def test_a_container_says_what_to_set(monkeypatch):
    monkeypatch.setenv("container", "podman")
    reach = find_reach(configured(), "0.0.0.0", 8050)
    assert reach == Reach("container")
    assert "-e SEMICONV_PUBLIC_URL=http://YOUR-HOST:8050/" in reach.advice(8050, "/")
    assert find_reach(configured(PUBLIC_URL="http://lab:80"), "0.0.0.0", 8050) == Reach("public", ("http://lab:80/",))


def test_the_page_learns_the_addresses_as_they_are_now_and_only_on_this_computer(client, laptop):
    def reach(host):
        listening = {"SERVER_NAME": "0.0.0.0", "SERVER_PORT": "8050"}
        return client.get("/reach.json", headers={"Host": host}, environ_overrides=listening).json

    for host in "localhost:8050", "127.0.0.1:8050", "[::1]:8050":
        assert reach(host)["addresses"][0] == "http://192.0.2.5:8050/"
    assert reach("example.org")["addresses"] == []
    del laptop["wlan0"], laptop["utun3"]
    assert reach("localhost") == {"reach": "computer", "addresses": []}


@pytest.mark.parametrize(
    ("typed", "prefix", "expected"),
    [
        (" HTTP://192.0.2.5:8050 ", "", ("http://192.0.2.5:8050/", "/")),
        ("https://[2001:db8::5]/", "course", ("https://[2001:db8::5]/course/", "/course/")),
        ("https://example.org/zoë", "", ("https://example.org/zo%C3%AB/", "/zo%C3%AB/")),
        ("https://example.org/course/", "/course", ("https://example.org/course/", "/course/")),
    ],
)
def test_the_public_address_and_the_prefix_complete_each_other(typed, prefix, expected):
    config = configured(PUBLIC_URL=typed, URL_PREFIX=prefix)
    assert (config.public_url, config.url_prefix) == expected


@pytest.mark.parametrize(
    "typed",
    [
        "lab:8050",
        "example.org",
        "javascript://x",
        "http://",
        "http://a:b",
        "http://a:70000",
        "http://[1",
        "http://a/?n=8",
        "http://a/#b",
        "http://me:secret@a",
        "http://<a>",
    ],
)
def test_a_bad_public_address_is_refused(typed):
    with pytest.raises(ValueError, match="SEMICONV_PUBLIC_URL must look like") as refusal:
        configured(PUBLIC_URL=typed)
    assert "secret" not in str(refusal.value)


def test_a_link_too_long_for_a_qr_code_gets_a_message(client):
    assert client.get("/qr.svg?link=http://lab/").mimetype == "image/svg+xml"
    assert "too long" in client.get(f"/qr.svg?link={'n' * 2000}").json["error"]
