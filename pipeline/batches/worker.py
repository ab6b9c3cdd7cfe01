"""One job, wherever it runs."""

from stratspine.pipeline.batches.jobs import Job
from stratspine.pipeline.driver import compute
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read import read_bytes
from stratspine.warehouse import Record, StratspineError
from stratspine.warehouse.spelling import with_flags

Outcome = Record | str
"""A finished run, or why there is none."""


@with_flags()
def work(job: Job, content: bytes | Source) -> Outcome:
    """The input comes as bytes or points and the run goes back as tables, so no disk is shared."""
    hints: tuple[str, ...] = ()
    try:
        reading = job.options.reading
        source = content if isinstance(content, Source) else read_bytes(content, job.path, reading)
        hints = source.warnings
        return compute(source, job.options, (job.name or source.name) + job.suffix)
    except StratspineError as error:
        named = str(error) if str(error).startswith(job.path) else f"{job.path}: {error}"
        return "\n".join([named, *hints])
    except Exception as error:  # Not even a bug may cost the rest of the batch.
        return f"{job.path}: unexpected {error!r}"
