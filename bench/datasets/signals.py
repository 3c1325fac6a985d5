"""Recordings and time series, whose files are kept as they are published."""

from collections import Counter

from .job import Job, write

TAKES = 25


def barbell(job: Job) -> None:
    """The accelerometer's files, as EXERCISE/PERSON_N.csv."""
    files = job.members(r"raw/MetaMotion/([A-E])-([a-z]+)-[^/]*_Accelerometer_[^/]*_1\.4\.4\.csv")
    job.check("files", len(files))
    counts: Counter[str] = Counter()
    for match, content in files:
        person, exercise = match.groups()
        write(job.target / exercise / f"{person}_{counts[exercise]}.csv", content)
        counts[exercise] += 1


def digits(job: Job) -> None:
    """The first half of each speaker's takes of each digit."""
    sounds = job.members(r"recordings/((\d)_[a-z]+_(\d+))\.wav")
    sounds = [(match, content) for match, content in sounds if int(match[3]) < TAKES]
    job.check("sounds", len(sounds))
    for match, content in sounds:
        write(job.target / match[2] / f"{match[1]}.wav", content)


def occupancy(job: Job) -> None:
    logs = job.members(r"(datatraining|datatest2?)\.txt")
    job.check("logs", len(logs))
    for match, content in logs:
        write(job.target / f"{match[1]}.txt", content)


def series(job: Job) -> None:
    for name in (job.target.name, job.target.name.replace("_TRAIN", "_TEST")):
        content = job.get(f"{job.address}/files/{name}")
        if b"@data" not in content.lower():
            raise ValueError(f"{name} has no line @data")
        write(job.target.with_name(name), content)
