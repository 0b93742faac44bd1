"""`schedra convert`."""

from pathlib import Path

from schedra.cli.output import require_writable, write_file
from schedra.cli.problem_file import ProblemFile
from schedra.cli.terminal.figures import counted
from schedra.cli.terminal.streams import emit, printable
from schedra.errors import InputError, ModelError, quoted, suggestion
from schedra.registry.hookspecs import Reader
from schedra.registry.plugins import Registry, blaming


def convert_file(problem: ProblemFile, output: Path, to: str | None, registry: Registry) -> int:
    writer = _writer(output, to, registry)
    assert writer.write
    require_writable(output, [problem.path])
    model, _ = problem.read(registry)
    try:
        with registry.in_use(), blaming(registry.providers[Reader, writer.name], f"failed to write {writer.name}"):
            text: object = writer.write(model)
            if not isinstance(text, str):
                raise TypeError(f"write must return text, not {type(text).__name__}")
    except ModelError as error:
        raise InputError(f"cannot write {output}: {error}") from None
    write_file(output, text)
    sizes = f"{counted(len(model.intervals), 'interval')} and {counted(len(model.constraints), 'constraint')}"
    emit(printable(f"Wrote {output}: {sizes}.") + "\n")
    emit("".join(f"note: {printable(remark)}\n" for remark in model.legend.remarks))
    return 0


def _writer(output: Path, to: str | None, registry: Registry) -> Reader:
    writers = {name: reader for name, reader in registry.readers.items() if reader.write}
    if to is not None:
        if to not in writers:
            raise InputError(f"cannot write the format {quoted(to)}: {suggestion(to, writers)}")
        return writers[to]
    by_suffix = {writer.suffix.lower(): writer for writer in writers.values() if writer.suffix}
    fitting = [suffix for suffix in by_suffix if output.name.lower().endswith(suffix)]
    if not fitting:
        suffixes = " or ".join(sorted(by_suffix)) or "a known suffix"
        raise InputError(f"cannot write {output}: its name must end in {suffixes}, unless --to names the format")
    return by_suffix[max(fitting, key=len)]
