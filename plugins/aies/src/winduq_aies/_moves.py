"""The mixture of moves. Each is invariant to affine changes of the parameters."""

import emcee
import numpy as np

from winduq.arrays import Floats


class FreshDraw(emcee.moves.RedBlueMove):
    """An independence move: a draw from the Student law that the other half of the walkers predicts for a new one.

    It crosses a nearly Gaussian posterior in one step, where the local moves take dozens.
    """

    def get_proposal(
        self, moving: Floats, others: list[Floats], random: np.random.RandomState
    ) -> tuple[Floats, Floats]:
        guides = np.concatenate(others)
        (count, width), centre = guides.shape, guides.mean(axis=0)
        freedom = count - width
        try:
            root = np.linalg.cholesky((guides - centre).T @ (guides - centre) * (count + 1) / (count * freedom))
        except np.linalg.LinAlgError:  # The guides lie in a plane.
            return moving, np.full(len(moving), -np.inf)
        drawn = random.standard_normal(moving.shape) / np.sqrt(random.chisquare(freedom, (len(moving), 1)) / freedom)
        present = np.linalg.solve(root, (moving - centre).T).T
        new, old = (np.log1p((each**2).sum(axis=1) / freedom) for each in (drawn, present))
        return centre + drawn @ root.T, count / 2 * (new - old)


def mixture(walkers: int, width: int) -> list[tuple[emcee.moves.Move, float]]:
    # The whole difference between two walkers carries a third from one mode to another.
    moves = [(emcee.moves.StretchMove(), 0.25), (emcee.moves.DEMove(), 0.35), (emcee.moves.DEMove(gamma0=1.0), 0.05)]
    return [*moves, (FreshDraw(), 0.35)] if walkers >= 4 * width else moves
