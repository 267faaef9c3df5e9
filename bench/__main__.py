"""The command behind bench/run."""

import argparse
from collections.abc import Sequence

from bench import (
    against_mcl,
    busy,
    default_method,
    distances,
    gpu,
    gpu_projection,
    inflation,
    many_gpus,
    memory,
    methods,
    mpi,
    ocr_paper,
    papers,
    python_api,
    reading,
    report,
    rsgc_paper,
)
from bench.service import service


def every_paper(names: Sequence[str], threads: int) -> None:
    """Every table of docs/papers.md: the next three."""
    for claims in (papers.flow_claims, rsgc_paper.claims, ocr_paper.claims):
        claims(names, threads)


BENCHMARKS = {
    "speed": against_mcl.real_speed,
    "speed-more": against_mcl.speed,
    "agreement": against_mcl.same_clusters,
    "scaling": against_mcl.scaling,
    "quality": default_method.quality,
    "true-count": default_method.true_count,
    "planted": default_method.planted,
    "distances": distances.conversions,
    "plm": default_method.against_plm,
    "growth": default_method.scaling,
    "inflation": inflation.quality,
    "sweep": inflation.sharing,
    "report": report.size_and_time,
    "reading": reading.formats,
    "busy": busy.beside_busy_programs,
    "methods": methods.side_by_side,
    "estimates": memory.estimates,
    "budget": memory.budget,
    "checkpoints": memory.checkpoints,
    "papers": every_paper,
    "papers-flow": papers.flow_claims,
    "papers-rsgc": rsgc_paper.claims,
    "papers-ocr": ocr_paper.claims,
    "python": python_api.overhead,
    "service": service,
    "gpu-sharing": many_gpus.sharing,
    "mpi": mpi.memory,
    "mpi-speed": mpi.speed,
    "gpu": gpu.work,
    "gpu-projection": gpu_projection.projections,
    "gpu-agreement": gpu.same_clusters,
    "gpu-default": gpu.scalable_methods,
    "gpu-million": gpu.many_components,
}


def main() -> None:
    listing = "\n".join(f"  {name:<15}{run.__doc__}" for name, run in BENCHMARKS.items())
    parser = argparse.ArgumentParser("bench/run", epilog=listing, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("benchmark", choices=BENCHMARKS, nargs="?", default="speed")
    parser.add_argument("graphs", nargs="*", help="public graphs' file names, or names such as social-20000")
    parser.add_argument("--threads", type=int, default=2)
    arguments = parser.parse_args()
    BENCHMARKS[arguments.benchmark](arguments.graphs, arguments.threads)


if __name__ == "__main__":
    main()
