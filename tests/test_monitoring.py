"""The filters with the real simulator, the real catalogue and records made by OpenFAST, at a small size."""

import pandas as pd
import pytest

import winduq
from tests.benchmarks import lorenz
from tests.benchmarks.monitoring import STUDY, TRUTH
from tests.benchmarks.simulated_wind import EXAMPLES, example_tables
from tests.benchmarks.tracking import MAST_STUDY


def test_three_records_from_openfast_give_the_tower_the_imbalance_and_the_loads(shared, tmp_path):
    folder = shared / "data/monitoring"
    scada = pd.read_csv(folder / "scada.csv")[:3]
    scada.assign(file=[folder / name for name in scada["file"]]).to_csv(tmp_path / "scada.csv", index=False)
    settings = {"measurements": str(tmp_path / "scada.csv"), "parameters": list(TRUTH), "members": 32, "seeds": 8}
    study = winduq.Study.from_file(STUDY, {f"steps.update.{key}": value for key, value in settings.items()})
    results = winduq.run(STUDY, set={"steps": {"update": study.steps["update"]}})
    for name, truth in TRUTH.items():
        found = results.summary["steps"]["update"]["posterior"][name]
        assert found["low"] < truth < found["high"] < found["low"] + study.space[name].std
    true = pd.read_csv(folder / "true-loads.csv")["TwrBsMyt"][:3].tolist()
    assert results["update"]["del"].values.ravel() == pytest.approx(true, rel=0.15)


def test_the_met_masts_catalogue_leaves_out_the_tracked_day_and_the_calms(shared):
    mast = pd.read_csv(shared / "data/met-mast/ten-minute.csv")
    good = (mast.filter(regex="v.*avg") >= 3).all(axis=1) & ~mast["date_time"].str.startswith("09.11.2009")
    follows = pd.to_datetime(mast["date_time"], dayfirst=True).diff() == pd.Timedelta(minutes=10)
    catalogue = winduq.Study.from_file(MAST_STUDY).steps["update"].filter.learn(["shear"]).catalogue
    assert catalogue.counts["on 2009-11-09"] == 144
    assert len(catalogue.analogs) == (good & good.shift(fill_value=False) & follows).sum()


def test_analogs_track_lorenz_63_nearly_as_well_as_the_equations():
    errors = lorenz.errors(["linear"], cycles=300)
    assert errors["linear"] < 1.15 * errors["equations"] < 2


def test_the_tracking_examples_tables_are_the_simulated_ones():
    for name, frame in example_tables().items():
        pd.testing.assert_frame_equal(pd.read_csv(EXAMPLES / "tracking" / name), frame, atol=1.1e-3)
