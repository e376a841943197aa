"""python-mip is required on just those systems for which CBC has a wheel."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))


def darwin(release):
    return f"Darwin Kernel Version {release}: Mon Jul 29 21:13:04 PDT 2024; root:xnu-10063"


@pytest.mark.parametrize(
    ("system", "machine", "version", "required"),
    [
        ("linux", "x86_64", "#1 SMP Debian 6.1.0", True),
        ("linux", "aarch64", "#1 SMP Debian 6.1.0", True),
        ("linux", "ppc64le", "#1 SMP Debian 6.1.0", False),
        ("win32", "AMD64", "10.0.26100", True),
        ("win32", "ARM64", "10.0.26100", False),
        *[("darwin", "x86_64", darwin(f"{major}.6.0"), False) for major in range(19, 24)],
        *[("darwin", "arm64", darwin(f"{major}.0.0"), True) for major in (24, 25, 27)],
    ],
)
def test_where_python_mip_is_required(system, machine, version, required):
    there = {"sys_platform": system, "platform_machine": machine, "platform_version": version}
    requirements = map(Requirement, PROJECT["project"]["dependencies"])
    assert required == any(r.marker.evaluate(there) for r in requirements if r.name == "mip")
