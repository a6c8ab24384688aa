"""Compiling a kernel and all that it calls as one program.

Left to itself, numba optimises every function and emits its machine code, again for each constant that it
is called with, and once more inside each caller. That takes most of a cold start, and the code is slower.
"""

import contextlib
import functools
import inspect
from collections.abc import Callable, Iterator
from typing import Any

from llvmlite import binding
from numba.core import codegen, compiler, registry, types
from numba.core.typing import templates
from numba.extending import lower_builtin


class _Part(codegen.JITCodeLibrary):
    """The code of a function that only kernels call."""

    def _optimize_final_module(self) -> None:
        """Its kernel will."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Whole(codegen.JITCodeLibrary):
    """The code of a kernel. LLVM may reshape or inline what no one else can call."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr and function.name.startswith("_ZN"):
                function.linkage = binding.Linkage.internal
        options = binding.create_pipeline_tuning_options(speed_level=3)
        # Most loops are over a word or two, where vectors and unrolling cost more than they save.
        options.loop_vectorization = options.loop_interleaving = options.loop_unrolling = False
        builder = binding.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class _Arguments(tuple[Any, ...]):
    """numba describes these for every pass of its compiler, and a record's description is long."""

    def __str__(self) -> str:
        return f"{len(self)} arguments"


@contextlib.contextmanager
def _remembering_operators(typing: Any) -> Iterator[None]:
    """numba types every `+` and `[]` anew, by trying each of its templates."""
    anew = typing.resolve_function_type
    remembered = functools.cache(lambda function, arguments: anew(function, arguments, {}))

    def resolve(function: Any, arguments: Any, keywords: Any) -> Any:
        is_operator = getattr(getattr(function, "typing_key", function), "__module__", None) == "_operator"
        return remembered(function, tuple(arguments)) if is_operator else anew(function, arguments, keywords)

    typing.resolve_function_type = resolve
    try:
        yield
    finally:
        del typing.resolve_function_type


class WholeProgram(compiler.Compiler):
    """The pipeline of a kernel."""

    def compile_extra(self, func: Callable[..., Any]) -> Any:
        state: Any = self.state
        state.library = _Whole(state.targetctx.codegen(), func.__qualname__)
        state.library.enable_object_caching()
        with _remembering_operators(state.typingctx):
            return super().compile_extra(func)


def link_into_callers(function: Callable[..., Any], allocates: bool) -> None:
    """Let kernels call a function, with positional arguments. To count references would slow the walk."""

    @functools.cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        flags: Any = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.error_model, flags.nrt = "numpy", allocates
        typing, target = registry.cpu_target.typing_context, registry.cpu_target.target_context
        part = _Part(target.codegen(), function.__qualname__)
        source = inspect.unwrap(function)
        result = compiler.compile_extra(typing, target, source, _Arguments(arguments), None, flags, {}, part)
        if not allocates and target.data_model_manager[result.signature.return_type].contains_nrt_meminfo():
            raise TypeError(f"{function.__name__} returns an array, which its caller would free")
        return result

    class Typing(templates.AbstractTemplate):
        key = staticmethod(function)

        def generic(self, arguments: tuple[Any, ...], _keywords: Any) -> Any:
            return compiled(tuple(map(types.unliteral, arguments))).signature

    templates.infer_global(function, types.Function(Typing))

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        callee = compiled(signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, arguments)
