"""The loops that numba compiles. They take tables, so one compiled copy on disk serves every model.

numba recompiles a kernel only when the kernel's own file changes. After editing a constant or an inlined part that
another file uses, delete this folder's __pycache__.
"""
