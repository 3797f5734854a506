"""The recipes of docs/guide/clusters.md, as far as they can run without the machines."""

import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement

from support.processes import autoscaler_host

ROOT = Path(__file__).parents[3]
MANUAL = (ROOT / "docs/guide/clusters.md").read_text()


def stub(path, script):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)


@pytest.fixture
def launcher():
    return yaml.safe_load((ROOT / "cluster.yaml").read_text())


def autoscaler_of_the_head(launcher, home):
    """The flag that a stand-in for `ray` sees when the launcher gives the head's start command."""
    from ray.autoscaler._private.util import with_envs

    stub(home / "lpgtd-ray-venv" / "bin" / "ray", "echo $RAY_enable_autoscaler_v2")
    *_, start = with_envs(launcher["head_start_ray_commands"], {"RAY_enable_autoscaler_v2": "1"})
    shell = subprocess.run(["/bin/sh", "-c", start], env={"HOME": home}, capture_output=True)
    return shell.stdout.decode().strip()


def autoscale(launcher, hosts, second, home, namespace):
    launcher["provider"] |= {"head_ip": "127.0.0.1", "worker_ips": hosts}
    launcher["file_mounts"] = {mount: str(home / "checkout") for mount in launcher["file_mounts"]}
    stub(home / "checkout" / "file", "")
    stub(home / launcher["auth"]["ssh_private_key"].removeprefix("~/"), "")
    (home / "cluster.yaml").write_text(yaml.safe_dump(launcher))
    command = [*namespace.enter, sys.executable, autoscaler_host.__file__]
    env = os.environ | {"HOME": str(home), "RAY_TMPDIR": str(home), "TMPDIR": str(home)}
    run = subprocess.run([*command, home / "cluster.yaml", second], env=env, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
    return json.loads(run.stdout)


def test_the_launcher_file_fits_rays_schema_and_keeps_the_token(launcher):
    from ray.autoscaler._private.util import prepare_config, validate_config

    assert launcher["auth"]["ssh_user"]  # the schema does not ask for it, but the launcher does
    assert launcher["auth_mode"] == "token"
    (mount,) = launcher["file_mounts"]
    assert any(f"pip install {mount}" in command for command in launcher["setup_commands"])
    validate_config(prepare_config(launcher))


@pytest.mark.parametrize("count", [1, 2, 5])
def test_the_head_starts_ray_on_every_listed_worker(launcher, count, tmp_path, namespace):
    hosts = [f"127.0.0.{2 + number}" for number in range(count)]
    second = autoscaler_of_the_head(launcher, tmp_path)
    result = autoscale(launcher, hosts, second, tmp_path, namespace)
    starts = [command for command in result["commands"] if "start --address" in command]
    assert result["workers"] == hosts
    assert sorted(re.search(r"planner@(\S+)", command)[1] for command in starts) == hosts
    assert all("RAY_AUTH_MODE=token" in command for command in starts)


def test_rays_second_autoscaler_would_leave_a_worker_out(launcher, tmp_path, namespace):
    """When this fails, cluster.yaml need no longer turn it off."""
    result = autoscale(launcher, ["127.0.0.2", "127.0.0.3"], "1", tmp_path, namespace)
    assert len(result["workers"]) == 1


def test_the_kuberay_manifest_has_a_token_and_an_image_that_can_install_us():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    (ray,) = [r for r in map(Requirement, project["dependencies"]) if r.name == "ray"]
    cluster = yaml.safe_load((ROOT / "docs/guide/kuberay.yaml").read_text())["spec"]
    version, python = re.search(r"FROM rayproject/ray:([\d.]+)-py3(\d+)", MANUAL).groups()
    assert version == cluster["rayVersion"] and version in ray.specifier
    assert project["requires-python"] == f">=3.{python}"
    assert cluster["authOptions"] == {"mode": "token"}
    groups = [cluster["headGroupSpec"], *cluster["workerGroupSpecs"]]
    assert len({group["template"]["spec"]["containers"][0]["image"] for group in groups}) == 1


def test_the_slurm_script_gives_every_node_its_cpus_and_the_token(tmp_path):
    (script,) = re.findall(r"```bash\n(#!/bin/bash\n#SBATCH.*?)```", MANUAL, re.DOTALL)
    for name in ("ray", "srun", "lpgtd-ray"):
        stub(tmp_path / name, f'echo "$RAY_AUTH_MODE $RAY_AUTH_TOKEN $*" > {tmp_path}/{name}.call')
    stub(tmp_path / "hostname", "echo 127.0.0.1 127.0.0.2")
    stub(tmp_path / "openssl", "echo secret")
    slurm = {"SLURM_CPUS_PER_TASK": "32", "SLURM_JOB_NUM_NODES": "4", "SLURMD_NODENAME": "first"}
    env = slurm | {"PATH": f"{tmp_path}:{os.defpath}"}
    subprocess.run(["bash", "-ec", f"{script}\nwait"], env=env, cwd=tmp_path, check=True)
    calls = {path.stem: path.read_text().split() for path in tmp_path.glob("*.call")}
    assert [call[:2] for call in calls.values()] == [["token", "secret"]] * 3
    of_srun = calls["srun"][: calls["srun"].index("ray")]
    assert {"--cpus-per-task=32", "--nodes=3", "--exclude=first"} <= set(of_srun)
    assert "--address=127.0.0.1:6379" in calls["srun"]
