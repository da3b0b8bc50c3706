"""A stand-in for OpenFAST and for TurbSim. It checks the plumbing, and simulates nothing.

As OpenFAST, it follows the deck's file names and writes each listed channel as NacMass × time. A channel that starts with
"No" is invalid. A negative NacMass makes it crash, 1 makes it hang and 2 makes it stop early.
As TurbSim, it writes a steady box at URef.
"""

import re
import struct
import sys
import time
from pathlib import Path


def value(path, key):
    return re.search(rf'(?m)^\s*("[^"]*"|\S+)\s+{key}\s', path.read_text("latin-1"))[1].strip("\"'")


def openfast(main):
    elasto, inflow, aero, servo = (main.parent / value(main, f"{key}File") for key in ("ED", "Inflow", "Aero", "Servo"))
    assert (inflow.parent / value(inflow, "FileName_BTS")).is_file()
    assert (servo.parent / value(servo, "DLL_FileName")).is_file()
    mass = float(value(elasto, "NacMass").replace("D", "e"))
    if mass < 0:
        sys.exit("FATAL ERROR: NacMass must not be negative.")
    time.sleep(60 * (mass == 1))
    lists = [path.read_text("latin-1").partition("OutList")[2] for path in (inflow, elasto, aero, servo)]
    names = [name for text in lists for line in re.findall(r'(?m)^"(.*?)"', text) for name in line.split(", ")]
    units = ["INVALID" if name.startswith("No") else "(kN·m)" for name in names]
    step = float(value(main, "DT_Out"))
    steps = round(float(value(main, "TMax")) / step / (2 if mass == 2 else 1)) + 1
    words = "".join(word.ljust(10) for word in ["Time", *names, "(s)", *units]).encode("latin-1")
    data = b"".join(struct.pack("<d", mass * step * at) * len(names) for at in range(steps))
    main.with_suffix(".outb").write_bytes(struct.pack("<hiiddi", 3, len(names), steps, 0, step, 0) + words + data)


def turbsim(main):
    speed = float(value(main, "URef"))
    header = struct.pack("<h4i12fi", 8, 2, 2, 0, 2, 100, 100, 1, speed, 80, 30, 1, -speed, 1, 0, 1, 0, 0)
    main.with_suffix(".bts").write_bytes(header + bytes(48))
    Path(sys.argv[0]).with_name("given.inp").write_bytes(main.read_bytes())


path = Path(sys.argv[1])
(openfast if path.suffix == ".fst" else turbsim)(path)
