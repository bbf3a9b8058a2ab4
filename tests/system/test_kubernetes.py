"""The manifests in deploy/kubernetes, against the published schemas and against the program. No cluster runs them."""

import subprocess

import kubernetes_validate
import pytest
import yaml
from harness.client import eventually
from harness.service import ROOT

FOLDER = ROOT / "deploy/kubernetes"
KUSTOMIZATION = yaml.safe_load((FOLDER / "kustomization.yaml").read_text())
MANIFESTS = {
    it["kind"]: it for it in (yaml.safe_load((FOLDER / name).read_text()) for name in KUSTOMIZATION["resources"])
}


@pytest.mark.parametrize("kind", ["Deployment", "Service", "PodDisruptionBudget", "HorizontalPodAutoscaler"])
def test_a_manifest_fits_its_schema(kind):
    assert kubernetes_validate.validate(MANIFESTS[kind], "1.32", strict=True) == "1.32"
    with pytest.raises(kubernetes_validate.ValidationError):
        kubernetes_validate.validate(MANIFESTS[kind] | {"spec": {"misspelt": 1}}, "1.32", strict=True)


def test_the_program_has_what_the_manifests_name(serve, binary):
    pod = MANIFESTS["Deployment"]["spec"]["template"]["spec"]
    [container] = pod["containers"]
    env = {it["name"]: it["value"] for it in container["env"]}
    assert all(name in subprocess.check_output([binary, "serve", "--help"], text=True) for name in env)
    service = serve(env=env)
    for probe in ("startupProbe", "livenessProbe", "readinessProbe"):
        service.get(container[probe]["httpGet"]["path"]).expect(200)
    metric = MANIFESTS["HorizontalPodAutoscaler"]["spec"]["metrics"][0]["external"]["metric"]["name"]
    eventually("the queue is reported", lambda: f'{metric}{{lane="backlog"}}' in service.metrics())

    pause = int(container["lifecycle"]["preStop"]["exec"]["command"][1])
    assert pause + int(env["VESSELTRACK_GRACE"].removesuffix("s")) < pod["terminationGracePeriodSeconds"]
    assert subprocess.check_output([binary, "--version"], text=True).split()[1] == KUSTOMIZATION["images"][0]["newTag"]
