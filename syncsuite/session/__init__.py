"""The HDF5 store: one file a visit, laid out as docs/sessions.md describes."""

from syncsuite.session.atomic import atomic_path
from syncsuite.session.layout import FORMAT_VERSION, Session
from syncsuite.session.read import is_session, read_outline, read_part, read_session
from syncsuite.session.write import restate_session, write_session

__all__ = [
    "FORMAT_VERSION",
    "Session",
    "atomic_path",
    "is_session",
    "read_outline",
    "read_part",
    "read_session",
    "restate_session",
    "write_session",
]
