"""Opens the files of an export with ASE and meshio, and checks their geometry.

Usage: structures.py FOLDER...
Where FOLDER/listed holds a run of cubes on the same box, its results are worked out again from the
files.
"""
import json
import pathlib
import sys

import ase.io
import meshio
import numpy as np
from numpy.testing import assert_allclose

TAU = (1 + 5**0.5) / 2
ETA = (1 + TAU**2) ** -0.5
B = 2 * TAU**2 * ETA
C = B * 3**0.5 / 2
CELLS = [("tetra", 1 / 12), ("pyramid", 5**0.5 / 12), ("tetra", 5**0.5 / 24), ("wedge", 3 / 8)]

# Faces that look outward, in meshio's order of corners. It turns VTK's wedge over as it reads.
FACES = {
    "tetra": [(0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)],
    "pyramid": [(0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)],
    "wedge": [(0, 2, 1), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
}


def separations(first, second, sides, periodic):
    apart = first[:, None] - second[None]
    return apart - np.round(apart / sides) * sides * periodic


def check_nodes(real, perp, sides, periodic):
    assert (real > -1e-9).all() and (real < sides).all()
    distances = np.linalg.norm(separations(real, real, sides, periodic), axis=2)
    near = distances[np.triu_indices(len(real), 1)]
    near = near[near < B * 7**0.5 / 2 - 1e-6]
    assert len(near) > len(real) and (np.minimum(abs(near - B), abs(near - C)) < 1e-8).all()
    # A difference of two nodes is eta (p + q tau), and in perp space eta (q - p tau).
    along, across = real - real[0], perp - perp[0]
    for whole in (ETA * (along - TAU * across), ETA * (TAU * along + across)):
        assert_allclose(whole, np.round(whole), atol=1e-7)


def check_cif(path, real, perp, sides, periodic, edge):
    atoms = ase.io.read(path, store_tags=True)
    assert_allclose(atoms.cell / edge, np.diag(sides + 4 * ~periodic), atol=1e-8)
    assert_allclose(atoms.positions / edge, real, atol=1e-8)
    columns = [atoms.info["_atom_site_phason_perp_" + axis] for axis in "xyz"]
    assert_allclose(np.transpose(columns) / edge, perp, atol=1e-8)


def volume(corners, faces):
    return sum(np.linalg.det(corners[[face[0], face[i - 1], face[i]]]) / 6
               for face in faces for i in range(2, len(face)))


def check_faces(centres, sides, periodic):
    """Away from a tower's ends, each face belongs to exactly two cells."""
    # Twins share a key along x, so only those that do are compared.
    keys = np.round(np.cos(2 * np.pi * centres[:, 0] / sides[0]), 5)
    twins = np.zeros(len(centres), int)
    for key in np.unique(keys):
        apart = separations(centres[keys == key], centres[abs(keys - key) < 2e-5], sides, periodic)
        twins[keys == key] = (np.linalg.norm(apart, axis=2) < 1e-6).sum(1)
    inside = periodic[2] | (abs(centres[:, 2] - sides[2] / 2) < sides[2] / 2 - B)
    assert inside.any() and (twins[inside] == 2).all() and (twins <= 2).all()


def check_cells(path, real, sides, periodic, edge, counts):
    mesh = meshio.read(path)
    points, centres, found, filled = mesh.points / edge, [], [0] * len(CELLS), 0
    for block, kinds in zip(mesh.cells, mesh.cell_data["kind"]):
        for corners, kind in zip(points[block.data], kinds.ravel()):
            assert block.type == CELLS[kind][0]
            size = volume(corners, FACES[block.type])
            assert abs(size - CELLS[kind][1] * B**3) < 1e-7
            centres += [corners[list(face)].mean(0) for face in FACES[block.type]]
            found[kind] += 1
            filled += size
    assert found == counts
    check_faces(np.array(centres), sides, periodic)
    inside = periodic[2] | ((points[:, 2] >= 0) & (points[:, 2] < sides[2]))
    gaps = np.linalg.norm(separations(points[inside], real, sides, periodic), axis=2).min(1)
    assert gaps.max() < 1e-8 and mesh.point_data["perp"].shape == points.shape
    layers = np.concatenate(mesh.cell_data["layer"])
    if periodic[2]:
        assert_allclose(filled, sides.prod(), rtol=1e-9)
    else:
        heights = np.concatenate([points[block.data][:, :, 2].mean(1) for block in mesh.cells])
        assert layers.min() == 0 and np.corrcoef(layers.ravel(), heights)[0, 1] > 0.8


def check_structure(folder, entry, edge, is_tower):
    stem, sides = folder / entry["name"], np.array(entry["sides"])
    atoms = ase.io.read(stem.with_suffix(".xyz"))
    real, perp, periodic = atoms.positions / edge, atoms.arrays["perp"] / edge, atoms.pbc
    assert len(atoms) == entry["nodes"] and list(periodic) == [True, True, not is_tower]
    assert_allclose(atoms.cell / edge, np.diag(sides), atol=1e-8)
    check_nodes(real, perp, sides, periodic)
    if len(entry["files"]) > 1:
        check_cif(stem.with_suffix(".cif"), real, perp, sides, periodic, edge)
        check_cells(stem.with_suffix(".vtk"), real, sides, periodic, edge, entry["cells"])
    return real, perp


def model(q, k1, k2):
    matrix = 2 * k2 * np.outer(q, q)
    squares = q**2
    mixed = q @ q / 3 + np.roll(squares, -1) / TAU - TAU * np.roll(squares, -2)
    np.fill_diagonal(matrix, k1 * q @ q - k2 * mixed)
    return matrix


def check_statistics(tilings, results):
    sides, lifted = np.array(results["sides"]), []
    p, q = np.array([side.split("/") for side in results["box"].split("x")], float).T
    for real, perp in tilings:
        flat = ETA * (q * (TAU * real + perp) - p * (real - TAU * perp)) / np.hypot(p, q)
        lifted.append(flat - flat.mean(0))
    assert len({tuple(sorted(map(tuple, h.round(5)))) for h in lifted}) == results["tilings"]
    variances = [(h**2).sum(1).mean() for h in lifted]
    classes = results["class_list"]
    assert_allclose(variances, [c["perp_variance"] for c in classes for _ in range(c["members"])])
    assert_allclose((np.mean(variances) - min(variances)) / 6, results["debye_waller"], rtol=1e-6)
    for mode, turns in zip(results["fourier"], [(0, 0, 1), (1, 1, 0)]):
        wave = 2 * np.pi * np.array(turns) / sides
        amplitudes = np.array([np.exp(1j * real @ wave) @ h / len(h)
                               for (real, _), h in zip(tilings, lifted)])
        covariance = sides.prod() * (amplitudes.T @ amplitudes.conj()).real / len(tilings)
        assert_allclose(mode["covariance"], covariance, atol=1e-7)
        columns = np.transpose([model(wave, 1, 0).ravel(), model(wave, 0, 1).ravel()])
        constants = np.linalg.lstsq(columns, np.linalg.inv(covariance).ravel(), rcond=None)[0]
        assert_allclose([mode["K1"], mode["K2"]], constants, rtol=1e-6)


def check_unit_tiles(folder, results):
    """A shipped tiling whose edges have the length 1: its tiles' corners are its nodes."""
    atoms, mesh = ase.io.read(folder / "tower.xyz"), meshio.read(folder / "tower.vtk")
    dimension, sides = results["dimension"], atoms.cell.lengths()
    assert len(ase.io.read(folder / "tower.cif")) == len(atoms)
    for block in mesh.cells:
        corners = mesh.points[block.data][:, :4]
        assert_allclose(np.linalg.norm(corners - np.roll(corners, 1, 1), axis=2), 1, rtol=1e-8)
        spans = np.stack([mesh.points[block.data[:, i]] - corners[:, 0]
                          for i in ([1, -1] if dimension == 2 else [1, 3, 4])], 1)
        assert (np.linalg.det(spans[:, :, :dimension]) > 0.4).all()
        centres = mesh.points[block.data].mean(1)[:, :dimension]
        assert (centres > -1e-7).all() and (centres < sides[:dimension] + 1e-7).all()
    heights, top = mesh.points[:, dimension - 1], sides[dimension - 1]
    apart = separations(mesh.points[(heights >= 0) & (heights < top)], atoms.positions, sides, atoms.pbc)
    matches = np.linalg.norm(apart, axis=2) < 1e-7
    inner = abs(atoms.positions[:, dimension - 1] - top / 2) < top / 2 - 1.5
    assert (matches.sum(1) == 1).all() and inner.any() and matches.any(0)[inner].all()


def check_folder(folder):
    results = json.loads((folder / "results.json").read_text())
    if results["tiling"] != "canonical-cell":
        check_unit_tiles(folder, results)
        return
    tilings = [check_structure(folder, entry, results.get("edge", 1), "height" in results)
               for entry in results["structures"]]
    assert tilings
    cubes = folder / "listed/results.json"
    if cubes.exists():
        check_statistics(tilings, json.loads(cubes.read_text()))


if __name__ == "__main__":
    for name in sys.argv[1:]:
        check_folder(pathlib.Path(name))
