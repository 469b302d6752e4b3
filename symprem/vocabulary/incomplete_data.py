"""Estimates that assume no family of laws."""

TITLE = "Incomplete data, kernels and the bootstrap"

EVERYWHERE = {
    "symprem.nonparametric.survival": "KaplanMeier Greenwood NelsonAalen",
    "symprem.nonparametric.distribution": "EmpiricalCDF",
    "symprem.nonparametric.kernels": "KernelDensity",
    "symprem.nonparametric.bootstrap": "Bootstrap",
}

PYTHON_ONLY: dict[str, str] = {}
