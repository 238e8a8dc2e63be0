"""Random dispatch problems, and their answers in rational arithmetic."""

from bisect import bisect_left
from fractions import Fraction
from itertools import pairwise


def units_of(agent):
    return agent.get("generators", [agent["generator"]] if "generator" in agent else [])


class Unit:
    """A generator of a cluster file, whose cost is a parabola or the highest of some lines."""

    def __init__(self, keys):
        points = [tuple(map(Fraction, point)) for point in keys.get("points", [])]
        self.min = Fraction(keys.get("min", points[0][0] if points else 0))
        self.max = Fraction(keys["max"] if "max" in keys else points[-1][0])
        self.quadratic = Fraction(keys.get("quadratic", 0))
        self.lines = [(Fraction(keys.get("linear", 0)), Fraction(keys.get("constant", 0)))]
        if points:
            self.lines = [(slope := (d - b) / (c - a), b - slope * a)
                          for (a, b), (c, d) in pairwise(points)]
        self.stops = [self.min, self.max, *(x for x, _ in points if self.min < x < self.max)]

    def cost(self, output):
        return self.quadratic * output**2 + max(a * output + b for a, b in self.lines)

    def prices(self):
        """Every price at which its supply may bend or jump."""
        return {2 * self.quadratic * x + slope for x in self.stops for slope, _ in self.lines}

    def outputs(self, price):
        """The least and the greatest of the most profitable outputs."""
        if self.quadratic:
            best = min(max((price - self.lines[0][0]) / (2 * self.quadratic), self.min), self.max)
            return best, best
        profits = {x: price * x - self.cost(x) for x in self.stops}
        best = [x for x in profits if profits[x] == max(profits.values())]
        return min(best), max(best)


class Market:
    def __init__(self, agents):
        self.units = [Unit(keys) for agent in agents for keys in units_of(agent)]
        self.demands = [Fraction(agent.get("demand", 0)) for agent in agents]
        self.demand = sum(self.demands)
        self.least = sum(unit.min for unit in self.units)
        self.most = sum(unit.max for unit in self.units)
        self.prices = sorted({p for unit in self.units if unit.min < unit.max
                              for p in unit.prices()})

    def supply(self, price):
        return tuple(map(sum, zip(*(unit.outputs(price) for unit in self.units))))

    def lowest_price(self, demand):
        """For a demand above the least that the units can supply, and up to the most."""
        k = bisect_left(self.prices, demand, key=lambda price: self.supply(price)[1])
        high, reached = self.prices[k], self.supply(self.prices[k])[0]
        if reached < demand:
            return high
        low, left = self.prices[k - 1], self.supply(self.prices[k - 1])[1]
        return low + (high - low) * (demand - left) / (reached - left)

    def least_cost(self):
        """By duality: what the demand pays at a clearing price, less the units' profits."""
        demand = min(max(self.demand, self.least), self.most)
        if demand == self.least:
            return sum(unit.cost(unit.min) for unit in self.units)
        price = self.lowest_price(demand)
        outputs = [unit.outputs(price)[0] for unit in self.units]
        return price * demand - sum(price * x - unit.cost(x)
                                    for unit, x in zip(self.units, outputs))

    def assert_cleared(self, price, outputs, supply, demand, cost=None):
        price, outputs = Fraction(price), list(map(Fraction, outputs))
        assert len(outputs) == len(self.units)
        slack = Fraction(1e-14) * sum(map(abs, self.demands + outputs))
        for total in (sum(outputs), Fraction(supply), Fraction(demand)):
            assert abs(total - self.demand) <= slack, (float(total), float(self.demand))

        # A marginal cost is a sum, whose terms may be far larger than the price.
        size = abs(price) + max(2 * unit.quadratic * abs(x)
                                for unit, x in zip(self.units, outputs))
        step = Fraction(1e-14) * size
        for unit, output in zip(self.units, outputs):
            assert unit.min <= output <= unit.max
            assert (unit.outputs(price - step)[0] - slack <= output
                    <= unit.outputs(price + step)[1] + slack), (float(output), float(price))
        if self.demand - slack > self.least:
            lowest, highest = (self.lowest_price(min(self.demand + shift, self.most))
                               for shift in (-slack, slack))
            assert lowest - step <= price <= highest + step, (float(price), float(lowest))
        if cost is not None:
            terms = sum(abs(a * x) + abs(b) + unit.quadratic * x**2
                        for unit, x in zip(self.units, outputs) for a, b in unit.lines)
            assert abs(Fraction(cost) - self.least_cost()) <= 1e-14 * terms + size * slack

    def assert_result(self, status):
        assert status["state"] == "converged", status["reason"]
        agents = status["agents"]
        assert all(agent["estimate"] == status["estimate"] for agent in agents)
        for agent in agents:
            assert agent["allocation"] == float(sum(map(Fraction, agent["allocations"])))
        self.assert_cleared(status["estimate"][0], [x for a in agents for x in a["allocations"]],
                            status["supply"], status["demand"], status["objective"])


def random_unit(chance, power, money):
    """Costs come from a short list half of the time, so that ties are common."""
    def slope():
        return money * chance.choice([chance.uniform(-5, 60), chance.choice([0, 10, 20, 30])])

    low = power * chance.choice([0, 0, 10, -20, round(chance.uniform(-30, 50), 1)])
    high = low + power * chance.choice([0, 40, 100, round(chance.uniform(0, 300), 1)])
    kind = chance.choice(["linear", "linear", "quadratic", "steep", "points"])
    if kind == "points":
        x, y = power * chance.randint(-9, 9), money * power * chance.randint(0, 99)
        points = [[x, y]]
        for rise in sorted(round(slope() / money) for _ in range(chance.randint(1, 5))):
            width = power * chance.randint(1, 60)
            points.append([x := x + width, y := y + money * rise * width])
        return {"points": points, **chance.choice([{}, {"min": low, "max": high}])}
    unit = {"linear": slope(), "min": low, "max": high}
    if kind != "linear":
        exponent = chance.uniform(-4, 0) if kind == "quadratic" else -chance.uniform(8, 50)
        unit["quadratic"] = money / power * 10**exponent
    if chance.random() < 0.3:
        unit["constant"] = money * power * chance.uniform(0, 500)
    if chance.random() < 0.03:
        unit["max"] = 1e30
    return unit


def random_agents(chance):
    """The total demand is anywhere, at a corner of the supply, at a limit, or beyond one."""
    power, money = (2.0**chance.choice([0, 0, chance.randint(-30, 30)]) for _ in range(2))
    agents = [{"id": f"a{i}", "generators": [random_unit(chance, power, money)
                                             for _ in range(chance.randint(i == 0, 4))]}
              for i in range(chance.choice([1, 2, 3, 5, 8, 30]))]
    market = Market(agents)
    most = min(market.most, market.least + Fraction(power) * 1000 * len(agents))
    total = market.least + Fraction(chance.random()) * (most - market.least)
    kind = chance.random()
    if kind < 0.3 and market.prices:
        total = min(most, chance.choice(market.supply(chance.choice(market.prices))))
    elif kind < 0.5:
        beyond = Fraction(power * chance.choice([0, 1e-6]))
        total = chance.choice([market.least - beyond, most + beyond])
    for agent in agents[1:]:
        agent["demand"] = power * round(chance.uniform(-20, 90), 1)
        total -= Fraction(agent["demand"])
    agents[0]["demand"] = float(total)
    return agents
