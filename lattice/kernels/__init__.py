"""The loops that numba compiles. They take tables, so one compiled copy on disk serves every model."""
