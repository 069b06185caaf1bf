"""An agent that accepts small losses early on, in the hope of larger gains later.

agent.toml runs it, and docs/own-mediator.md explains the calls.
"""

import cacm


class Tolerant(cacm.Agent):
    """Accepts a loss of up to a share of its cost. The share falls to 0 as the budget is spent."""

    def vote(self, offer: cacm.Offer) -> bool:
        tolerance: float = self.settings.get("tolerance", 0.02)
        return offer.cost_change <= tolerance * (1 - offer.progress) * offer.cost


if __name__ == "__main__":
    Tolerant().run()
