"""Nothing that a release offered is gone. Additions are free."""

from tests.released.surface import surface


def test_todays_surface_holds_the_releases(release, tmp_path):
    promised = set((release / "surface.txt").read_text(encoding="utf-8").splitlines())
    assert sorted(promised - surface(release, tmp_path)) == []
