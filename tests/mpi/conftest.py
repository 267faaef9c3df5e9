import os

import pytest

from bench.mpi import ENTRAIN_MPI, launcher


@pytest.fixture
def mpirun(entrain):
    """Runs mpirun with these words. It ends its ranks if they hang."""
    if not ENTRAIN_MPI.exists():
        assert not os.environ.get("ENTRAIN_EXPECT_MPI"), "entrain-mpi should have been built"
        pytest.skip("entrain-mpi needs MPI and PETSc")
    program, *settings = launcher()
    return lambda *words, **options: entrain(*settings, "--timeout", 240, *words, program=program, **options)


@pytest.fixture
def on_ranks(mpirun):
    return lambda ranks, *arguments, **options: mpirun("-np", ranks, ENTRAIN_MPI, "-t", 1, *arguments, **options)
