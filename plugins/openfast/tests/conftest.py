"""A small made-up deck, in the spelling of each version, and a stand-in for the programs."""

import re
import sys
from pathlib import Path

import pytest

END = ["OutList - the channels", '"Azimuth, rotspeed"', "END of the file"]


def keyed(text):
    """`A=1 B=2` as two lines of a deck. A tilde is a space."""
    pairs = (pair.split("=") for pair in text.split())
    return [
        f"{value.replace('~', ' '):>12}   {key}   - Its meaning{' (kg)' * key.endswith('Mass')}" for key, value in pairs
    ]


def shapes(*names):
    return keyed(" ".join(f"{name}({power})={int(power == 2)}" for name in names for power in range(2, 7)))


def main(version):
    return keyed(f"""
        TMax=60 DT=0.02 {"ModCoupling=3 NRotors=1 MirrorRotor=F CompSoil=0" * (version == 5)} CompElast=1 CompInflow=1
        CompAero=2 CompServo=1 {"CompSeaSt=0" * (version > 3)} CompHydro=0 CompSub=0 CompMooring=0 MHK=0 Gravity=9.81
        AirDens=1.2 EDFile="Parts\\elasto.dat" BDBldFile(1)="beam.dat" BDBldFile(2)="beam.dat" BDBldFile(3)="beam.dat"
        InflowFile="inflow.dat" AeroFile='parts/AERO.dat' ServoFile="servo~file.dat" HydroFile="hydro.dat"
        ChkptTime=10 DT_Out="default" TStart=30 OutFileFmt=1 Linearize=False WrVTK=0
    """)


def elasto(version):
    blades = " ".join(f'BlPitch({n})=0 PreCone({n})=-3 TipMass({n})=0 BldFile{n}="blade.dat"' for n in (1, 2, 3))
    return keyed(f"""
        DT="default" FlapDOF1=True FlapDOF2=False EdgeDOF=true {"PitchDOF=False" * (version == 5)} DrTrDOF=T GenDOF=True
        YawDOF=True
        TwFADOF1=True TwFADOF2=True TwSSDOF1=True TwSSDOF2=True PtfmSgDOF=False {blades} Azimuth=0 RotSpeed=9
        NacYaw=0 NumBl=3 TipRad=41 HubRad=1 HubCM=0 OverHang=-4 ShftTilt=-30 NacCMxn=1.5 NacCMyn=0 NacCMzn=1
        Twr2Shft=2 TowerHt=76 HubMass=2e4 HubIner=3e4 GenIner=100 NacMass=8.0D+04 NacYIner=1.0d6 YawBrMass=0 BldNodes=10
        GBoxEff=98 GBRatio=90 DTTorSpr=2e8 DTTorDmp=1e6 TwrNodes=12 TwrFile="tower.dat" NTwGages=0 TwrGagNd=10,~19
    """)


def blade(version):
    axis = version < 5
    return [
        *keyed("NBlInpSt=2 BldFlDmp(1)=0.5 BldFlDmp(2)=0.5 BldEdDmp(1)=0.5 FlStTunr(1)=1 FlStTunr(2)=1"),
        *keyed("AdjBlMs=1.1 AdjFlSt=1 AdjEdSt=1"),
        f"BlFract {'PitchAxis' * axis} StrcTwst BMassDen FlpStff EdgStff",
        f"(-) {'(-)' * axis} (deg) (kg/m) (Nm^2) (Nm^2)",
        f"0 {'0.25' * axis} 12 400 4e9 5e9",
        f"1 {'0.25' * axis} 0 20 1e6 2e6",
        *shapes("BldFl1Sh", "BldFl2Sh", "BldEdgSh"),
    ]


def aero(version):
    old = 'WakeMod=2 AFAeroMod=2 UAMod=4 SkewMod=2 SkewModFactor="default"'
    new = "Wake_Mod=1 UA_Mod=4 Skew_Mod=1 SkewRedistr_Mod=default SkewRedistrFactor=default"
    return [
        *keyed(f"""
            {old if version == 3 else new} DBEMT_Mod=1 tau1_const=5 TwrPotent=1 TwrShadow=0 TwrAero=False
            AirDens="default" TipLoss=True HubLoss=True TanInd=True AIDrag=False TIDrag=False InCol_Alfa=1 InCol_Cl=2
            InCol_Cd=3 InCol_Cm=0 NumAFfiles=2 AFNames="..\\foils\\round.dat"
        """),
        '"../foils/wing.dat"',
        *keyed('UseBlCm=True ADBlFile(1)="shape.dat" ADBlFile(2)="shape.dat" ADBlFile(3)="shape.dat" NumTwrNds=2'),
        *["TwrElev TwrDiam TwrCd", "(m) (m) (-)", "0 4 1", "76 2.5 1", *END[::2]],
    ]


def files(version):
    dampings = " ".join(f"Twr{way}Dmp({n})=1 {way}StTunr({n})=1" for way in ("FA", "SS") for n in (1, 2))
    return {
        "model.fst": main(version),
        "parts/elasto.dat": [*elasto(version), *END],
        "parts/blade.dat": blade(version),
        "parts/tower.dat": [
            *keyed(f"NTwInpSt=2 {dampings} AdjTwMa=1 AdjFASt=2 AdjSSSt=1"),
            *["HtFract TMassDen TwFAStif TwSSStif", "0 3000 1e11 2e11", "1 1000 2e10 4e10"],
            *shapes("TwFAM1Sh", "TwFAM2Sh", "TwSSM1Sh", "TwSSM2Sh"),
        ],
        "parts/aero.dat": aero(version),
        "parts/shape.dat": [*keyed("NumBlNds=3"), "BlSpn …", "0 0 0 0 12 2 1", "20 0 0 0 4 2.5 2", "40 -1 0 0 0 1 2"],
        "foils/round.dat": [*keyed("InclUAdata=False NumAlf=1"), "0 0 0.5"],
        "foils/wing.dat": [*keyed('alpha0=-2 T_f0="default" b1=0.2 NumAlf=4'), '@"tables\\wing.txt"'],
        "foils/tables/wing.txt": ["-180 0 0.1", "! stall", "-10, -0.9, 0.01", "12 1.4 0.02", "180 0 0.1"],
        "inflow.dat": [
            *keyed(
                'WindType=1 PropagationDir=9 NWindVel=0 WindVxiList=0 WindVyiList=0 WindVziList=0 FileName_BTS="no"'
            ),
            *END[::2],
        ],
        "servo file.dat": [
            *keyed("PCMode=5 VSContrl=5 GenEff=95 YawNeut=0 YawSpr=1e9 YawDamp=1e7 NumTStC=0"),
            *keyed('DLL_FileName="control.so" DLL_InFile="DISCON.IN"'),
            *END[::2],
        ],
        "control.so": ["not a real library"],
        "DISCON.IN": ['"cp.txt"  ! PerfFileName - The rotor\'s performance'],
        "cp.txt": ["0.1 0.4"],
        "beam.dat": [*keyed('BldFile="matrices.dat"'), *END[::2]],
        "matrices.dat": keyed("damp_type=1"),
        "hydro.dat": [*keyed('WaveHs=2 WaveSeed(1)=123 PotFile="hull\\spar"'), "------ OUTPUT CHANNELS ------", "END"],
        "hull/spar.1": ["1 2 3"],
    }


@pytest.fixture
def make_deck(tmp_path):
    """Writes the deck with some keys changed, and returns its main file."""

    def make_deck(version=4, **changes):
        folder = tmp_path / f"deck {version}"
        for name, lines in files(version).items():
            text = "\r\n".join(["! ----- A made-up file -----", "! for tests", *lines, ""])
            for key, value in changes.items():
                text = re.sub(rf"(?m)^ *\S+(?=   {re.escape(key)}   )", str(value), text)
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(text.encode("cp1252"))
        return folder / "model.fst"

    return make_deck


@pytest.fixture
def stand_in(tmp_path):
    path = tmp_path / "stand-in"
    path.write_text(f"#!{sys.executable} -IS\n{Path(__file__).with_name('stand_in.py').read_text('utf-8')}", "utf-8")
    path.chmod(0o755)
    return path
