"""Translates a kernel's Python source to LLVM's IR, which the CPU's and the GPU's compilers both read.

Numba's own front end infers types for all of NumPy, which takes far longer than the rest of a kernel's compilation.
Kernels need little of that:

- integers and flags, with Python's operators but for `/`, `**` and `@`; `in` a tuple, and `is None`;
- arrays and tables of records, indexed and sliced; tuples, named tuples and their methods, also for operators;
- `if`, `while`, and `for` over a range, an array or a tuple;
- calls of `device` functions, also with keywords and defaults, and of the few built-ins in `built_ins`.

What is known while translating is worked out at once. A branch on a constant, on `None` or on the length of a tuple
leaves no code, and a loop or comprehension over a tuple is unrolled. So an instance compiles only its own rules.

All else is a `TranslationError` that names its place. `faults` lists the values that a kernel must avoid.
"""
