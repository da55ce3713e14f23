"""Running a whole study: from the study file and a lab's folder to the tables and the report."""

from syncsuite.study.run import run_study
from syncsuite.study.studyfile import Study, load_study
from syncsuite.study.workers import Workers

__all__ = ["Study", "Workers", "load_study", "run_study"]
