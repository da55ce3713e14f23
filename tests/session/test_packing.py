"""HDF5's own filters read back what was packed by hand."""

import h5py
import numpy as np
import pytest

from syncsuite.model import Participant, Recording, Signal
from syncsuite.session import Session, write_session
from syncsuite.session.write import CHUNK_ROWS


@pytest.mark.parametrize("rows", [1, CHUNK_ROWS, 2 * CHUNK_ROWS + 3])
@pytest.mark.parametrize("order", ["C", "F"])
def test_noise_comes_back_exactly_and_what_repeats_takes_no_room(tmp_path, rows, order):
    noise = np.random.default_rng(0).normal(9.8, 0.1, (rows, 3)).copy(order)
    time_s, hidden = np.arange(rows) / 100, np.full((rows, 3), np.nan)
    signals = Signal("acc", "acc", time_s, noise), Signal("toe", "marker", time_s, hidden)
    session = Session(Participant("P"), "V", references=(Recording("a", "c3d", signals),))
    write_session(session, tmp_path / "session.h5")
    with h5py.File(tmp_path / "session.h5") as root:
        acc, toe = root["references/000_a/signals"].values()
        np.testing.assert_array_equal(acc["time_s"], time_s)
        np.testing.assert_array_equal(acc["values"], noise)
        np.testing.assert_array_equal(toe["values"], hidden)
        assert acc["values"].id.get_storage_size() < 0.85 * noise.nbytes + 100
        assert toe["values"].id.get_storage_size() < 0.01 * noise.nbytes + 100
