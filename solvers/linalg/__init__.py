"""Linear algebra that knows of no method: operators, decompositions, fast transforms, LAPACK and BLAS."""
