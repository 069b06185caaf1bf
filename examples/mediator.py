"""A mediator that moves a setup together with the setups that supply it. It never sees a cost.

mediator.toml runs it beside CACM, and docs/own-mediator.md explains the calls.
"""

import cacm


class Chains(cacm.Mediator):
    """Proposes to open or close one lot, and to do the same to its components' lots."""

    def mediate(self, negotiation: cacm.Negotiation) -> None:
        items, random = negotiation.structure.items, negotiation.random
        # The chance that a change goes on from an item to each of its components.
        follow = negotiation.settings.get("follow", 0.8)
        bits = negotiation.plan().bits

        def chain(item: int, period: int) -> set[tuple[int, int]]:
            """A lot, and some of the lots that are made just in time for it."""
            lots = {(item, period)}
            for component in items[item].components:
                due = period - items[component].lead_time
                if due >= 0 and random.random() < follow:
                    lots |= chain(component, due)
            return lots

        while negotiation.left:
            item, period = random.randrange(len(items)), random.randrange(negotiation.structure.periods)
            wanted = 1 - bits[item][period]
            change = [(i, t) for i, t in chain(item, period) if bits[i][t] != wanted]
            if negotiation.propose(change):
                negotiation.commit()
                for i, t in change:
                    bits[i][t] = wanted


if __name__ == "__main__":
    Chains().run()
