"""A Ray cluster whose nodes live in network namespaces of their own, joined by a bridge with no route out."""

import os
import secrets
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from cluster.ray_backend.driver import end_session
from operators.cache import cache_folder
from tests.command import wait_for

RAY = str(Path(sys.executable).with_name("ray"))


def ip(*arguments):
    subprocess.run(["ip", *arguments], check=True, capture_output=True)


class Network:
    """Node 0 is the head, and holds the bridge."""

    address = "10.77.0.1:6379"

    def __init__(self):
        if os.geteuid() != 0 or not shutil.which("ip"):
            pytest.skip("network namespaces need root and iproute2")
        self.home = Path(tempfile.mkdtemp(prefix="net", dir="/tmp"))
        self.namespaces, self.leaders = [], []
        (self.home / "ray_bootstrap_config.yaml").write_text("{}")
        self.env = {
            "HOME": str(self.home),
            "RAY_TMPDIR": str(self.home),
            "SKERRY_CACHE_DIR": str(cache_folder().parent),
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": secrets.token_hex(16),
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9",
        }

    def inside(self, node):
        """The prefix that runs a command on a node."""
        return ["ip", "netns", "exec", self.namespaces[node]]

    def add_node(self, cores, **env):
        node, name = len(self.namespaces), f"skerry-{self.home.name}-{len(self.namespaces)}"
        ip("netns", "add", name)
        self.namespaces.append(name)
        head, own = ["-n", self.namespaces[0]], ["-n", name]
        if node == 0:
            ip(*own, "link", "add", "wire", "type", "bridge")
        else:
            ip(*head, "link", "add", f"port{node}", "type", "veth", "peer", "name", "wire", "netns", name)
            ip(*head, "link", "set", f"port{node}", "master", "wire", "up")
        ip(*own, "address", "add", f"10.77.0.{node + 1}/24", "dev", "wire")
        for link in ("lo", "wire"):
            ip(*own, "link", "set", link, "up")
        role = (
            [f"--address={self.address}"] if node else ["--head", "--include-dashboard=false", "--disable-usage-stats"]
        )
        start = [RAY, "start", "--block", *role, f"--node-ip-address=10.77.0.{node + 1}", f"--num-cpus={cores}"]
        named = ["unshare", "--uts", "sh", "-c", f'hostname node{node} && exec "$@"', "-"]
        output = self.home / f"node{node}.log"
        with output.open("w") as file:
            command = [*self.inside(node), *named, *start, "--object-store-memory=100000000"]
            environment = os.environ | self.env | {"PYTHONUNBUFFERED": "1"} | env
            self.leaders.append(
                subprocess.Popen(command, stdout=file, stderr=file, env=environment, start_new_session=True)
            )
        wait_for(lambda: "Ray runtime started" in output.read_text())

    def cut_off(self, node):
        ip("-n", self.namespaces[0], "link", "set", f"port{node}", "down")

    def reconnect(self, node):
        ip("-n", self.namespaces[0], "link", "set", f"port{node}", "up")

    def close(self):
        for leader in self.leaders:
            end_session(leader.pid)
            leader.wait()
        for name in self.namespaces:
            ip("netns", "delete", name)
        shutil.rmtree(self.home, ignore_errors=True)
