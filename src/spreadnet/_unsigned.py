"""A Numba compiler pass that treats array indexes as unsigned.

Numba tests every signed index for being negative, which lengthens each of the chains of dependent loads that
graph code is made of. So compiled code in this package never indexes an array from its end.
"""

from typing import Any

from numba import types
from numba.core import ir
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions
from numba.core.untyped_passes import LiteralUnroll
from numba.extending import intrinsic


@intrinsic
def _as_index(_context: Any, container: Any, index: Any) -> Any:
    """`index`, retyped as unsigned if it is an integer or a tuple of integers into an array."""
    parts = index.types if isinstance(index, types.BaseTuple) else (index,)
    if not isinstance(container, types.Array) or not all(isinstance(part, types.Integer) for part in parts):
        return index(container, index), lambda context, builder, signature, values: values[1]
    result = types.UniTuple(types.uintp, len(parts)) if isinstance(index, types.BaseTuple) else types.uintp

    def convert(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.cast(builder, values[1], signature.args[1], result)

    return result(container, index), convert


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndexes(FunctionPass):
    _name = "spreadnet_unsigned_indexes"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            body: list[Any] = []
            for statement in block.body:
                read = getattr(statement, "value", None)
                if isinstance(statement, ir.SetItem):
                    statement.index = _retyped(statement.target, statement.index, block.scope, body)
                elif isinstance(read, ir.Expr) and read.op == "getitem":
                    read.index = _retyped(read.value, read.index, block.scope, body)
                body.append(statement)
            block.body = body
        state.func_ir._definitions = build_definitions(state.func_ir.blocks)
        return True


def _retyped(container: Any, index: Any, scope: Any, body: list[Any]) -> Any:
    """Append to `body` the statements that convert `index`, and return the variable that holds the result."""
    place = index.loc
    function, result = scope.redefine("$as_index", place), scope.redefine("$index", place)
    body.append(ir.Assign(ir.Global("_as_index", _as_index, place), function, place))
    body.append(ir.Assign(ir.Expr.call(function, [container, index], (), place), result, place))
    return result


class Compiler(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.add_pass_after(_UnsignedIndexes, LiteralUnroll)
        pipeline.finalize()
        return [pipeline]
