"""What the kernel stands on: its small language, its memory, and the two ways to run it. It knows no physics.

A *record* is a class of annotations. A field is a `float`, `int` or `bool` (`Single` and `Short` are stored in four
bytes), another record, or a `Table` of any of those. A table's items hold no tables. A *routine* is a function whose
arguments and answer are annotated with such types, or with a tuple of them. Records and tables go by reference.

    class Problem:
        matrix: Table[float]
        limits: Limits  # a nested record: `sweep(world.problem)` and `clamp(problem.limits, x)` each pass one pointer

    @routine
    def bisect(function: Callable[[Context, float], float], context: Context, low: float, high: float) -> float: ...

An argument annotated `Callable` takes a routine, and one annotated with a `TypeVar` takes any type. The routine is then
compiled once for each combination, so the calls cost nothing extra. Assigning a record to a field or an item copies it.

Called from Python, a routine runs as plain Python with the machine's arithmetic, and takes any function as a
`Callable`. `views.record` and `views.table` make its arguments from bare numbers:

    problem = record(Problem, matrix=[[2, 1], [1, 2]], limits={"high": 3.0})
    sweep(problem)

| module | job |
|---|---|
| `language` | `routine`, and the few functions that routines may call besides `math` and each other |
| `layout`, `memory` | where fields lie, and a root record with its tables as one block |
| `views`, `ieee` | records and arithmetic for plain Python |
| `program`, `store` | routines that Python calls, and where their machine code is kept |
| `compiler`, `translation`, `datatypes`, `linker` | Numba and LLVM make that code, in a process of their own |
"""
