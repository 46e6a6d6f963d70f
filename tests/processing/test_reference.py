"""Fits, maps and SDs against the NumPy reference, on simulated towns."""

import numpy as np
import pytest
from harness import Town, centres, read_raster, read_table, run, sample, write_layer
from options import Correlation, Interaction, Scale, Uncertainty

DELTAS = {
    Interaction.COMPETITION: (-1, 0),
    Interaction.ABSORPTION: (-1, -1),
    Interaction.NONE: (0, 0),
    Interaction.REFLECTION: (1, 1),
    Interaction.EITHER: (-1, 1),
}


def columns(town, xy, beta=None, intercept=True):
    """The rasters rescaled by their range at the outlets, and capped if there are coefficients."""
    result = [np.ones(len(xy))] if intercept else []
    for raster in town.rasters:
        seen = sample(raster, town.xy)
        values = (sample(raster, xy) - seen.min()) / np.ptp(seen)
        if beta is not None:
            values = np.minimum(values, 1) if beta[len(result)] > 0 else np.maximum(values, 0)
        result.append(values)
    return np.column_stack(result)


def draw(town, folder, names, **options):
    fitted = town.fit(OUTPUT_MODEL=folder / "m.json", **options)
    paths = {f"OUTPUT_{name}": folder / f"{name}.tif" for name in names}
    mapped = run(
        "map",
        MODEL=folder / "m.json",
        COVARIATES=town.rasters,
        PIXEL_SIZE=150,
        EXTENT="500205,503805,5000205,5003805",
        **paths,
    )
    maps = {name: read_raster(folder / f"{name}.tif").ravel() for name in names}
    return {**fitted, **mapped}, maps, centres(folder / f"{names[0]}.tif")


@pytest.mark.parametrize(
    "seed,scale,interaction,correlation",
    [
        (1, Scale.LINEAR, Interaction.COMPETITION, Correlation.EXPONENTIAL),
        (2, Scale.LOGARITHMIC, Interaction.COMPETITION, Correlation.EXPONENTIAL),
        (3, Scale.LINEAR, Interaction.ABSORPTION, Correlation.MATERN32),
        (4, Scale.LOGARITHMIC, Interaction.ABSORPTION, Correlation.MATERN52),
        (5, Scale.LINEAR, Interaction.NONE, Correlation.GAUSSIAN),
        (6, Scale.LOGARITHMIC, Interaction.EITHER, Correlation.SPHERICAL),
        (7, Scale.LINEAR, Interaction.REFLECTION, Correlation.EXPONENTIAL),
        (8, Scale.LINEAR, Interaction.EITHER, Correlation.EXPONENTIAL),
    ],
)
def test_optimum_and_maps(gpm, tmp_path, seed, scale, interaction, correlation):
    town = Town(
        tmp_path, SEED=seed, SCALE=scale, INTERACTION_STRENGTH=1 if interaction == Interaction.REFLECTION else -0.8
    )
    names = ["POTENTIAL", "CONDITIONAL", "POTENTIAL_SD", "CONDITIONAL_SD", "LATENT"]
    fitted, maps, xy = draw(town, tmp_path, names, SCALE=scale, INTERACTION=interaction, CORRELATION=correlation)
    sites = gpm.Sites(town.xy, town.sales, columns(town, town.xy))
    m = gpm.fit(sites, DELTAS[interaction], log=scale == Scale.LOGARITHMIC, correlation=correlation.name.lower())
    assert fitted["LOG_LIKELIHOOD"] == pytest.approx(gpm.log_likelihood(m, sites), abs=0.05)

    x = columns(town, xy, m.beta)
    potential = gpm.potential(m, sites, xy, x)
    conditional = potential * gpm.factor(m, sites, xy)
    assert maps["POTENTIAL"] == pytest.approx(potential, rel=0.01)
    assert maps["CONDITIONAL"] == pytest.approx(conditional, rel=0.01)
    assert maps["POTENTIAL_SD"] == pytest.approx(gpm.total_sd(m, [m], sites, xy, x, False), rel=0.02)
    assert maps["CONDITIONAL_SD"] == pytest.approx(gpm.total_sd(m, [m], sites, xy, x, True), rel=0.02)
    assert maps["LATENT"] == pytest.approx((gpm.krige(m, sites, xy, x)[0] - x @ m.beta) / m.gamma, abs=0.02)
    assert fitted["OPAQUENESS"] == pytest.approx(((potential - conditional) ** 2).sum() * 150**2, rel=0.02)


@pytest.mark.parametrize(
    "seed,scale,interaction",
    [
        (1, Scale.LINEAR, Interaction.COMPETITION),
        (2, Scale.LOGARITHMIC, Interaction.COMPETITION),
        (3, Scale.LINEAR, Interaction.ABSORPTION),
        (4, Scale.LOGARITHMIC, Interaction.NONE),
    ],
)
def test_total_uncertainty(gpm, tmp_path, seed, scale, interaction):
    town = Town(tmp_path, SEED=seed, SCALE=scale, INTERACTION_STRENGTH=0 if interaction == Interaction.NONE else -1)
    names = ["POTENTIAL_SD", "CONDITIONAL_SD", "SALES_LOW", "SALES_HIGH"]
    _, maps, xy = draw(town, tmp_path, names, SCALE=scale, INTERACTION=interaction, UNCERTAINTY=Uncertainty.TOTAL)
    sites = gpm.Sites(town.xy, town.sales, columns(town, town.xy))
    m = gpm.fit(sites, DELTAS[interaction], log=scale == Scale.LOGARITHMIC)
    draws = gpm.posterior(m, sites, DELTAS[interaction], 1000, np.random.default_rng(1))
    x = columns(town, xy, m.beta)
    for name, conditional in (("POTENTIAL_SD", False), ("CONDITIONAL_SD", True)):
        ratio = maps[name] / gpm.total_sd(m, draws, sites, xy, x, conditional)
        assert np.quantile(np.abs(ratio - 1), 0.9) < 0.1
    low, _, high = gpm.sales_interval(draws, sites, xy, x)
    assert maps["SALES_HIGH"] - maps["SALES_LOW"] == pytest.approx(high - low, rel=0.1)


@pytest.mark.parametrize(
    "seed,scale,strength",
    [
        (11, Scale.LINEAR, 0),
        (12, Scale.LOGARITHMIC, 0),
        (13, Scale.LOGARITHMIC, -0.5),
        (14, Scale.LINEAR, -1),
    ],
)
def test_default_choices(gpm, tmp_path, seed, scale, strength):
    town = Town(tmp_path, SEED=seed, SCALE=scale, INTERACTION_STRENGTH=strength)
    sites = gpm.Sites(town.xy, town.sales, columns(town, town.xy))
    m, fitted = gpm.fit_by_default(sites), town.fit()
    assert fitted["FITTED_SCALE"] == ("log" if m.log else "linear")
    assert fitted["LOG_LIKELIHOOD"] == pytest.approx(gpm.log_likelihood(m, sites), abs=0.05)
    assert ("no competition" in fitted.warnings) == (m.delta == 0)


def test_published_model(gpm, town, tmp_path):
    options = {
        "SCALE": Scale.LINEAR,
        "INTERACTION": Interaction.ABSORPTION,
        "INTERCEPT": False,
        "EXTRAPOLATE": True,
        "INTERACTION_SHAPE": 1.5,
    }
    fitted, maps, xy = draw(town, tmp_path, ["POTENTIAL"], **options)
    sites = gpm.Sites(town.xy, town.sales, columns(town, town.xy, intercept=False))
    m = gpm.fit(sites, alpha=1.5)
    assert fitted["LOG_LIKELIHOOD"] == pytest.approx(gpm.log_likelihood(m, sites), abs=0.05)
    assert maps["POTENTIAL"] == pytest.approx(gpm.potential(m, sites, xy, columns(town, xy, intercept=False)), rel=0.01)
    assert town.fit(**options, ESTIMATE_SHAPE=True)["LOG_LIKELIHOOD"] >= fitted["LOG_LIKELIHOOD"] - 0.01


def test_attractiveness(gpm, town, tmp_path):
    area = np.random.default_rng(2).uniform(50, 400, len(town.xy))
    layer = write_layer(tmp_path / "o.gpkg", town.xy, sales=town.sales, area=area)
    fitted = town.fit(
        INPUT=layer,
        ATTRACTIVENESS_FIELD="area",
        ATTRACTIVENESS_POWER=0.4,
        INTERACTION=Interaction.ABSORPTION,
        SCALE=Scale.LINEAR,
        OUTPUT_MODEL=tmp_path / "m.json",
    )
    sites = gpm.Sites(town.xy, town.sales, np.c_[columns(town, town.xy), np.log(area)], (area / 300) ** 0.4)
    m = gpm.fit(sites)
    assert fitted["LOG_LIKELIHOOD"] == pytest.approx(gpm.log_likelihood(m, sites), abs=0.05)

    xy = town.xy[:9] + 35
    run(
        "predict",
        MODEL=tmp_path / "m.json",
        COVARIATES=town.rasters,
        INPUT=write_layer(tmp_path / "s.gpkg", xy),
        NEW_OUTLET=["area", 300],
        OUTPUT=tmp_path / "p.gpkg",
    )
    x = np.c_[columns(town, xy, m.beta), np.full(9, np.log(300))]
    expected = gpm.potential(m, sites, xy, x) * gpm.factor(m, sites, xy)
    assert read_table(tmp_path / "p.gpkg")["cond"] == pytest.approx(expected, rel=0.01)
