"""The command behind bench/run."""

import argparse

from bench import against_mcl, default_method, gpu, inflation, papers

BENCHMARKS = {
    "speed": against_mcl.speed,
    "agreement": against_mcl.same_clusters,
    "scaling": against_mcl.scaling,
    "quality": default_method.quality,
    "leiden": default_method.against_leiden,
    "inflation": inflation.quality,
    "sweep": inflation.sharing,
    "papers": papers.flow_claims,
    "gpu": gpu.work,
    "gpu-agreement": gpu.same_clusters,
    "gpu-default": gpu.default_method,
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
