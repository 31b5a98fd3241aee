import pytest


@pytest.fixture
def levels(tmp_path):
    """Return a function that gives the map's levels at some cells alone, by quantity and height."""
    import numpy as np

    from tests.assess.mapping.drawn import ORIGIN, write

    def levels(tracks, points, name="tracks.geojson", **others):
        from dataclasses import replace

        from railnoise.assess.mapping.network import Request, load_network
        from railnoise.assess.mapping.tiles import compute_tile

        files = {
            role: write(tmp_path / f"{role}.geojson", each) if isinstance(each, list) else each
            for role, each in others.items()
        }
        path = write(tmp_path / name, tracks) if isinstance(tracks, list) else tracks
        network = load_network(Request(path, **files))[0]
        # Tiles of one cell: what a cell hears does not depend on the tile that it is in.
        network = replace(network, grid=replace(network.grid, cells=1))
        places = [tuple(each) for each in ((np.array(points) + ORIGIN) // 5).astype(int).tolist()]
        found = [compute_tile(tile).levels[..., 0, 0] for tile in network.tiles(places)]
        return np.moveaxis(np.array(found, float), 0, -1)

    return levels


@pytest.fixture
def lmax(levels):
    """The same for Lmax at 1.8 m."""
    return lambda *given, **others: levels(*given, **others)[0, 0]
