"""Running a whole study: from the study file and a lab's folder to the tables and the report."""

from syncsuite.study.pipeline import Progress, analyse_study
from syncsuite.study.studyfile import Study, load_study

__all__ = ["Progress", "Study", "analyse_study", "load_study"]
