"""OpenFAST as a simulator, and readers for its files."""

from winduq import Method, hookimpl


@hookimpl
def winduq_simulators() -> list[Method]:
    return [
        Method(
            "openfast", "Your own OpenFAST, on edited copies of your deck", "winduq_openfast._run.simulator:OpenFast"
        )
    ]


@hookimpl
def winduq_inflows() -> list[Method]:
    return [Method("turbsim", "Wind boxes made by your own TurbSim", "winduq_openfast._turbsim:TurbSim")]


@hookimpl
def winduq_readers() -> list[Method]:
    return [
        Method("outb", "OpenFAST's binary output", "winduq_openfast._formats.outb:BinaryOutput", suffixes=(".outb",)),
        Method("out", "OpenFAST's text output", "winduq_openfast._formats.out:TextOutput", suffixes=(".out",)),
        Method("bts", "A TurbSim wind box", "winduq_openfast._formats.bts:TurbSimBox", suffixes=(".bts",)),
        Method(
            "fst", "The turbine of an OpenFAST deck", "winduq_openfast._deck.turbine:DeckReader", suffixes=(".fst",)
        ),
    ]
