"""Compiles programs for this machine's processor, through LLVM. They read their data from the memory.

The text that LLVM gets is made of operations and addresses alone, so nothing from a model file can be run as code.
"""

import struct
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, partialmethod
from typing import Any, NamedTuple

from solvers.graph.branches import Branch, branched, conditions_of
from solvers.graph.operations import Operation
from solvers.graph.schedule import Step
from solvers.graph.small_angles import SMALL_ANGLE, small_cosine, small_sine
from solvers.memory import WIDTH

_LIBRARY = {
    Operation.SIN: "sin",
    Operation.COS: "cos",
    Operation.POWER: "pow",
    Operation.EXP: "exp",
    Operation.LOG: "log",
    Operation.TANH: "tanh",
    Operation.ATAN2: "atan2",
}
_OF_TWO = {"pow", "atan2"}
_ARITHMETIC = {Operation.ADD: "fadd", Operation.SUBTRACT: "fsub", Operation.MULTIPLY: "fmul", Operation.DIVIDE: "fdiv"}
_STEPS_A_PIECE = 800  # LLVM's time grows faster than the length of a function
_SECONDS_A_STEP = 4e-5  # to compile
_WORTH = 0.1  # share of that time which is first spent in the interpreter
_KINDS = {1: ("double", "f64"), WIDTH: (f"<{WIDTH} x double>", f"v{WIDTH}f64")}
_POINTERS = "memory", "time", "inputs", "outputs", "ahead"
_ARGUMENTS = ", ".join(f"ptr noalias %{name}" for name in _POINTERS)


class Function(NamedTuple):
    """It is called with the addresses of the memory, the time, the inputs, the outputs and the point ahead."""

    steps: Sequence[Step]
    time: int  # the address of the value that it takes the place of
    inputs: Sequence[int]
    outputs: Sequence[int]
    kept: Sequence[int] = ()  # values that it leaves in the memory
    lanes: int = 1  # so many of each time, input and output stand side by side
    leads: bool = False  # it adds the outputs, times the number after the time, to the point ahead


@dataclass
class _Number:
    """Arithmetic on it writes instructions."""

    writer: "_Writer"
    name: str

    def _with(self, instruction: str, other: "_Number | float") -> "_Number":
        right = other.name if isinstance(other, _Number) else self.writer.constant(other)
        return _Number(self.writer, self.writer.combine(instruction, self.name, right))

    __add__ = __radd__ = partialmethod(_with, "fadd")
    __mul__ = __rmul__ = partialmethod(_with, "fmul")


class _Writer:
    def __init__(self, function: Function, name: str) -> None:
        self._function, self._name, self._lanes = function, name, function.lanes
        self._type, self._suffix = _KINDS[self._lanes]
        self._truth = "i1" if self._lanes == 1 else f"<{self._lanes} x i1>"
        self._homes = {address: ("inputs", at) for at, address in enumerate(function.inputs)}
        self._homes[function.time] = "time", 0
        self._lines: list[str] = []
        self._known: dict[int, str] = {}
        self._angles: dict[int, list[str]] = {}
        self._outputs, self._last_use, self._kept = dict[int, list[int]](), dict[int, int](), set(function.kept)
        self._is_packed = self._lanes == 1 and len(function.steps) <= _STEPS_A_PIECE
        self.spare = 0  # outputs past the function's own, in which values pass from piece to piece

    def text(self) -> Iterator[str]:
        function, steps = self._function, self._function.steps
        pieces = [steps[at : at + _STEPS_A_PIECE] for at in range(0, len(steps) or 1, _STEPS_A_PIECE)]
        self._last_use = {address: at for at, piece in enumerate(pieces) for step in piece for address in step[1:4]}
        outputs = self._outputs
        for at, address in enumerate(function.outputs):
            outputs.setdefault(address, []).append(at)
        conditions = conditions_of(steps, (*outputs, *function.kept), self._homes)
        for number, piece in enumerate(pieces):
            self._lines, self._known, self._angles = [], {}, {}
            self._write(branched(piece, conditions), number)
            yield self._defined(f"{self._name}.{number}" if len(pieces) > 1 else self._name, outputs, len(pieces) == 1)
        if len(pieces) > 1:
            arguments = ", ".join(f"ptr %{name}" for name in _POINTERS)
            self._lines = [f"call void @{self._name}.{number}({arguments})" for number in range(len(pieces))]
            self._known = {}
            yield self._defined(self._name, outputs, True)

    def _write(self, steps: Iterable[Step | Branch], piece: int) -> list[int]:
        """It gives the addresses of what it has computed."""
        computed = []
        for step in steps:
            if isinstance(step, Branch):
                computed += self._branch(step, piece)
                continue
            value = self._known[step.target] = self._step(step)
            computed.append(step.target)
            for at in (places := [] if self._is_packed else self._outputs.pop(step.target, [])):
                self._store(value, "outputs", at)
                self._homes[step.target] = "outputs", at
            is_passed_on = not places and self._last_use.get(step.target, 0) > piece
            if step.target in self._kept or (is_passed_on and self._lanes == 1):
                self._store(value, "memory", step.target)
            elif is_passed_on:
                self._homes[step.target] = "outputs", len(self._function.outputs) + self.spare
                self._store(value, *self._homes[step.target])
                self.spare += 1
        return computed

    def _branch(self, branch: Branch, piece: int) -> list[int]:
        """What is passed over is 0."""
        (address, is_on), label = branch.condition, f"b{len(self._lines)}"
        mode = self._new(f"load double, ptr {self._pointer('memory', address)}, align 8")
        holds = self._new(f"fcmp {'une' if is_on else 'oeq'} double {mode}, 0.0")
        self._lines += [f"br label %{label}.test", f"{label}.test:"]
        self._lines += [f"br i1 {holds}, label %{label}.taken, label %{label}.done", f"{label}.taken:"]
        known, angles = dict(self._known), dict(self._angles)
        computed = self._write(branch.steps, piece)
        self._lines += [f"br label %{label}.end", f"{label}.end:", f"br label %{label}.done", f"{label}.done:"]
        for own in computed:
            known[own] = self._new(
                f"phi {self._type} [{self._known[own]}, %{label}.end], [{self.constant(0)}, %{label}.test]"
            )
        self._known, self._angles = known, angles
        return computed

    def declarations(self) -> Iterator[str]:
        yield from (
            f"declare {self._type} @llvm.{name}.{self._suffix}({self._type})" for name in ("fabs", "sqrt", "floor")
        )
        yield from (
            f"declare {kind} @llvm.fmuladd.{suffix}({kind}, {kind}, {kind})" for kind, suffix in _KINDS.values()
        )

    def _defined(self, name: str, outputs: Mapping[int, list[int]], is_last: bool) -> str:
        """The last also gives the outputs that no step computes."""
        if self._function.leads and self._is_packed:
            self._lead(1)
        if self._is_packed:
            self._store_packed()
        for address, places in outputs.items() if is_last and not self._is_packed else ():
            for at in places:
                self._store(self._value(address), "outputs", at)
        if self._function.leads and is_last and not self._is_packed:
            self._lead(WIDTH)
        return "\n".join([f"define void @{name}({_ARGUMENTS}) nounwind {{", *self._lines, "ret void", "}"])

    def _lead(self, width: int) -> None:
        """Value by value, the next call need not wait for the slowest output of a vector, nor for its packing."""
        outputs, (kind, suffix) = self._function.outputs, _KINDS[width]
        lead = self._spread(self._new(f"load double, ptr {self._pointer('time', 1)}, align 8"), width)
        for at in range(0, len(outputs), width):
            if width > 1:
                value = self._new(f"load {kind}, ptr {self._pointer('outputs', at)}, align 8")
            elif outputs[at]:
                value = self._value(outputs[at])
            else:
                continue
            before = self._new(f"load {kind}, ptr {(place := self._pointer('ahead', at))}, align 8")
            after = self._new(f"call {kind} @llvm.fmuladd.{suffix}({kind} {lead}, {kind} {value}, {kind} {before})")
            self._lines.append(f"store {kind} {after}, ptr {place}, align 8")

    def _spread(self, value: str, width: int) -> str:
        if width == 1:
            return value
        kind = _KINDS[width][0]
        first = self._new(f"insertelement {kind} undef, double {value}, i32 0")
        return self._new(f"shufflevector {kind} {first}, {kind} undef, <{width} x i32> zeroinitializer")

    def _store_packed(self) -> None:
        """In whole vectors, as the integrator loads them: such a load would wait long for several smaller stores."""
        outputs, vector = self._function.outputs, f"<{WIDTH} x double>"
        for start in range(0, len(outputs), WIDTH):
            lanes = "zeroinitializer"
            for lane, address in enumerate(outputs[start : start + WIDTH]):
                lanes = self._new(f"insertelement {vector} {lanes}, double {self._value(address)}, i32 {lane}")
            self._lines.append(f"store {vector} {lanes}, ptr {self._pointer('outputs', start)}, align 8")

    def _new(self, instruction: str) -> str:
        name = f"%v{len(self._lines)}"
        self._lines.append(f"{name} = {instruction}")
        return name

    def _pointer(self, base: str, at: int) -> str:
        return self._new(f"getelementptr double, ptr %{base}, i64 {at if base == 'memory' else at * self._lanes}")

    def _store(self, value: str, base: str, at: int) -> None:
        self._lines.append(f"store {self._type} {value}, ptr {self._pointer(base, at)}, align 8")

    def _value(self, address: int) -> str:
        if address <= 1:  # the graph's first nodes are 0 and 1
            return self.constant(address)
        if address not in self._known:
            base, at = self._homes.get(address, ("memory", address))
            kind = "double" if base == "memory" else self._type
            value = self._new(f"load {kind}, ptr {self._pointer(base, at)}, align 8")
            self._known[address] = value if kind == self._type else self._spread(value, self._lanes)
        return self._known[address]

    def _compare(self, relation: str, left: str, right: str) -> str:
        return self._new(f"fcmp {relation} {self._type} {left}, {right}")

    def _select(self, condition: str, then: str, otherwise: str) -> str:
        return self._new(f"select {self._truth} {condition}, {self._type} {then}, {self._type} {otherwise}")

    def _intrinsic(self, name: str, value: str) -> str:
        return self._new(f"call {self._type} @llvm.{name}.{self._suffix}({self._type} {value})")

    def _call(self, name: str, *operands: str) -> str:
        def of(values: Sequence[str]) -> str:
            return self._new(f"call double @{name}({', '.join(f'double {value}' for value in values)})")

        if self._lanes == 1:
            return of(operands)
        result = "undef"
        for lane in range(self._lanes):
            own = of([self._new(f"extractelement {self._type} {operand}, i32 {lane}") for operand in operands])
            result = self._new(f"insertelement {self._type} {result}, double {own}, i32 {lane}")
        return result

    def _sine_and_cosine(self, angle: str) -> list[str]:
        """The library is called only if some angle is not small."""
        label, number = f"a{len(self._lines)}", _Number(self, angle)
        small = [small_sine(number).name, small_cosine(number).name]
        is_small = all_small = self._compare("olt", self._intrinsic("fabs", angle), self.constant(SMALL_ANGLE))
        if self._lanes > 1:
            bits = self._new(f"bitcast {self._truth} {is_small} to i{self._lanes}")
            all_small = self._new(f"icmp eq i{self._lanes} {bits}, -1")
        self._lines += [f"br label %{label}.test", f"{label}.test:"]
        self._lines += [f"br i1 {all_small}, label %{label}.done, label %{label}.large", f"{label}.large:"]
        large = [
            self._select(is_small, own, self._call(name, angle))
            for own, name in zip(small, ("sin", "cos"), strict=True)
        ]
        self._lines += [f"br label %{label}.done", f"{label}.done:"]
        return [
            self._new(f"phi {self._type} [{own}, %{label}.test], [{other}, %{label}.large]")
            for own, other in zip(small, large, strict=True)
        ]

    def constant(self, value: float) -> str:
        own = f"0x{struct.pack('>d', value).hex()}"
        return own if self._lanes == 1 else f"<{', '.join([f'double {own}'] * self._lanes)}>"

    def combine(self, instruction: str, left: str, right: str) -> str:
        return self._new(f"{instruction} {self._type} {left}, {right}")

    def _step(self, step: Step) -> str:
        operation, first, zero = Operation(step.operation), self._value(step.first), self._value(0)
        match operation:
            case Operation.COPY:
                return first
            case Operation.NEGATE:
                return self._new(f"fneg {self._type} {first}")
            case Operation.SIZE:
                return self._intrinsic("fabs", first)
            case Operation.WHOLE_PART:
                return self._intrinsic("floor", first)
            case Operation.SIN | Operation.COS:
                self._angles[step.first] = self._angles.get(step.first) or self._sine_and_cosine(first)
                return self._angles[step.first][operation - Operation.SIN]
            case Operation.SQRT:
                return self._intrinsic("sqrt", self._select(self._compare("olt", first, zero), zero, first))
        second = self._value(step.second)
        match operation:
            case Operation.SELECT:
                return self._select(self._compare("une", first, zero), second, self._value(step.third))
            case Operation.ABOVE:
                return self._select(self._compare("ogt", first, second), self._value(1), zero)
            case Operation.CHOP:
                return self._select(self._compare("olt", self._intrinsic("fabs", first), second), zero, first)
            case Operation.POWER:
                is_broken = self._compare("une", second, self._intrinsic("floor", second))
                first = self._select(self._compare("olt", first, zero), self._select(is_broken, zero, first), first)
        if operation in _ARITHMETIC:
            return self.combine(_ARITHMETIC[operation], first, second)
        name = _LIBRARY[operation]
        return self._call(name, first, second) if name in _OF_TWO else self._call(name, first)


class Compiled(NamedTuple):
    addresses: list[int]  # of each function
    spare: int  # outputs that the functions need past their own
    engine: Any  # keeps the code alive


def compiled(functions: Sequence[Function]) -> Compiled:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    writers = [_Writer(function, f"f{number}") for number, function in enumerate(functions)]
    parts = [part for writer in writers for part in writer.text()]
    parts += {declaration for writer in writers for declaration in writer.declarations()}
    parts += (
        f"declare double @{name}(double{', double' if name in _OF_TWO else ''}) nounwind readnone"
        for name in _LIBRARY.values()
    )
    machine = llvm.Target.from_default_triple().create_target_machine(
        cpu=llvm.get_host_cpu_name(), features=llvm.get_host_cpu_features().flatten(), opt=1, jit=True
    )
    with llvm.create_context() as context, llvm.parse_assembly("\n".join(parts), context) as module:
        module.triple, module.data_layout = machine.triple, str(machine.target_data)
        code = machine.emit_object(module)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    if not all(map(llvm.address_of_symbol, _LIBRARY.values())):  # LLVM would end the process
        raise RuntimeError("The mathematical library was not found.")
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    addresses = [engine.get_function_address(f"f{number}") for number in range(len(functions))]
    return Compiled(addresses, max(writer.spare for writer in writers), engine)


@cache
def _compiler() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(1, "compiler")


class MachineCode:
    """It is compiled beside the run, once that is worth it. Until then, or if that fails, the interpreter serves."""

    def __init__(self, functions: Sequence[Function]) -> None:
        self._functions = functions
        self._patience = _WORTH * _SECONDS_A_STEP * sum(len(function.steps) for function in functions)
        self._future: Future[Compiled] | None = None
        self._code: Compiled | None = None
        self._lock = threading.Lock()

    def after(self, seconds: float) -> Compiled | None:
        """Tell it how much longer the interpreter has run."""
        self._patience -= seconds
        if not self._code and self._patience < 0 and (future := self._started()).done() and not future.exception():
            self._code = future.result()
        return self._code

    def wait(self) -> Compiled:
        self._patience = -1.0
        return self._started().result()

    def _started(self) -> Future[Compiled]:
        with self._lock:
            self._future = self._future or _compiler().submit(compiled, self._functions)
            return self._future
