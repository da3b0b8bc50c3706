"""The NREL 5 MW deck: its edits read back by openfast-io, and run by the real programs where they are on the PATH."""

import os
import re
import shutil

import numpy as np
import pytest
from openfast_io.FAST_reader import InputReader_OpenFAST

import winduq

# What OpenFAST's list of input changes adds between 4.1 and 5, by the key that it follows. openfast-io reads 5 alone.
ADDED = {
    "*.fst": {
        "DT": ["3 ModCoupling"],
        "NumCrctn": ["1 RhoInf", "1e-4 ConvTol", "6 MaxConvIter"],
        "FLAGS": ["1 NRotors"],
        "CompIce": ["0 CompSoil"],
        "MHK": ["F MirrorRotor"],
        "IceFile": ['"unused" SoilFile'],
    },
    "*ElastoDyn.dat": {
        "EdgeDOF": ["False PitchDOF"],
        "PtfmCMzt": ["0 PtfmRefxt", "0 PtfmRefyt"],
        r"TipMass\(3\)": [f"0 {key}({blade})" for key in ("PBrIner", "BlPIner") for blade in "123"],
        "HubIner": ["0 HubIner_Teeter"],
    },
    "*ServoDyn.dat": {"TPCOn": [f"0 {key}({blade})" for key in ("PitNeut", "PitSpr", "PitDamp") for blade in "123"]},
}
INPUTS = {
    "tower_thickness": 0.1,
    "tower_damping": 0.02,
    "blade_damping": 0.007,
    "blade_mass": 1.2,
    "flap_stiffness": 0.9,
    "edge_stiffness": 0.8,
    "nacelle_mass": 1.5,
    "nacelle_inertia": 2,
    "drivetrain_stiffness": 0.5,
    "nacelle_cm": 0.3,
    "mass_imbalance": 0.05,
    "pitch_error": 1.5,
    "yaw_error": -8,
    "ServoDyn.GenEff": 90,
}


def as_version_5(folder):
    def edit(pattern, old, new, count=1):
        (path,) = folder.glob(pattern)
        path.write_text(re.sub(old, new, path.read_text(), count=count, flags=re.MULTILINE))

    for pattern, additions in ADDED.items():
        for key, lines in additions.items():
            edit(pattern, rf"^.*?\s{key} +-.*\n", r"\g<0>" + "".join(f"{line} - new\n" for line in lines))
    edit("*AeroDyn15.dat", r"^.*Buoyancy +-.*\n", "")
    edit("*AeroDyn15.dat", r"1\.000000E-01   0\.0$", r"\g<0> 0 0", 0)
    edit("*_Blade.dat", r"^( *BlFract| *\(-\)|\d\.\d+E\S+) +\S+", r"\1", 0)
    edit("*AeroDyn_blade.dat", r"^\d\.\d+E.*\d", r"\g<0>" + 9 * " 0", 0)


def openfast(deck, shared, **options):
    inflow = {"use": "file", "path": shared / "data/openfast-runs/u11.bts"}
    return winduq.create("simulator", "openfast", turbine=deck / "NREL-5MW.fst", inflow=inflow, transient=0, **options)


def run(simulator, inputs):
    result = simulator.simulate({name: np.array([value]) for name, value in inputs.items()}, np.array([0]), [])
    assert result.failure.item() == ""
    return result.isel(run=0)


def test_openfast_io_reads_every_edit_back(shared, stand_in, tmp_path):
    deck = shutil.copytree(shared / "data/nrel-5mw", tmp_path / "deck", copy_function=shutil.copyfile)
    as_version_5(deck)
    options = {"controller": {"rated_power": 5296610, "rated_speed": 122.9096}, "keep_folders": str(tmp_path / "kept")}
    simulator = openfast(deck, shared, executable=stand_in, controller_library=stand_in, duration=2, **options)
    run(simulator, INPUTS)
    assert "only sets the rotor speed" in " ".join(simulator.notes)
    reader = InputReader_OpenFAST()
    reader.FAST_InputFile, reader.FAST_directory = "NREL-5MW.fst", str(next(tmp_path.glob("kept/*")))
    reader.execute()
    read = reader.fst_vt
    expected = {
        "Fst": {"TMax": 2, "DT_Out": 0.05, "OutFileFmt": 2},
        "ElastoDyn": {"NacMass": 360e3, "NacYIner": 5.21578e6, "DTTorSpr": 4.338185e8, "NacCMxn": 2.2, "NacYaw": -8},
        "ElastoDynTower": {"AdjTwMa": 1.1, "AdjFASt": 1.1, "AdjSSSt": 1.1, "TwrFADmp1": 2, "TwrSSDmp2": 2},
        "ServoDyn": {"YawNeut": -8, "GenEff": 90},
        "InflowWind": {"WindType": 3},
    }
    for module, values in expected.items():
        assert {key: read[module][key] for key in values} == pytest.approx(values)
    assert read["ElastoDyn"]["RotSpeed"] == pytest.approx(12.1, abs=0.01)
    for blade, shape, sign in zip(read["ElastoDynBlade"], read["AeroDynBlade"], (0, 1, -1), strict=True):
        assert blade["AdjBlMs"] == pytest.approx(1.04536 * 1.2 * (1 + sign * 0.05))
        assert [blade[key] for key in ("AdjFlSt", "AdjEdSt", "BldFlDmp2", "BldEdDmp1")] == [0.9, 0.8, 0.7, 0.7]
        assert [shape["BlTwist"][0], shape["BlTwist"][-1]] == pytest.approx(np.array([13.308, 0.106]) + sign * 1.5)
    assert read["outlist"]["ElastoDyn"]["RootMyc3"]


@pytest.mark.skipif(not shutil.which("openfast"), reason="there is no openfast on the PATH")
def test_the_real_openfast_repeats_the_reference_run(shared):
    """It needs version 4. Without the baseline controller's library, only the first steps can be alike."""
    library = os.environ.get("WINDUQ_BASELINE_CONTROLLER")
    start = {"ElastoDyn.RotSpeed": 12.1, **{f"ElastoDyn.BlPitch({blade})": 1.7 for blade in "123"}}
    simple = {
        "PCMode": 0,
        "VSContrl": 1,
        "VS_RtGnSp": 1161.963,
        "VS_RtTq": 43093.55,
        "VS_Rgn2K": 0.0255764,
        "VS_SlPc": 10,
    }
    inputs = start if library else start | {f"ServoDyn.{key}": value for key, value in simple.items()}
    result = run(openfast(shared / "data/nrel-5mw", shared, duration=2, controller_library=library or __file__), inputs)
    reference = winduq.read(shared / "data/openfast-runs/u11.outb").isel(time=slice(41))
    alike = slice(None if library else 4)
    for name in ("Wind1VelX", "RootMyc1", "TwrBsMyt"):
        np.testing.assert_allclose(
            result[name][alike], reference[name][alike], atol=1e-3 * np.ptp(reference[name].values)
        )
