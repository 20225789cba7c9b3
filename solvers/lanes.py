"""Eight floats that compiled code adds and multiplies at once.

A drive has a few dozen states. On loops that short, the compiler's own vectorising spends more on its checks and
remainders than on the sums. Arrays used here are padded to a whole number of lanes.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from solvers.memory import WIDTH

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = _Lanes()


@register_model(_Lanes)
class _Vector(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, _VECTOR)


def _pointer(context: Any, builder: Any, array_type: Any, array: Any, start: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(cgutils.gep_inbounds(builder, data, start), _VECTOR.as_pointer())


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(ir.Constant(_VECTOR, None), value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(cgutils.int32_t, WIDTH), None))


def _load(typing: Any, array: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_pointer(context, builder, array, *arguments), align=8)

    return _LANES(array, types.intp), generate


def _store(typing: Any, array: Any, start: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _pointer(context, builder, array, *arguments[:2]), align=8)

    return types.void(array, types.intp, _LANES), generate


def _shuffled(builder: Any, left: Any, right: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(left, right, ir.Constant(ir.VectorType(cgutils.int32_t, WIDTH), lanes))


def _turn_over(typing: Any, source: Any, target: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def whole(number: int) -> Any:
            return context.get_constant(types.intp, number)

        first = builder.mul(arguments[2], whole(WIDTH))
        places = (builder.add(first, whole(row * WIDTH)) for row in range(WIDTH))
        rows = [builder.load(_pointer(context, builder, source, arguments[0], place), align=8) for place in places]
        for _ in range(WIDTH.bit_length() - 1):  # perfect shuffles
            halves = [[half + lane // 2 + lane % 2 * WIDTH for lane in range(WIDTH)] for half in (0, WIDTH // 2)]
            pairs = zip(rows[: WIDTH // 2], rows[WIDTH // 2 :], strict=True)
            rows = [_shuffled(builder, left, right, lanes) for left, right in pairs for lanes in halves]
        length = builder.extract_value(context.make_array(target)(context, builder, arguments[1]).shape, 1)
        for number, row in enumerate(rows):
            place = builder.add(arguments[2], builder.mul(length, whole(number)))
            builder.store(row, _pointer(context, builder, target, arguments[1], place), align=8)

    return types.void(source, target, types.intp), generate


def _largest(typing: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value, reach = arguments[0], WIDTH
        while reach := reach // 2:
            value = _greater_of(builder, value, _shuffled(builder, value, value, [n ^ reach for n in range(WIDTH)]))
        return builder.extract_element(value, cgutils.int32_t(0))

    return types.float64(_LANES), generate


def _below(typing: Any, left: Any, right: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        truths = builder.fcmp_unordered("<", *(_spread(builder, argument) for argument in arguments))
        return builder.zext(builder.bitcast(truths, ir.IntType(WIDTH)), cgutils.intp_t)

    return types.intp(*(side if side == _LANES else types.float64 for side in (left, right))), generate


def _first_lane(typing: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.true_bit)

    return types.intp(types.intp), generate


def _from_lane(typing: Any, first: Any, new: Any, old: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        numbers, start = ir.Constant(_VECTOR, list(map(float, range(WIDTH)))), _spread(builder, arguments[0])
        return builder.select(builder.fcmp_ordered(">=", numbers, start), _spread(builder, arguments[1]), arguments[2])

    return _LANES(types.float64, new, _LANES), generate


def _greater_of(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def _call(typing: Any, address: Any, memory: Any, times: Any, inputs: Any, outputs: Any, ahead: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        arrays = zip(signature.args[1:], arguments[1:], strict=True)
        pointers = [context.make_array(kind)(context, builder, array).data for kind, array in arrays]
        function = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in pointers])
        builder.call(builder.inttoptr(arguments[0], function.as_pointer()), pointers)

    return types.void(types.intp, memory, times, inputs, outputs, ahead), generate


def combiner(is_used: Any) -> Any:
    """combine(row, step, start, terms, total, weights) makes total = start + step · Σ weights[row, n] · terms[n].

    Each row has straight code of its own, for the terms that it uses. Its last term is added last, as all else can be
    summed while that is still being found. Constant weights would be held in registers, and saved at every call.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        row, step = arguments[0], _spread(builder, arguments[1])
        start, terms, total, weights = (
            context.make_array(kind)(context, builder, array)
            for kind, array in zip(signature.args[2:], arguments[2:], strict=True)
        )

        def lanes(array: Any, at: Any) -> Any:
            return builder.bitcast(cgutils.gep_inbounds(builder, array.data, at), _VECTOR.as_pointer())

        def added(sum_: Any, weight: Any, value: Any) -> Any:
            product = builder.fmul(weight, value, flags=["contract"])
            return product if sum_ is None else builder.fadd(sum_, product, flags=["contract"])

        done = builder.append_basic_block()
        switch = builder.switch(row, done)
        for number, own in enumerate(is_used.tolist()):
            if not any(own):
                continue
            switch.add_case(number, entry := builder.append_basic_block())
            builder.position_at_end(entry)
            places = {
                n: cgutils.gep_inbounds(builder, weights.data, number * len(own) + n) for n, w in enumerate(own) if w
            }
            used = [(n, _spread(builder, builder.load(place))) for n, place in places.items()]
            builder.branch(loop := builder.append_basic_block())
            builder.position_at_end(loop)
            at, early = builder.phi(cgutils.intp_t), None
            rows = (builder.add(at, builder.mul(total.nitems, cgutils.intp_t(n))) for n, _ in used)
            values = [builder.load(lanes(terms, place), align=8) for place in rows]
            for (_, weight), value in zip(used[:-1], values, strict=False):
                early = added(early, weight, value)
            point = builder.load(lanes(start, at), align=8)
            point = added(
                point if early is None else added(point, step, early), builder.fmul(step, used[-1][1]), values[-1]
            )
            builder.store(point, lanes(total, at), align=8)
            at.add_incoming(cgutils.intp_t(0), entry)
            at.add_incoming(after := builder.add(at, cgutils.intp_t(WIDTH)), loop)
            _keep_rolled(builder, builder.cbranch(builder.icmp_signed("<", after, total.nitems), loop, done))
        builder.position_at_end(done)

    def combine(typing: Any, row: Any, step: Any, start: Any, terms: Any, total: Any, weights: Any) -> Any:
        return types.void(types.intp, types.float64, start, terms, total, weights), generate

    return intrinsic(combine)


def _keep_rolled(builder: Any, branch: Any) -> None:
    """A loop over a few vectors loses more to an unrolled loop's remainder than it gains."""
    option = builder.module.add_metadata(["llvm.loop.unroll.disable"])
    loop = ir.MDValue(builder.module, [option], str(len(builder.module.metadata)))
    loop.operands = (loop, option)
    branch.set_metadata("llvm.loop", loop)


def _lane_by_lane(combine: Callable[[Any, Any, Any], Any]) -> Any:
    """Either operand may be a plain float."""

    def apply(typing: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return combine(builder, *(_spread(builder, argument) for argument in arguments))

        return _LANES(*(side if side == _LANES else types.float64 for side in (left, right))), generate

    return intrinsic(apply)


def _define(sign: Callable[..., Any], instruction: str) -> None:
    apply = _lane_by_lane(lambda builder, left, right: getattr(builder, instruction)(left, right, flags=["contract"]))

    def choose(left: Any, right: Any) -> Any:
        def on_lanes(left: Any, right: Any) -> Any:
            return apply(left, right)

        return on_lanes if _LANES in {left, right} else None

    overload(sign, jit_options={"forceinline": True, "_nrt": False})(choose)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")

load = intrinsic(_load)  # load(row, start)
store = intrinsic(_store)  # store(row, start, lanes)
least = _lane_by_lane(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
greatest = _lane_by_lane(_greater_of)
from_lane = intrinsic(_from_lane)  # from_lane(first, new, old) keeps the old lanes before the first
largest = intrinsic(_largest)  # of its lanes
below = intrinsic(_below)  # below(left, right) has a bit for each lane in which that holds, or either is NaN
first_lane = intrinsic(_first_lane)  # of those bits
turn_over = intrinsic(_turn_over)  # turn_over(source, target, start): WIDTH rows from there become those columns
call = intrinsic(_call)  # call(address, memory, times, inputs, outputs, ahead) runs machine code
