"""The inner loops as machine code: density, stability, the flash and solubility, for any model.

The algorithms are Python that numba compiles once for a machine; `library` loads the result. They
allocate nothing and raise nothing: a failure sets `Fluid.error`, and every loop then runs out.
"""
